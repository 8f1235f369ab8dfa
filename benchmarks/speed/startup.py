"""How long the command takes to start.

`commands` times those that need no server, beside a bare Python. `first-job` times `fragilis run` with no
compiled code and then with it, beside release 0.1.0. Each of those runs starts servers on a new data folder,
so the difference is the wait for the compiler.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.release import PACKAGES, unpack_release
from fragilis_cli.embedded.compiler import NOTICE
from tests.reference import ROOT

COMMAND = [sys.executable, "-m", "fragilis_cli"]
CASES = {
    "python, doing nothing": [sys.executable, "-c", "pass"],
    "import fragilis": [sys.executable, "-c", "import fragilis"],
    "fragilis --version": [*COMMAND, "--version"],
    "fragilis --help": [*COMMAND, "--help"],
    "fragilis loss --help": [*COMMAND, "loss", "--help"],
}
JOB = {"kind": "fragility", "building": "rc-special-low", "method": {"samples": 8, "levels": 6}, "seed": 1}


def timed(command: list[str]) -> tuple[float, float]:
    """Wall and processor seconds."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def commands(quick: bool) -> None:
    repeats = 3 if quick else 15
    print(f"| Command | Wall, s (median of {repeats}) | Processor, s |\n|---|---|---|")
    for name, command in CASES.items():
        wall, processor = map(statistics.median, zip(*(timed(command) for _ in range(repeats)), strict=True))
        print(f"| `{name}` | {wall:.2f} | {processor:.2f} |")


def run_job(environment: dict[str, str], folder: Path) -> tuple[float, str]:
    """Wall seconds, and what the command told the user while it worked."""
    (folder / "job.json").write_text(json.dumps(JOB))
    with tempfile.TemporaryDirectory(prefix="fragilis-") as data:
        start = time.perf_counter()
        done = subprocess.run(
            [*COMMAND, "run", "job.json"],
            cwd=folder,
            env=environment | {"FRAGILIS_DATA_DIR": data},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(done.stderr)
        return time.perf_counter() - start, done.stderr


def first_job_row(name: str, environment: dict[str, str], folder: Path, compiles_ahead: bool) -> str:
    environment = {key: value for key, value in environment.items() if not key.startswith("FRAGILIS_")}
    environment["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(dir=folder)
    if compiles_ahead:
        start = time.perf_counter()
        subprocess.run([*COMMAND, "compile"], cwd=folder, env=environment, check=True, capture_output=True)
        name += f" ({time.perf_counter() - start:.0f} s)"
    first, said = run_job(environment, folder)
    if NOTICE in said:  # Or the later run would go on compiling what the first did not need.
        subprocess.run([*COMMAND, "compile"], cwd=folder, env=environment, check=True, capture_output=True)
    later = run_job(environment, folder)[0]
    is_shown = "compil" in said.lower().partition("starting the servers")[0]
    return f"| {name} | {first:.1f} | {later:.1f} | {first - later:.1f} | {'yes' if is_shown else 'no'} |"


def first_job(quick: bool) -> None:
    print("| Installation | First job, s | A later one, s | Wait, s | Announced before the servers start |")
    print("|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        (release := folder / "release").mkdir()
        now = os.environ | {"PYTHONPATH": os.pathsep.join(str(ROOT / name) for name in PACKAGES)}
        cases = [
            ("Release 0.1.0", unpack_release(release), False),
            ("Now, after `pip install`", now, False),
            ("Now, after `fragilis compile`, as in `make setup` and the image", now, True),
        ]
        sources = [str(root / name) for root in (release, ROOT) for name in PACKAGES]
        subprocess.run([sys.executable, "-m", "compileall", "-q", *sources], check=True)  # As pip does.
        for name, environment, compiles_ahead in cases[-1:] if quick else cases:
            print(first_job_row(name, environment, folder, compiles_ahead), flush=True)


def main() -> None:
    studies = {"commands": commands, "first-job": first_job}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=list(studies), help="by default, both")
    parser.add_argument("--quick", action="store_true")
    arguments = parser.parse_args()
    for name in [arguments.study] if arguments.study else studies:
        studies[name](arguments.quick)
        print()


if __name__ == "__main__":
    main()
