"""The frame and the motion of each sample of a building."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fragilis.arrays import IntArray
from fragilis.damage.indices import check_measure, evaluate
from fragilis.damage.scales import DamageMeasure, DamageScale
from fragilis.errors import InputError
from fragilis.motion.generators import (
    GeneratorSpec,
    StationaryArma,
    synthetic_motion,
    typical_length,
)
from fragilis.motion.intensity import amplitude, record_amplitude
from fragilis.motion.pairs import partners
from fragilis.motion.records import Record
from fragilis.motion.shaping import TIME_STEP
from fragilis.motion.soils import Soil, SoilSpec
from fragilis.streams import stream
from fragilis.structure.population import frames_at, nominal_frames
from fragilis.structure.solver import (
    Aftermath,
    CondensedFrame,
    Response,
    UnstableFrameError,
    condense,
    default_time_step,
    time_history,
)
from fragilis.structure.stock.ranges import Fractiles, hypercube_point
from fragilis.structure.stock.specs import BuildingSpec, unwrap
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec

_SECONDS_PER_HINGE_STEP = {"bilinear": 3.5e-9, "peak-oriented": 9e-9, "degrading": 5e-9}
_SECONDS_PER_RUN = 1.5e-4
_SECONDS_PER_SAMPLE = 0.005
"""Rough costs on one core. They size the chunks, and change no result."""


_DRAWS = 5
COMPONENT_LOG_STD = 0.16
"""Our assumption: the scatter of one horizontal component's size about the geometric mean of the two."""


class Shaken(NamedTuple):
    """One time history."""

    damage: float
    """Infinite after a collapse, and NaN if the run did not converge."""
    response: Response
    frame: CondensedFrame


def worst(runs: Sequence[Shaken]) -> Shaken:
    """Of the directions of one building."""
    return runs[-1] if runs[-1].response.collapsed else runs[int(np.argmax([run.damage for run in runs]))]


