"""What the service costs: against the library, with two workers, and under 50 clients.

`--two` and `--busy` measure only two workers, or 64 whose chunks wait, each beside the release.
"""

import argparse
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from scipy import stats

import fragilis
from benchmarks.release import released_cluster, unpack_release
from benchmarks.speed.loss import processor_seconds
from tests.service.harness import Api, running_cluster, wait_for
from tests.service.samples import small_job

CLIENTS = 50
MANY_WORKERS = 64
DEFAULT_JOB = {"kind": "fragility", "building": "rc-special-mid"}
ROUNDS = {"Today": 20, "The release": 6}
WAITING_WORKER = Path(__file__).with_name("waiting_worker.py")


def library_seconds(job):
    started = time.perf_counter()
    fragilis.run(job)
    return time.perf_counter() - started


def service_seconds(api, job):
    """From the start of the submission to the stored result, plus its download.

    The client polls five times a second, but its last sleep is no cost of the service and is left out.
    """
    started = datetime.now(UTC)
    job_id = api.submit(job)
    while not (finished := api.job(job_id)["finished_at"]):
        time.sleep(0.2)
    download = api.get(f"/v1/jobs/{job_id}/result").raise_for_status().elapsed
    return (datetime.fromisoformat(finished) - started + download).total_seconds()


def scaling(clusters, libraries, job, repeats):
    """Seconds in the library, on one worker, on two, and in two libraries at once: four rows of rounds.

    Each round takes them in a new order, so that none always follows the same one.
    """
    ways = [
        lambda: libraries.submit(library_seconds, job).result(),
        *(partial(service_seconds, cluster.operator, job) for cluster in clusters),
        lambda: statistics.mean(libraries.map(library_seconds, [job, job])),
    ]
    seconds, orders = np.empty((len(ways), repeats)), np.random.default_rng(0)
    for repeat in range(repeats):
        for way in orders.permutation(len(ways)):
            seconds[way, repeat] = ways[way]()
    return seconds


def ratio(above, below):
    """The geometric mean of the rounds' ratios, and its 90% interval."""
    logs = np.log(above / below)
    half = stats.t.ppf(0.95, len(logs) - 1) * stats.sem(logs)
    mean, low, high = np.exp(logs.mean() + np.array([0, -half, half]))
    return f"{mean:.2f} ({low:.2f} to {high:.2f})"


def busy_share(cluster, seconds, duration):
    """The share of a job's time, from submission to result, that its workers spend inside chunks that wait.

    Also the processor time of all the servers for each chunk.
    """
    api, count = cluster.operator, MANY_WORKERS * round(duration / seconds)
    before = processor_seconds()
    job_id = api.submit(small_job(name=f"{count} {seconds}"))
    while not (job := api.job(job_id))["finished_at"]:
        time.sleep(0.2)
    processor = processor_seconds() - before
    assert api.result(job_id) == {"chunks": count}
    lasted = datetime.fromisoformat(job["finished_at"]) - datetime.fromisoformat(job["created_at"])
    return count * seconds / MANY_WORKERS / lasted.total_seconds(), processor / count


def many_workers(starts, folder, quick):
    print(f"\n| {MANY_WORKERS} processes on one job | A chunk waits | Busy | Processor time per chunk |")
    print("|---|---|---|---|")
    for name, start in starts.items():
        with start(folder / f"{name} many") as cluster:
            cluster.start_worker(MANY_WORKERS, [sys.executable, "-P", str(WAITING_WORKER)])
            wait_for(lambda: len(cluster.live_workers()) == MANY_WORKERS, what="every process")
            busy_share(cluster, 1, 2)  # Every process connects, and builds its statements.
            for seconds in (0.5, 0.2):
                busy, processor = busy_share(cluster, seconds, 3 if quick else 10 * seconds / 0.5)
                print(f"| {name} | {seconds} s | {busy:.0%} | {1000 * processor:.1f} ms |", flush=True)
    print("\nThe target is 80% with chunks of 0.5 s, the release's mean.")


