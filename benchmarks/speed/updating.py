"""Time and memory of the `ordinal` update on L'Aquila's 56,410 buildings, with pyfragility's fit beside it.

Each case runs in its own process, on one core, from the CSV file to the models.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.agreement import laquila
from benchmarks.release import unpack_release
from fragilis.streams import stream
from fragilis.updating.posterior.diagnostics import effective_size
from tests.reference import PEER_PYTHON, ROOT


def ours(path, method, environment=None):
    command = [sys.executable, "-m", "benchmarks.speed.one_update", path, json.dumps(method)]
    return json.loads(subprocess.check_output(command, cwd=ROOT, env=environment))


def beside_the_release(path, rows, rounds):
    with tempfile.TemporaryDirectory() as folder:
        versions = {"The release": unpack_release(Path(folder)), "Today": None}
        runs = [{name: ours(path, {}, where) for name, where in versions.items()} for _ in range(rounds)]
    rates = [[show(name, rows, case) for name, case in run.items()] for run in runs]
    then, now = np.median(rates, axis=0)
    old, new = (case["curves"] for case in runs[0].values())
    apart = max(np.abs(np.divide(new[name], old[name]) - 1).max() for name in old)
    print(
        f"\nToday gives {now / then:.2f} times the release's effective samples a second (target 2). "
        f"Its medians and betas differ from the release's by at most {apart:.1e}."
    )


def peers(path, draws):
    """Its effective size is measured as ours is: the least over all medians and betas, in bulk and tails."""
    out = path.with_suffix(".npz")
    script = ROOT / "benchmarks" / "peers" / "pyfragility_ordinal.py"
    subprocess.run([PEER_PYTHON, script, path, str(draws), out], check=True)
    with np.load(out) as saved:
        curves = {name: saved[name] for name in saved.files if name != "seconds"}
        size = min(effective_size(values[None]).min() for values in curves.values())
        medians = {name: np.median(values, axis=0) for name, values in curves.items()}
        return {"seconds": float(saved["seconds"]), "size": size, "curves": medians}


def tenfold(table):
    """Ten copies in the same municipalities, each building with a slightly different intensity."""
    copies = pl.concat([table] * 10).drop("id")
    jitter = stream(1, "tenfold").lognormal(0, 0.02, copies.height)
    return copies.with_columns((pl.col("PGA") * jitter).round(5))


def show(title, rows, case):
    memory = f"{case['megabytes']:.0f}" if "megabytes" in case else ""
    rate = case["size"] / case["seconds"]
    print(
        f"| {title} | {rows:,} | {case['seconds']:.1f} | {memory} | {case['size']:.0f} | {rate:.1f} |",
        flush=True,
    )
    return rate


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--release", action="store_true", help="only the full fit, beside the release's")
    arguments = parser.parse_args()
    laquila.read()  # Stops here if the file is absent.
    table = pl.read_csv(laquila.FILE).rename({"municipality": "group"})
    if arguments.quick:
        table = table.filter(pl.col("class").is_in(["A-L", "A-MH"]), pl.col("group") < 66020)
    print(
        "| Fit | Buildings | CPU seconds | Peak MB | Least effective size | Per second |\n" + "|---" * 6 + "|"
    )
    with tempfile.TemporaryDirectory() as folder:
        once, many = Path(folder) / "survey.csv", Path(folder) / "tenfold.csv"
        table.write_csv(once)
        if arguments.release:
            return beside_the_release(once, table.height, 1 if arguments.quick else 2)
        tenfold(table).write_csv(many)
        full, large, plain = ours(once, {}), ours(many, {}), ours(once, laquila.PLAIN)
        show("Ours: uncertain shaking, municipality effects", table.height, full)
        show("The same, ten times the rows", 10 * table.height, large)
        rate = show("Ours: plain ordered probit", table.height, plain)
        summary = f"\nTen times the rows cost {large['seconds'] / full['seconds']:.1f} times as much."
        if PEER_PYTHON.exists():
            peer = peers(once, 400 if arguments.quick else 2000)
            ratio = rate / show("pyfragility: plain ordered probit", table.height, peer)
            apart = max(
                np.abs(peer["curves"][name] / values - 1).max() for name, values in plain["curves"].items()
            )
            summary += (
                f" On the same model ours gives {ratio:.0f} times pyfragility's effective draws a second, "
                f"and the medians and betas agree within {apart:.1%}."
            )
        else:
            summary += " pyfragility is not installed: run `make peers`."
    print(summary)


if __name__ == "__main__":
    main()
