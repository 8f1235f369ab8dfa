"""Compiling the numerical code in a process of its own, while the servers start.

A worker that needs a function before that process has reached it compiles the function itself. So nothing
depends on the process, and what it has finished when it is stopped is kept.
"""

import logging
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from fragilis_cli import terminal
from fragilis_cli.embedded.process import die_with_parent

NOTICE = (
    "Compiling the numerical code for this machine. It takes up to a minute, once, and jobs may wait for it."
)

Compiler = subprocess.Popen[bytes]


@contextmanager
def compiler_process(is_heard: bool) -> Iterator[Compiler]:
    """The process finds out for itself whether there is work, which spares this one the imports."""
    output = None if is_heard else subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "fragilis_cli", "compile", "--quiet"],
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=output,
        start_new_session=True,
        preexec_fn=die_with_parent(signal.SIGKILL),
    ) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def compiler_if_due() -> Iterator[Compiler | None]:
    """For a command that draws a progress bar, which another process must not write over."""
    from fragilis.jobs.warm_up import is_due

    if not is_due():
        yield None
        return
    with announced(), compiler_process(is_heard=False) as process:
        yield process


@contextmanager
def announced() -> Iterator[None]:
    """Give the notice now, in place of the library's own."""
    from fragilis.compiled import log

    terminal.notice(NOTICE)
    log.setLevel(logging.ERROR)
    try:
        yield
    finally:
        log.setLevel(logging.NOTSET)
