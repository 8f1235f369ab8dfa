"""The grid of analyses, samples by levels: cut into chunks, run, and put together again."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fragilis.arrays import BoolArray, FloatArray
from fragilis.damage.ems_98 import GRADES, grade
from fragilis.motion.intensity import amplitude
from fragilis.simulation.ensemble import Ensemble, Sample, Shaken, worst
from fragilis.simulation.search import USUAL_RUNS, Guide, search
from fragilis.steps import Chunk, Part
from fragilis.structure.solver.first_yield import yield_factor

CHUNK_SECONDS = (0.12, 1.5)
ENOUGH_CHUNKS = 24
"""Within those limits on their length, a job has this many chunks, so that workers finish together."""


@dataclass(frozen=True, eq=False)
class Runs:
    """Each array is (samples, levels). What a run did not give is NaN."""

    damage: FloatArray
    """Infinite after a collapse, and NaN where the run did not converge."""
    roof_drift: FloatArray
    energy: FloatArray
    """Hysteretic, J. Zero for a run that stayed elastic."""
    period: FloatArray
    """NaN for a frame that cannot stand."""
    time_step: FloatArray
    causes: NDArray[np.int8]
    """For `ems-98`, two more axes: the grades, and the governing kind of element, storey and direction."""
    inferred: BoolArray
    """Where no time history was run, since the sample's other runs settle the state."""

    @classmethod
    def empty(cls, samples: int, levels: int) -> "Runs":
        grids = [np.full((samples, levels), np.nan) for _ in fields(cls)[:-2]]
        causes, inferred = np.zeros((samples, levels, GRADES, 3), np.int8), np.zeros((samples, levels), bool)
        return cls(*[*grids, causes, inferred])

    @property
    def analyses(self) -> int:
        return int(np.sum(~self.inferred))


def plan_chunks(
    ensemble: Ensemble, levels: list[float], guide: Guide | None = None, done: int = 0
) -> list[Chunk]:
    """Whole samples, so that a frame and a motion are made once. A very slow sample is cut by level.

    With a `guide`, each sample is run only where it must be, and is never cut. The first `done` are left out.
    """
    set_up, per_run = ensemble.costs()
    per_sample, count = set_up + per_run * (USUAL_RUNS if guide else len(levels)), ensemble.samples - done
    seconds = np.clip(per_sample * count / ENOUGH_CHUNKS, *CHUNK_SECONDS)
    by_sample = _tapering_spans(count, np.ceil(per_sample * count / seconds))
    by_level = _spans(len(levels), 1 if guide else np.ceil(per_sample / CHUNK_SECONDS[1]))
    return [
        {
            "samples": (done + start, done + end),
            "first_level": first,
            "levels": levels[first:stop],
            "guide": guide and list(guide),
        }
        for start, end in by_sample
        for first, stop in by_level
    ]


def _spans(count: int, pieces: float) -> list[tuple[int, int]]:
    parts = int(min(pieces, count))
    return [(count * piece // parts, count * (piece + 1) // parts) for piece in range(parts)]


def _tapering_spans(count: int, pieces: float) -> list[tuple[int, int]]:
    """From twice the mean length to very short, so that no worker is left with a long last one."""
    if pieces >= count:
        return _spans(count, count)
    edges = np.unique(np.rint(count * (1 - np.linspace(1, 0, int(pieces) + 1) ** 2)).astype(int))
    return list(pairwise(edges.tolist()))


def run_chunk(ensemble: Ensemble, chunk: Chunk) -> Part:
    indices, levels = range(*chunk["samples"]), chunk["levels"]
    runs = Runs.empty(len(indices), len(levels))
    variables: set[str] = set()
    for row, index in enumerate(indices):
        sample = ensemble.sample(index)
        if sample is None:
            runs.damage[row] = np.inf
            continue
        variables |= sample.variables
        runs.period[row] = max(frame.periods[0] for frame in sample.frames)
        if chunk.get("guide"):
            _run_where_needed(sample, levels, Guide(*chunk["guide"]), runs, row)
        else:
            for column, level in enumerate(levels):
                _note(sample, sample.shake(sample.at_level(level)), runs, (row, column))
    return chunk | vars(runs) | {"variables": sorted(variables)}


def _note(sample: Sample, shaken: Shaken, runs: Runs, cell: tuple[int, int]) -> float:
    damage, response, frame = shaken
    runs.damage[cell], runs.time_step[cell] = damage, response.time_step
    if response.converged and not response.collapsed:
        runs.roof_drift[cell] = response.peak_roof_drift
        runs.energy[cell] = response.hinges.energy.sum()
    if response.converged and sample.ensemble.scale.measure == "ems-98":
        grading = grade(frame, response)
        runs.causes[cell] = np.column_stack(
            [grading.kinds, grading.storeys, [sample.frames.index(frame)] * GRADES]
        )
    return damage


def _run_where_needed(sample: Sample, levels: list[float], guide: Guide, runs: Runs, row: int) -> None:
    """The lowest level comes first: it is nearly always elastic, and tells how flexible the sample is."""
    sizes = [amplitude(sample.ensemble.intensity, level) for level in levels]
    directions = sample.shake_each(sample.at_level(levels[0]))
    lowest = worst(directions)
    search(
        lambda column: _note(sample, sample.shake(sample.at_level(levels[column])), runs, (row, column)),
        [math.log(size / sizes[0]) for size in sizes],
        sample.ensemble.scale.thresholds,
        _note(sample, lowest, runs, (row, 0)),
        guide.log_drift - math.log(max(lowest.response.peak_roof_drift, 1e-12)),
        guide.log_span,
    )
    elastic_up_to = min(yield_factor(run.frame, run.response) for run in directions)
    _infer(np.divide(sizes, sizes[0]), elastic_up_to, runs, row)


def _infer(sizes: FloatArray, elastic_up_to: float, runs: Runs, row: int) -> None:
    """Fill in the levels that were not run. Sizes are over the lowest.

    Up to first yield the lowest run is scaled; from there on, values are interpolated between the runs. The
    damage stays between that of the runs on either side, so the state is theirs.
    """
    ran = ~np.isnan(runs.time_step[row])
    if ran.all():
        return
    runs.inferred[row] = ~ran
    stood = ran & np.isfinite(runs.damage[row])
    last = np.flatnonzero(stood).max(initial=-1)
    runs.damage[row, last + 1 :] = np.inf
    between = np.flatnonzero(~ran[: last + 1])
    if not len(between):
        return
    at = sizes[stood]
    after = int(np.searchsorted(at, elastic_up_to, side="right"))
    for values in (runs.damage[row], runs.roof_drift[row], runs.energy[row]):
        points, known = at, values[stood]
        if after < len(at):
            scaled = np.clip(
                known[after - 1] * elastic_up_to / at[after - 1], *sorted(known[after - 1 : after + 1])
            )
            points, known = np.insert(at, after, elastic_up_to), np.insert(known, after, scaled)
        values[between] = np.interp(sizes[between], points, known)


def gather(ensemble: Ensemble, parts: Sequence[Part]) -> tuple[FloatArray, Runs]:
    """The levels, and the whole grid."""
    levels = np.unique([level for part in parts for level in part["levels"]])
    runs = Runs.empty(ensemble.samples, len(levels))
    for part in parts:
        block = slice(*part["samples"]), slice(part["first_level"], part["first_level"] + len(part["levels"]))
        for name, array in vars(runs).items():
            array[block] = part[name]
    return levels, runs
