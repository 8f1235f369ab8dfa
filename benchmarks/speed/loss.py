"""Regional loss at scale, through the API, each figure beside bare PostgreSQL in the same run.

python -m benchmarks.speed.loss [--quick] [--query] [--rows N ...] [--simulations N]
"""

import argparse
import io
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import psutil

from benchmarks.release import released_cluster, unpack_release
from benchmarks.speed.memory import peak_megabytes, watching_family
from fragilis.curves.hazus_tables import REPAIR_RATIOS
from tests.service.harness import Api, running_cluster, wait_for

WEST, SOUTH, EAST, NORTH = -123.0, 36.5, -121.0, 38.5
CLASSES = {"W1": 0.7, "W2": 0.05, "C1": 0.04, "C2": 0.04, "C3": 0.03, "S1": 0.04, "RM1": 0.07, "URM": 0.03}
PLAIN_TABLE = """CREATE TABLE plain (id text, lon float8, lat float8, class text, value float8,
    occupants float8, storeys int, year int, occupancy text, district text)"""
PLAIN_SUM = "SELECT district, sum(value), count(*) FROM plain GROUP BY district"
BARE = "PostgreSQL's bare sum"


def inventory_csv(rows: int) -> bytes:
    """Forty towns of mixed buildings, with ids in no order."""
    rng = np.random.default_rng(0)
    centres = rng.uniform((WEST + 0.3, SOUTH + 0.3), (EAST - 0.3, NORTH - 0.3), (40, 2))
    town = rng.integers(len(centres), size=rows)
    lon, lat = (centres[town] + rng.normal(0, 0.04, (rows, 2))).round(6).T
    columns = {
        "id": "B" + pl.Series(rng.permutation(rows)).cast(pl.String),
        "lon": lon,
        "lat": lat,
        "class": pl.Series(list(CLASSES))[rng.choice(len(CLASSES), rows, p=list(CLASSES.values()))],
        "value": rng.lognormal(13, 1, rows).astype(int),
        "occupants": rng.poisson(4, rows),
        "storeys": rng.geometric(0.5, rows),
        "year": rng.integers(1900, 2020, rows),
        "occupancy": pl.Series(list(REPAIR_RATIOS))[rng.integers(len(REPAIR_RATIOS), size=rows)],
        "district": "district " + pl.Series(town).cast(pl.String),
    }
    return pl.DataFrame(columns).write_csv().encode()


def shakemap_xml(nodes: int = 241, peak: float = 70) -> str:
    """A grid of 30 arc-seconds, as ShakeMap 4 writes."""
    lon, lat = (
        a.ravel() for a in np.meshgrid(np.linspace(WEST, EAST, nodes), np.linspace(NORTH, SOUTH, nodes))
    )
    distance = np.hypot(88 * (lon + 122), 111 * (lat - 37.3))
    table = io.StringIO()
    np.savetxt(table, np.c_[lon, lat, peak / np.hypot(1, distance / 12), 0.4 + distance / 800], "%.4f")
    names = (("LON", "dd"), ("LAT", "dd"), ("PGA", "%g"), ("STDPGA", "ln(g)"))
    fields = "".join(f'<grid_field index="{i}" name="{n}" units="{u}"/>' for i, (n, u) in enumerate(names, 1))
    bounds = (
        f'lon_min="{WEST}" lat_min="{SOUTH}" lon_max="{EAST}" lat_max="{NORTH}" nlon="{nodes}" nlat="{nodes}"'
    )
    data = f"<grid_data>\n{table.getvalue()}</grid_data>"
    return f"<shakemap_grid><grid_specification {bounds}/>{fields}{data}</shakemap_grid>"


def timed(action):
    start = time.perf_counter()
    value = action()
    return time.perf_counter() - start, value


@contextmanager
def plain_table(cluster, data: bytes):
    """The seconds of a COPY into a table with no index, and a cursor on it once it is vacuumed."""
    connection = cluster.engine.raw_connection()
    connection.driver_connection.rollback()
    connection.driver_connection.autocommit = True
    cursor = connection.cursor()
    cursor.execute(PLAIN_TABLE)
    copy = timed(
        lambda: cursor.copy_expert("COPY plain FROM STDIN (FORMAT csv, HEADER)", io.BytesIO(data), 2**20)
    )[0]
    cursor.execute("VACUUM ANALYZE plain")
    yield copy, cursor
    cursor.execute("DROP TABLE plain")
    cursor.execute("CHECKPOINT")
    connection.invalidate()


def peak_gigabytes() -> float:
    """The most resident memory that any live server process has held."""
    return max(peak_megabytes(server.pid) for server in psutil.Process().children(recursive=True)) / 1000


def processor_seconds() -> float:
    """Of all this process's descendants, with those that have ended."""
    total = 0.0
    for server in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            total += sum(server.cpu_times()[:4])
    return total


