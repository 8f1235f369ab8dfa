"""Whether the default plan of analyses is unbiased, and its sampling intervals hold, over many seeds.

python -m benchmarks.agreement.sparing_plan [--seeds 100] [--buildings NAME ...] [--workers 2] [--keep FOLDER]

Each seed is run twice: by default, and plainly, with every sample at every level and no weights, as release
0.1.0 ran it. The truth is one fit to the counts of all the plain jobs: with 100 seeds, 200,000 analyses of
10,000 samples. The scatter of the medians over the seeds gives each plan's true sampling error.
"""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import fragilis
from fragilis.curves.fits.fitting import fit_counts

BUILDINGS = ("rc-special-low", "rc-gravity-mid", "rc-special-high")
PLAIN = {"samples": 100, "levels": 20}


def outcome(building, method, seed):
    job = {"kind": "fragility", "building": building, "method": method, "seed": seed, "calibrated": False}
    result = fragilis.run(job)
    return {
        "states": [state.name for state in result.model.states],
        "medians": [state.median for state in result.model.states],
        "betas": [state.beta for state in result.model.states],
        "intervals": [state.sampling_interval for state in result.model.states],
        "errors": [state.sampling_error for state in result.working.states],
        "samples": result.working.samples,
        "analyses": result.analyses,
        **result.model.simulated.model_dump(include={"levels", "totals", "reached"}),
    }


def kept_outcome(folder, building, method, seed):
    """With a folder, a long run can be stopped and taken up again."""
    if folder is None:
        return outcome(building, method, seed)
    file = folder / "-".join(map(str, [building.replace("/", "_"), *method.values(), f"seed{seed}.json"]))
    if not file.exists():
        file.write_text(json.dumps(outcome(building, method, seed)))
    return json.loads(file.read_text())


def column(jobs, name):
    return np.array([job[name] for job in jobs])


def pooled_fit(jobs):
    levels, totals, reached = (np.concatenate(column(jobs, name)) for name in ("levels", "totals", "reached"))
    order = np.argsort(levels)
    return fit_counts(levels[order], totals[order], reached[order])


def report(title, ours, plain):
    truth = pooled_fit(plain)
    errors, plain_errors = (np.log(column(jobs, "medians") / truth.medians) for jobs in (ours, plain))
    # The truth has the same samples, so a bias is known as well as the seeds' differences are.
    noise = (errors - plain_errors[: len(ours)]).std(axis=0, ddof=1) / np.sqrt(len(ours))
    low, high = np.moveaxis(column(ours, "intervals"), 2, 0)
    held = (low <= truth.medians) & (truth.medians <= high)
    print(
        f"\n{title}: {column(ours, 'samples').mean():.0f} samples, {column(ours, 'analyses').mean():.0f} runs"
    )
    print("| State | Bias of median | Of beta | Intervals hold | Error: true, stated | Plain: true, stated |")
    print("|---|---|---|---|---|---|")
    stated = [np.sqrt(np.mean(column(jobs, "errors") ** 2, axis=0)) for jobs in (ours, plain)]
    true = [each.std(axis=0, ddof=1) for each in (errors, plain_errors)]
    for index, state in enumerate(ours[0]["states"]):
        sizes = [f"{real[index]:.4f}, {said[index]:.4f}" for real, said in zip(true, stated, strict=True)]
        print(
            f"| {state} | {errors[:, index].mean():+.2%} ± {noise[index]:.2%} "
            f"| {column(ours, 'betas')[:, index].mean() / truth.betas[index] - 1:+.1%} "
            f"| {held[:, index].mean():.0%} | {sizes[0]} | {sizes[1]} |"
        )
    ratio = errors.var(axis=0).mean() / plain_errors.var(axis=0).mean()
    print(f"All states: {held.mean():.1%} hold. True squared error, over the plain job's: {ratio:.2f}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--buildings", nargs="+", default=BUILDINGS)
    parser.add_argument("--precision", type=float, help="also try jobs that stop at this precision")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep each job's outcome")
    options = parser.parse_args()
    with ProcessPoolExecutor(options.workers) as pool:

        def over_seeds(building, method):
            return list(pool.map(partial(kept_outcome, options.keep, building, method), range(options.seeds)))

        for building in options.buildings:
            ours, plain = over_seeds(building, {}), over_seeds(building, PLAIN)
            report(building, ours, plain)
            differing = np.abs(column(ours, "reached") - column(plain, "reached")).sum()
            print(f"Counts that sparing the runs changed: {differing} of {column(plain, 'reached').sum():,}.")
            if options.precision:
                stopped = over_seeds(building, {"precision": options.precision})
                report(f"{building} to a precision of {options.precision:g}", stopped, plain)


if __name__ == "__main__":
    main()