def two_workers(starts, folder, quick):
    """Each version's rounds take one worker and two in turn, in both orders, with a new seed each."""
    print("\n| Default mid-rise job | One worker | Two | Two over one (target 1.8) |\n|---|---|---|---|")
    for name, start in starts.items():
        with start(folder / f"{name} one") as one, start(folder / f"{name} two") as two:
            for processes, cluster in enumerate((one, two), start=1):
                cluster.start_worker(processes)
                wait_for(lambda cluster=cluster, count=processes: len(cluster.live_workers()) == count)
                for _ in range(processes):  # Every process loads its compiled code.
                    cluster.operator.run(DEFAULT_JOB)
            seconds = np.empty((2, 2 if quick else ROUNDS[name]))
            for seed in range(seconds.shape[1]):
                for way in (seed % 2, 1 - seed % 2):
                    seconds[way, seed] = service_seconds(
                        (one, two)[way].operator, DEFAULT_JOB | {"seed": seed}
                    )
        means = " | ".join(f"{mean:.2f} s" for mean in stats.gmean(seconds, axis=1))
        print(f"| {name} | {means} | {ratio(*seconds)} |", flush=True)


def beside_the_release(measures, with_release, quick):
    with tempfile.TemporaryDirectory() as name:
        starts = {"Today": running_cluster}
        if with_release:
            starts["The release"] = partial(released_cluster, environment=unpack_release(Path(name)))
        for measure in measures:
            measure(starts, Path(name), quick)


def crowd(cluster, jobs_each):
    """Latencies by request, and a count of statuses, while every client submits, polls and fetches."""
    latencies, statuses = defaultdict(list), Counter()
    keys = [cluster.new_project().key for _ in range(CLIENTS)]

    def client(key):
        with Api(cluster.url, key) as api:

            def call(name, method, route, **more):
                answer = api.request(method, route, **more)
                latencies[name].append(answer.elapsed.total_seconds())
                statuses[answer.status_code] += 1
                return answer.json()

            for seed in range(jobs_each):
                job = call("submit", "POST", "/v1/jobs", json=small_job(seed))
                while job["status"] in ("queued", "running"):
                    time.sleep(0.5)
                    job = call("poll", "GET", f"/v1/jobs/{job['id']}")
                call("result", "GET", f"/v1/jobs/{job['id']}/result")

    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(client, keys))
    return latencies, statuses


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--busy", dest="only", action="append_const", const=many_workers, help="64 workers")
    parser.add_argument("--two", dest="only", action="append_const", const=two_workers, help="two workers")
    parser.add_argument("--no-release", action="store_true", help="leave the release out of those")
    options = parser.parse_args()
    quick = options.quick
    if options.only:
        return beside_the_release(options.only, not options.no_release, quick)
    print("| Measure | Value |\n|---|---|")
    default = DEFAULT_JOB
    cases = {"Default mid-rise job": (default, 2 if quick else 30)}
    if not quick:
        cases["With 500 samples"] = (default | {"method": {"samples": 500}}, 5)
    with ExitStack() as exits:
        folder = Path(exits.enter_context(tempfile.TemporaryDirectory()))
        libraries = exits.enter_context(ProcessPoolExecutor(2, get_context("spawn")))
        clusters = [exits.enter_context(running_cluster(folder / name)) for name in ("one", "two")]
        for processes, cluster in enumerate(clusters, start=1):
            cluster.start_worker(processes)
        scaling(clusters, libraries, default, 2)  # Every process loads its compiled code.
        for name, (job, repeats) in cases.items():
            alone, one, two, pair = scaling(clusters, libraries, job, repeats)
            means = ", ".join(f"{stats.gmean(seconds):.2f}" for seconds in (alone, one, two))
            print(f"| {name}: library, one worker, two | {means} s |")
            print(f"| ... one worker's time over the library's | {ratio(one, alone)} |")
            print(f"| ... two workers' speed over one's | {ratio(one, two)} |")
            print(f"| ... the machine's limit: two libraries' speed over one's | {ratio(2 * alone, pair)} |")
        ((chunk,),) = cluster.sql("SELECT sum(core_seconds) / sum(chunks) FROM jobs")
        print(f"| A chunk's mean work | {chunk:.2f} s |")
        latencies, statuses = crowd(cluster, 1 if quick else 2)
    errors = sum(count for status, count in statuses.items() if status >= 500)
    print(f"| {CLIENTS} clients: requests, and 5xx among them | {statuses.total()}, {errors} |")
    for name, seconds in latencies.items():
        median, high, top = 1000 * np.percentile(seconds, (50, 95, 99))
        print(f"| ... {name}: median, 95%, 99% | {median:.0f}, {high:.0f}, {top:.0f} ms |")


if __name__ == "__main__":
    main()
