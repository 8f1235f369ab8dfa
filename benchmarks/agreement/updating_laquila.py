"""The `ordinal` update on L'Aquila 2009: beside the authors' fits, and on unseen municipalities."""

import argparse

import numpy as np
import polars as pl
from scipy.special import logsumexp

import fragilis
from benchmarks.agreement import laquila
from fragilis.jobs.local_inputs import LocalInputs
from fragilis.streams import stream
from fragilis.surveys.query import CatalogQuery
from fragilis.updating.evidence import gather
from fragilis.updating.forecast import forecast, with_occasion
from fragilis.updating.options import OrdinalOptions
from fragilis.updating.posterior import cells
from fragilis.updating.posterior.fit import Fit
from fragilis.updating.posterior.likelihood import DISTRICT
from fragilis.updating.posterior.predictive import state_probabilities

FOLDS = 5
SMALLEST_CELL = 30
EFFECT_GRID = np.linspace(-5, 5, 201)


def compare(title, survey, method, published):
    result = fragilis.run(
        {"kind": "update", "observations": "survey", "method": method, "seed": 1}, survey=survey
    )
    print(f"\n{title}\n\n| Class | Ours: beta; medians | Authors' | Largest difference |\n|---|---|---|---|")
    for name, model in result.models.items():
        both = laquila.curves(model), published[name]
        ours, theirs = (f"{values[0]:.3f}; " + " ".join(f"{v:.3f}" for v in values[1:]) for values in both)
        print(f"| {name} | {ours} | {theirs} | {np.abs(np.divide(*both) - 1).max():.1%} |")
    print(f"\n{result.report.diagnostics}\n{result.report.effects}", flush=True)


def log_scores(fit, posterior, rows):
    """Per held-out municipality: its buildings, and their log probability taken together and taken alone.

    A municipality's unknown effect is integrated on a grid, and the curves over 40 draws.
    """
    merged = cells.merge(rows, ["group", "subject", "low"], cells.BIN_WIDTH)
    subject, state, counts = (merged[name].to_numpy() for name in ("subject", "low", "count"))
    starts = np.flatnonzero(merged["group"].is_first_distinct().to_numpy())
    log_intensity, variance = (merged[name].to_numpy()[:, None] for name in ("log_intensity", "variance"))
    draws = posterior.take(slice(None, None, 50))
    grid = EFFECT_GRID if fit.options.group_effects else np.zeros(1)
    log_weights = -(grid**2) / 2 - logsumexp(-(grid**2) / 2)
    alone, together = [], []
    for log_medians, betas, taus in zip(draws.log_medians, draws.betas, draws.taus, strict=True):
        share = taus[DISTRICT] ** 2 / (1 + taus @ taus)
        marginal = (log_intensity - log_medians[subject]) / np.sqrt(betas[subject] ** 2 + variance)
        given = (marginal + np.sqrt(share) * grid[:, None, None]) / np.sqrt(1 - share)
        alone.append(state_probabilities(marginal)[np.arange(len(state)), state])
        logs = np.log(state_probabilities(given)[:, np.arange(len(state)), state] + 1e-300)
        together.append(
            logsumexp(np.add.reduceat(logs * counts, starts, axis=1) + log_weights[:, None], axis=0)
        )
    by_municipality = logsumexp(together, axis=0) - np.log(len(together))
    by_building = np.add.reduceat(counts * np.log(np.mean(alone, axis=0)), starts)
    return np.array([np.add.reduceat(counts, starts), by_municipality, by_building])


def held_out(survey, unseen, options):
    """Fit without the `unseen` municipalities. Gives which of their cells were covered, and the scores."""
    is_unseen = pl.col("group").is_in(unseen)
    seen = LocalInputs({"survey": survey.with_rows(survey.rows.filter(~is_unseen))})
    fit = Fit.of(gather(CatalogQuery(), None, seen), options)
    posterior = fit.sample(seed=1)
    rows = gather(CatalogQuery(), None, LocalInputs({"survey": survey})).rows.filter(is_unseen)
    rows = with_occasion(rows, fit, None)
    damaged = rows.group_by("class", "group").agg((pl.col("count") * (pl.col("low") > 0)).sum())
    observed = {(name, group): count for name, group, count in damaged.iter_rows()}
    covered = [
        cell.damaged.interval[0] <= observed[cell.building_class, cell.group] <= cell.damaged.interval[1]
        for cell in forecast(fit, posterior, rows, seed=1)
        if cell.group and cell.buildings >= SMALLEST_CELL
    ]
    return covered, log_scores(fit, posterior, rows)


def cross_validate(survey, folds):
    municipalities = stream(1, "folds").permutation(survey.rows["group"].unique().sort().to_list())
    print(
        "\n| Fit | Cells covered | Log score | Of buildings alone | Municipalities weighing alike |\n"
        "|---|---|---|---|---|"
    )
    scores = {}
    for title, options in (("Plain", OrdinalOptions(**laquila.PLAIN)), ("Ours", OrdinalOptions())):
        results = [held_out(survey, municipalities[fold::FOLDS].tolist(), options) for fold in range(folds)]
        covered = np.concatenate([covered for covered, _ in results])
        buildings, together, alone = np.concatenate([scores for _, scores in results], axis=1)
        scores[title] = alone
        print(
            f"| {title} | {covered.sum()} of {len(covered)} ({covered.mean():.1%}) "
            f"| {together.sum() / buildings.sum():.4f} | {alone.sum() / buildings.sum():.4f} "
            f"| {np.mean(alone / buildings):.4f} |",
            flush=True,
        )
    gain = scores["Ours"] - scores["Plain"]
    error = gain.std(ddof=1) * np.sqrt(len(gain)) / buildings.sum()
    print(
        f"\nScores are per building; higher is better. Alone, ours is ahead in {np.sum(gain > 0)} "
        f"of {len(gain)} municipalities, and the difference has a standard error of {error:.4f}."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    survey = laquila.read()
    if parser.parse_args().quick:
        cross_validate(survey.with_rows(survey.rows.filter(pl.col("class") == "C1-MH")), folds=1)
        return
    cross_validate(survey, FOLDS)
    compare("Exact intensities, no group effects", survey, laquila.PLAIN, laquila.EXACT)
    compare("Uncertain shaking, by municipality", survey, {}, laquila.UNCERTAIN)
    by_cell = laquila.read(by_municipality=False)
    compare("Uncertain shaking, by cells of 2 km", by_cell, {"cell_size": 2000}, laquila.UNCERTAIN)


if __name__ == "__main__":
    main()
