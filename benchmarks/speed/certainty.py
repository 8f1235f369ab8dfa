"""What a default job pays for its certainty, beside release 0.1.0; and how its cost grows with the samples.

python -m benchmarks.speed.certainty [--seeds 3]

The price is the processor time multiplied by the squared sampling error of ln(median), averaged over the
states. The errors are those that the jobs state; `agreement.sparing_plan` sets them beside the true ones.
The release has no infilled classes, so that one is set beside a plain job of the present code.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path
from statistics import geometric_mean, mean

from benchmarks.agreement.sparing_plan import BUILDINGS, PLAIN
from benchmarks.release import unpack_release
from benchmarks.speed.memory import peak_megabytes
from tests.reference import ROOT

INFILLED = "CR/LFINF+CDL+LFC:7/HBET:3-5"
_RUNNER = """
import json, sys, time
import fragilis
for line in sys.stdin:
    start = time.process_time()
    result = fragilis.run(json.loads(line))
    seconds = time.process_time() - start
    squares = [state.sampling_error**2 for state in result.working.states if state.sampling_error]
    print(json.dumps([seconds, sum(squares) / max(len(squares), 1), result.analyses]), flush=True)
"""


@contextmanager
def runner(folder, environment):
    """Runs jobs in one process. Each gives its seconds, squared error and analyses, and the peak memory."""
    command, pipe = [sys.executable, "-c", _RUNNER], subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, env=environment, stdin=pipe, stdout=pipe, text=True) as child:

        def run(building, seed, **method):
            job = {"kind": "fragility", "building": building, "method": method, "seed": seed}
            print(json.dumps(job), file=child.stdin, flush=True)
            return [*json.loads(child.stdout.readline()), peak_megabytes(child.pid)]

        yield run


def compare(building, seeds, ours, theirs, **their_method):
    """Prints a row, and gives the ratio of the prices."""
    for run in (ours, theirs):
        run(building, 99, samples=4, levels=6)  # Compiles, or loads what was compiled.
    rounds = [(ours(building, seed), theirs(building, seed, **their_method)) for seed in range(seeds)]
    now, then = ([mean(values) for values in zip(*side, strict=True)] for side in zip(*rounds, strict=True))
    time, square = now[0] / then[0], now[1] / then[1]
    print(
        f"| {building} | {now[0]:.2f} s, {then[0]:.2f} s | {now[2]:.0f}, {then[2]:.0f} "
        f"| {now[1] ** 0.5:.3f}, {then[1] ** 0.5:.3f} | {time:.2f} | {time * square:.3f} |",
        flush=True,
    )
    return time * square


def growth(building, **method):
    with runner(ROOT, os.environ) as run:
        run(building, 99, samples=4, **method)
        small = [run(building, seed, samples=100, **method) for seed in range(3)]
        large = run(building, 3, samples=1000, **method)
    print(
        f"{building}, {'every level' if method else 'default plan'}: ten times the samples take "
        f"{large[0] / mean(each[0] for each in small):.1f} times the time, and {large[3]:.0f} MB "
        f"against {small[-1][3]:.0f} MB."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = parser.parse_args().seeds
    print("| Job | Time: now, before | Analyses | Stated error | Ratio of times | Ratio of prices |")
    print("|---|---|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        runner(folder, unpack_release(Path(folder))) as released,
        runner(ROOT, os.environ) as present,
    ):
        ratios = [compare(building, seeds, present, released) for building in BUILDINGS]
        compare(INFILLED, seeds, present, present, **PLAIN)
    print(f"\nGeometric mean of the first three ratios of prices: {geometric_mean(ratios):.3f}")
    growth(BUILDINGS[0])
    growth(BUILDINGS[0], levels=20)


if __name__ == "__main__":
    main()