def query_rounds(clusters: dict, rows: int, rounds: int) -> dict[str, list[tuple[float, float]]]:
    """The wait and the servers' processor time of each query, and of the bare sum, in each round.

    A round starts a new API. Its later queries have the first one's inventory, under another earthquake.
    """
    data, found, losses = inventory_csv(rows), defaultdict(list), defaultdict(list)
    queries = {}
    for name, cluster in clusters.items():
        query = {"inventory": cluster.operator.stored("inventories", ("region.csv", data))}
        query |= {"group_by": ["district"], "shaking_uncertainty": True}
        maps = (("grid.xml", shakemap_xml(peak=peak)) for peak in (70, 50, 30))
        queries[name] = [query | {"hazard": cluster.operator.stored("hazards", file)} for file in maps]
        cluster.sql("CHECKPOINT")

    def record(name, action):
        before = processor_seconds()
        seconds, value = timed(action)
        found[name].append((seconds, processor_seconds() - before))
        return value

    with plain_table(next(iter(clusters.values())), data) as (_, cursor):
        cursor.execute("CHECKPOINT")
        for _ in range(rounds):
            for name, cluster in clusters.items():
                record(BARE, lambda: cursor.execute(PLAIN_SUM))
                server, url = cluster.start_api()
                with Api(url, cluster.operator.key) as api:
                    for number, query in enumerate(queries[name]):
                        step = f"{name}: {'a repeated' if number else 'the first'} query"
                        answer = record(step, partial(api.post, "/v1/loss", json=query)).raise_for_status()
                        losses[name] += [group["loss"] for group in answer.json()["groups"]]
                server.stop()
    assert np.allclose(*losses.values(), rtol=1e-9), "the release gives other losses"
    return found


def compare_queries(rows: int, rounds: int) -> None:
    with (
        tempfile.TemporaryDirectory() as name,
        running_cluster(Path(name) / "today") as cluster,
        released_cluster(Path(name) / "released", unpack_release(Path(name))) as released,
    ):
        found = query_rounds({"Today": cluster, "The release": released}, rows, rounds)
    bare = np.median(found[BARE], axis=0)[0]
    print(f"| {rows:,} buildings, medians | Wait (s) | Range | Over the bare sum | Processor time (s) |")
    print("|---" * 5 + "|")
    for step, times in found.items():
        (wait, processor), waits = np.median(times, axis=0), [wait for wait, _ in times]
        spread = f"{min(waits):.2f} to {max(waits):.2f}"
        print(f"| {step} | {wait:.3f} | {spread} | {wait / bare:.1f} | {processor:.2f} |")
    print("\nThe targets are 5 for the first query, and 3 for a repeated one.")


def measure(cluster, hazard: str, rows: int) -> tuple[dict, dict[str, tuple[float, float]], float]:
    """The query; our seconds and PostgreSQL's for each step; and the peak memory."""
    data = inventory_csv(rows)
    with plain_table(cluster, data) as (copy, cursor):
        plain_sum = min(timed(lambda: cursor.execute(PLAIN_SUM))[0] for _ in range(3))
    seconds, inventory = timed(lambda: cluster.operator.stored("inventories", ("region.csv", data)))
    steps = {"import, beside COPY (target 5)": (seconds, copy)}
    query = {"inventory": inventory, "hazard": hazard, "group_by": ["district"], "shaking_uncertainty": True}
    server, url = cluster.start_api()
    with Api(url, cluster.operator.key) as api:
        for name, changes in {
            "first grouped query of a new API process (target 5)": {},
            "the same again (target 3)": {},
            "map of 0.02 degree cells": {"group_by": [], "grid": {"degrees": 0.02}},
        }.items():
            seconds, answer = timed(lambda changes=changes: api.post("/v1/loss", json=query | changes))
            assert answer.json()["total"]["buildings"] == rows, answer.text[:500]
            steps[name] = (seconds, plain_sum)
        # Untimed, and watched, since the API ends a process that a request has left large.
        with watching_family(server.process.pid) as watched:
            api.delete(f"/v1/inventories/{api.stored('inventories', ('region.csv', data))}")
            api.post("/v1/loss", json=query)
    peak = max(peak_gigabytes(), watched.largest / 1e9)
    server.stop()
    return query, steps, peak


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--simulations", type=int, default=1000, help="of the first size; 0 skips them")
    parser.add_argument("--query", action="store_true", help="only the query, beside the release's")
    parser.add_argument("--rounds", type=int, default=5, help="of --query")
    options = parser.parse_args()
    if options.query:
        return compare_queries(*((20_000, 1) if options.quick else (options.rows[-1], options.rounds)))
    sizes, simulations = ([2000, 20_000], 20) if options.quick else (options.rows, options.simulations)
    with tempfile.TemporaryDirectory() as folder, running_cluster(Path(folder)) as cluster:
        hazard = cluster.operator.stored("hazards", ("grid.xml", shakemap_xml()))
        found = {rows: measure(cluster, hazard, rows) for rows in sizes}
        print("The targets for the ratios are those at 1,000,000 rows; that of the last column is 1.\n")
        print("| Step | Rows | Fragilis (s) | PostgreSQL (s) | Ratio | Time per row, over the first size's |")
        print("|---|---|---|---|---|---|")
        for rows, (_, steps, _) in found.items():
            for name, (ours, plain) in steps.items():
                growth = (ours / rows) / (found[sizes[0]][1][name][0] / sizes[0])
                print(f"| {name} | {rows:,} | {ours:.2f} | {plain:.3f} | {ours / plain:.1f} | {growth:.2f} |")
        if simulations:
            cluster.start_worker(processes=2)
            wait_for(lambda: len(cluster.live_workers()) == 2, what="two workers")
            job = found[sizes[0]][0] | {"kind": "loss", "simulations": simulations}
            seconds, result = timed(lambda: cluster.operator.run(job))
            errors = (result["loss"]["mean"] - result["expected"]["loss"]) / result["loss"]["standard_error"]
            print(
                f"\n{simulations:,} correlated simulations of {sizes[0]:,} buildings on two workers: "
                f"{seconds:.1f} s (target 60). Their mean is {errors:+.1f} standard errors from the query's."
            )
        peak = max(peak_gigabytes(), *(peak for _, _, peak in found.values()))
        print(f"\nPeak memory of any server process: {peak:.2f} GB (target 2).")


if __name__ == "__main__":
    main()
