"""`fragilis serve` as a real process."""

import json
import os
import subprocess
from contextlib import contextmanager

import psutil

from tests.service.harness import FRAGILIS, Api, wait_for

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith("FRAGILIS_")}
CLEAN["FRAGILIS_LEASE_SECONDS"] = "4"


def fragilis(*arguments):
    return subprocess.run([*FRAGILIS, *map(str, arguments)], env=CLEAN, capture_output=True, text=True)


def _is_compiler(process):
    try:
        return "compile" in process.cmdline()
    except psutil.NoSuchProcess:  # It has just ended.
        return True


class Served:
    def __init__(self, folder, process):
        self.folder, self.process = folder, process
        self.banner = ""
        while "Admin key" not in self.banner and (line := process.stdout.readline()):
            self.banner += line
        assert "is ready" in self.banner, self.banner
        self.url = self.state["url"]
        self.api = Api(self.url, (folder / "admin-key").read_text().strip())
        wait_for(lambda: not any(map(_is_compiler, self.family())), 300)

    @property
    def state(self):
        return json.loads((self.folder / "running.json").read_text())

    def family(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def serving(folder, workers=1):
    command = [*FRAGILIS, "serve", "--data-dir", str(folder), "--port", "0", "--workers", str(workers)]
    with subprocess.Popen(
        command, env=CLEAN, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            yield Served(folder, process)
        finally:
            process.terminate()