@dataclass(frozen=True, eq=False)
class Sample:
    """One building under one earthquake: a frame and a component of the motion for each plan direction."""

    ensemble: "Ensemble"
    index: int
    frames: tuple[CondensedFrame, ...]
    after: tuple[Aftermath, ...] = ()
    """How an earlier earthquake left each frame, if there was one."""
    variables: frozenset[str] = frozenset()
    """The names of the random variables that made the building."""

    @cached_property
    def motions(self) -> list[Record]:
        return self._components()

    def size(self, intensity: str) -> float:
        """The geometric mean of the components' amplitudes in a measure."""
        sizes = [record_amplitude(motion, intensity) for motion in self.motions]
        return float(math.prod(sizes) ** (1 / len(sizes)))

    @cached_property
    def own_size(self) -> float:
        return self.size(self.ensemble.intensity)

    def at_level(self, level: float) -> list[Record]:
        ensemble = self.ensemble
        if ensemble.stripes:
            return replace(self, ensemble=ensemble.by_level[level]).at_level(level)
        if not ensemble.scales_its_motions:
            return self._components(rms=level)
        return self.scaled(amplitude(ensemble.intensity, level))

    def scaled(self, size: float) -> list[Record]:
        return [motion.scaled(size / self.own_size) for motion in self.motions]

    def shake(self, motions: Sequence[Record]) -> Shaken:
        """The run of the worse direction."""
        return worst(self.shake_each(motions))

    def shake_each(self, motions: Sequence[Record]) -> list[Shaken]:
        """A run for each direction. Nothing is worse than a collapse, which spares the other."""
        runs = []
        for frame, motion, after in zip(
            self.frames, motions, self.after or [None] * len(motions), strict=True
        ):
            runs.append(shake(frame, motion, self.ensemble.scale.measure, self.ensemble.time_step, after))
            if runs[-1].response.collapsed:
                break
        return runs

    def _components(self, rms: float | None = None) -> list[Record]:
        ensemble = self.ensemble
        motions = [ensemble.motion(self.index, across, rms) for across in (False, True)[: len(self.frames)]]
        if len(motions) == 1 or ensemble.generator is None:
            return motions
        factor = stream(ensemble.seed, "components", self.index).lognormal(0, COMPONENT_LOG_STD)
        return [motions[0].scaled(factor), motions[1].scaled(1 / factor)]


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The samples of a building, each of which has an outcome at every level."""

    building: BuildingSpec
    design_soil: SoilSpec
    site: Soil
    scale: DamageScale
    intensity: str
    generator: GeneratorSpec | None
    """None where `records` are used as they are."""
    records: Sequence[Record]
    samples: int
    time_step: float | None
    seed: int
    stripes: Mapping[float, Sequence[Record]] = field(default_factory=dict)
    """Each level's own records, if it has them. `records` is then the smallest of these sets."""
    hypercube: int | None = None
    """If given, the samples are Latin hypercubes of this size, so that adding more changes none of them."""

    @property
    def scales_its_motions(self) -> bool:
        """Whether a sample has the same motion at every level, but for its size."""
        return not (self.stripes or (isinstance(self.generator, StationaryArma) and self.intensity == "RMS"))

    @cached_property
    def by_level(self) -> dict[float, "Ensemble"]:
        return {level: replace(self, records=records, stripes={}) for level, records in self.stripes.items()}

    @cached_property
    def nominal(self) -> tuple[CondensedFrame, ...]:
        """The building's typical frame in each plan direction."""
        return tuple(map(condense, nominal_frames(self.building, self.design_soil)))

    @cached_property
    def partners(self) -> list[int]:
        """For each record, that which shakes the other direction."""
        return partners(self.records) if len(self.nominal) > 1 else list(range(len(self.records)))

    @property
    def motion_numbers(self) -> IntArray:
        """Samples with the same number rest on the same recording, and so are not independent."""
        if len(self.records) <= 1:
            return np.arange(self.samples)
        recordings = np.unique(np.minimum(self.partners, np.arange(len(self.records))), return_inverse=True)[
            1
        ]
        return recordings[np.arange(self.samples) % len(self.records)]

    def sample(self, index: int) -> Sample | None:
        """None for a sampled building that cannot carry its own weight.

        A taxonomy class stands for buildings that exist, so there such a sample is drawn again.
        """
        for attempt in range(_DRAWS if isinstance(unwrap(self.building), TaxonomySpec) else 1):
            fractiles = _Noting(self.fractiles(index, attempt))
            with suppress(UnstableFrameError):
                frames = tuple(map(condense, frames_at(self.building, self.design_soil, fractiles)))
                return Sample(self, index, frames, variables=frozenset(fractiles.asked))
        return None

    def fractiles(self, index: int, attempt: int = 0) -> Fractiles:
        """Where a sample's building lies in its Latin hypercube."""
        size = self.hypercube or self.samples
        seed = _derived_seed(self.seed, "redraw", attempt)
        return hypercube_point(_derived_seed(seed, "hypercube", index // size), index % size, size)

    def motion(self, index: int, across: bool = False, rms: float | None = None) -> Record:
        """One component of a sample's motion, before it is scaled."""
        if self.generator is None:
            place = index % len(self.records)
            return self.records[self.partners[place] if across else place]
        return synthetic_motion(self.generator, self.site, self.seed, index, self.records, rms, across)

    def check(self) -> None:
        """Refuse a building that cannot stand or give the damage measure, and a record with no motion."""
        check_measure(self.scale.measure, self.nominal[0].frame)
        for record in (
            one for each in (self.records, *self.stripes.values()) for one in each[: self.samples]
        ):
            if not record.acceleration.any():
                raise InputError(f"the record {record.name!r} has no motion, so it cannot be scaled")

    def costs(self) -> tuple[float, float]:
        """Core-seconds to set up one sample, and to analyse it at one level."""
        return _SECONDS_PER_SAMPLE * len(self.nominal), sum(map(self._seconds_per_run, self.nominal))

    def _seconds_per_run(self, nominal: CondensedFrame) -> float:
        longest = self.time_step or default_time_step(nominal)
        used = self.records[: self.samples]
        if self.generator is None:
            steps = np.mean([len(each.acceleration) * np.ceil(each.time_step / longest) for each in used])
        else:
            steps = typical_length(self.generator, used, self.site) / TIME_STEP * np.ceil(TIME_STEP / longest)
        frame = nominal.frame
        hinges = len(nominal.hinges)
        per_step = _SECONDS_PER_HINGE_STEP[frame.hinge_law] * hinges * max(1, hinges / 250)
        return _SECONDS_PER_RUN + float(steps) * per_step


@dataclass(frozen=True)
class _Noting:
    """Fractiles that note which variables were asked for."""

    fractiles: Fractiles
    asked: set[str] = field(default_factory=set)

    def __call__(self, variable: str) -> float:
        self.asked.add(variable)
        return self.fractiles(variable)


def _derived_seed(seed: int, purpose: str, number: int) -> int:
    return int(stream(seed, purpose, number).integers(2**62)) if number else seed


def shake(
    frame: CondensedFrame,
    record: Record,
    measure: DamageMeasure,
    time_step: float | None = None,
    after: Aftermath | None = None,
) -> Shaken:
    response = time_history(frame, record, time_step, after=after)
    return Shaken(evaluate(measure, frame, response) if response.converged else np.nan, response, frame)
