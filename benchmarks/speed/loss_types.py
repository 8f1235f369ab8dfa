"""What three loss types and casualties cost beside the release's loss query, through the API.

python -m benchmarks.speed.loss_types [--quick] [--rows N]

The release comes from git, and runs on servers of its own. Its query, like the plain one, has the same
buildings with no other costs. Times are the client's wait: the API ends processes that have grown, and
their processor time cannot then be read.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl
from scipy.special import ndtr

from benchmarks.release import released_cluster, unpack_release
from benchmarks.speed.loss import CLASSES, inventory_csv, shakemap_xml
from tests.service.harness import Api, running_cluster

SHARES = {"structural": 0.3, "nonstructural": 0.5, "contents": 0.2}
CONTENTS = {"slight": 0.01, "moderate": 0.05, "extensive": 0.25, "complete": 0.5}
REPEATS = 5


def with_costs(data: bytes) -> bytes:
    costs = {f"cost_{kind}": (pl.col("value") * share).round(1) for kind, share in SHARES.items()}
    return pl.read_csv(data).with_columns(**costs, occupants_day=pl.col("occupants") / 2).write_csv().encode()


def invented_functions(name: str, median: float) -> dict:
    """Fifty levels, as GEM's have."""
    levels = np.geomspace(0.05, 15, 50)
    means = ndtr(np.log(levels / median) / 0.7)
    functions = [
        {"loss_type": kind, "levels": levels.tolist(), "means": (most * means).tolist()}
        for kind, most in (
            dict.fromkeys(SHARES, 1) | {"deaths": 0.02, "injured": 0.1, "displaced": 1}
        ).items()
    ]
    return {"name": name, "intensity": "PGA", "functions": functions}


def query_of(api: Api, data: bytes) -> dict:
    return {
        "inventory": api.stored("inventories", ("region.csv", data)),
        "hazard": api.stored("hazards", ("grid.xml", shakemap_xml())),
        "group_by": ["district"],
        "shaking_uncertainty": True,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--rows", type=int, default=1_000_000)
    given = parser.parse_args()
    rows = 20_000 if given.quick else given.rows
    with (
        tempfile.TemporaryDirectory() as folder,
        tempfile.TemporaryDirectory() as old_folder,
        running_cluster(Path(folder)) as cluster,
        released_cluster(Path(old_folder) / "data", unpack_release(Path(old_folder))) as released,
    ):
        release = released.operator
        api, data = cluster.operator, inventory_csv(rows)
        plain = query_of(api, data)
        typed = query_of(api, with_costs(data)) | {"time_of_day": "day"}
        models = {
            name: api.post("/v1/models", json=invented_functions(name, 0.6 + order / 10)).json()["id"]
            for order, name in enumerate(CLASSES)
        }
        queries = {
            "The release": query_of(release, data),
            "Plain": plain | {"loss_types": ["structural"]},
            "Hazus's curves, three costs and three kinds of casualty": typed,
            "The same, with a table for the contents": typed | {"consequences": {"contents": CONTENTS}},
            "Vulnerability functions for all six": typed | {"models": models},
        }
        times, totals = {name: [] for name in queries}, {}
        for _ in range(1 + REPEATS):
            for name, query in queries.items():
                client, before = release if name == "The release" else api, time.perf_counter()
                totals[name] = client.post("/v1/loss", json=query).raise_for_status().json()["total"]
                times[name].append(time.perf_counter() - before)
    assert "casualties" not in totals["The release"], "the release's servers ran today's code"
    assert np.isclose(totals["Plain"]["loss"], totals["The release"]["loss"], rtol=1e-9)
    for name, total in totals.items():
        sizes = len(total.get("loss_by_type", ())), len(total.get("casualties", ()))
        assert total["buildings"] == rows and sizes == ((4, 3) if "time_of_day" in queries[name] else (0, 0))
    medians = {name: np.median(own[1:]) for name, own in times.items()}
    print(f"| {rows:,} buildings | Median of {REPEATS} (s) | Range | Over the release (target 2) |")
    print("|---" * 4 + "|")
    for name, seconds in medians.items():
        spread = f"{min(times[name][1:]):.2f} to {max(times[name][1:]):.2f}"
        print(f"| {name} | {seconds:.2f} | {spread} | {seconds / medians['The release']:.2f} |")


if __name__ == "__main__":
    main()
