"""Running the chunks of one job in several processes of this machine.

loky starts each as a new interpreter that never imports the caller's script, so this works from a notebook
and from a script with no main guard. A new process imports this module first, so it stays light.
"""

import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, Self

from fragilis.errors import FragilisError, InputError

Cores = int | Literal["all"]

WORTH_STARTING = 8.0
"""Core-seconds. A process takes a few to start, so `all` runs a cheaper job in this one."""
_job: list[Any] = []
"""In a worker process: the function that runs a chunk, which is pickled until the first one comes."""


def core_count(cores: Cores) -> int:
    if cores == "all":
        from loky import cpu_count  # It heeds a container's quota, and the process's affinity.

        return int(cpu_count())
    if isinstance(cores, bool) or not isinstance(cores, int) or cores < 1:
        raise InputError(f'cores: must be "all", or a whole number from 1, not {cores!r}')
    return cores


class Processes:
    """They end with the `with` block, at once if it ends by an error or by Ctrl-C."""

    def __init__(self, count: int, run_chunk: Callable[[dict[str, Any]], bytes]) -> None:
        from loky import ProcessPoolExecutor

        arguments = (os.getpid(), pickle.dumps(run_chunk))
        self._pool = ProcessPoolExecutor(count, initializer=_begin, initargs=arguments)
        self._warned: set[str] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self._pool.shutdown(kill_workers=error is not None)

    def parts(self, chunks: Sequence[dict[str, Any]]) -> Iterator[bytes]:
        """In the order of the chunks, whichever process ran each."""
        from loky import BrokenProcessPool

        try:
            for future in [self._pool.submit(_run, chunk) for chunk in chunks]:
                part, raised = future.result()
                for warning in (one for one in raised if str(one) not in self._warned):
                    self._warned.add(str(warning))
                    warnings.warn(warning, stacklevel=2)
                yield part
        except BrokenProcessPool as error:
            raise FragilisError(
                "a process of the job died, most often for lack of memory; run it on fewer cores"
            ) from error


def _begin(parent: int, job: bytes) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the parent ends them.
    threading.Thread(target=_end_with, args=[parent], daemon=True).start()
    _job.append(job)


def _end_with(parent: int) -> None:
    """A parent that is killed, as a notebook's kernel is by a restart, cannot end its workers."""
    import psutil

    try:
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    finally:
        os._exit(1)


def _run(chunk: dict[str, Any]) -> tuple[bytes, list[Any]]:
    if isinstance(_job[0], bytes):
        _job[0] = pickle.loads(_job[0])
    with warnings.catch_warnings(record=True) as raised:
        return _job[0](chunk), [one.message for one in raised]
