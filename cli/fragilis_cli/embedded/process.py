"""A server process that can be started, watched and stopped, and that never outlives its parent."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from fragilis.errors import FragilisError

START_SECONDS = 120
LOG_BYTES = 50 * 2**20
_PR_SET_PDEATHSIG = 1


@dataclass
class Server:
    name: str
    command: list[str]
    log: Path
    stop_signal: signal.Signals = signal.SIGTERM
    stop_seconds: float = 30
    options: dict[str, Any] = field(default_factory=dict)
    """Further arguments of `subprocess.Popen`."""
    before_start: Callable[[], None] | None = None
    process: subprocess.Popen[bytes] | None = None

    @property
    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    @property
    def identity(self) -> tuple[int, float] | None:
        """The process id with its start time, which tells it from a later process with the same id."""
        with suppress(psutil.Error):
            if self.process and self.is_running:
                return self.process.pid, psutil.Process(self.process.pid).create_time()
        return None

    def start(self) -> None:
        """Call from the main thread: Linux signals the server when the thread that started it ends."""
        if self.before_start:
            self.before_start()
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                preexec_fn=die_with_parent(self.stop_signal),
                **self.options,
            )

    def wait_until(self, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not is_ready():
            if not self.is_running or time.monotonic() > deadline:
                last_lines = " | ".join(self.log.read_text(errors="replace").splitlines()[-3:])
                raise FragilisError(f"{self.name} did not start; {self.log} ends: {last_lines}")
            time.sleep(0.03)

    def ask_to_stop(self) -> None:
        if self.process and self.is_running:
            self.process.send_signal(self.stop_signal)

    def wait_until_stopped(self) -> None:
        """Give the server its time, then kill it and whatever it forked."""
        if self.process is None:
            return
        try:
            self.process.wait(self.stop_seconds)
        except subprocess.TimeoutExpired:
            _kill_tree(psutil.Process(self.process.pid))
            self.process.wait()
        self.process = None

    def stop(self) -> None:
        self.ask_to_stop()
        self.wait_until_stopped()

    def trim_log(self) -> None:
        """Keep one older log beside the current one."""
        if self.log.exists() and self.log.stat().st_size > LOG_BYTES:
            self.log.with_suffix(".old.log").write_bytes(self.log.read_bytes())
            os.truncate(self.log, 0)


def end_leftover(pid: int, started: float, seconds: float = 10) -> None:
    """End a process of an earlier stack, if that same process still runs."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if abs(process.create_time() - started) > 1:
            return
        process.send_signal(signal.SIGINT if "postgres" in process.name() else signal.SIGTERM)
        deadline = time.monotonic() + seconds
        while process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                return _kill_tree(process)
            time.sleep(0.05)


def _kill_tree(parent: psutil.Process) -> None:
    for process in [*parent.children(recursive=True), parent]:
        with suppress(psutil.Error):
            process.kill()


def die_with_parent(stop_signal: signal.Signals) -> Callable[[], None] | None:
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl

    def arrange() -> None:
        prctl(_PR_SET_PDEATHSIG, int(stop_signal))

    return arrange
