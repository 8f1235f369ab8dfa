"""From a pool and a target to scaled records, with their fit and any warnings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.cautions import carrying, warnings_of
from fragilis.errors import InputError
from fragilis.motion.intensity import record_amplitude
from fragilis.motion.pairs import partners
from fragilis.motion.records import Record
from fragilis.motion.selection import Limit, TargetSpectrum, choose
from fragilis.motion.spectra import coarse_step_warnings, response_spectrum
from fragilis.schema import Shown
from fragilis.steps import Inputs
from fragilis.streams import stream
from fragilis.studies.selection.request import ChosenRecord, SelectionFit, SelectionRequest
from fragilis.studies.selection.targets import Conditional

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PERIODS = 50
POOR_MEAN, POOR_LOG_STD = 0.1, 0.1
"""Errors beyond which a fit draws a warning. Our choice."""


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Shown):
    records: list[Record]
    """Scaled. They carry the warnings into any job that uses them."""
    fit: SelectionFit
    warnings: list[str]

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        return self.fit.plot(ax)


def select(request: SelectionRequest, inputs: Inputs) -> Selection:
    pool = inputs.several(Record, request.records)
    target, warnings = request.target.at(np.geomspace(*request.band, PERIODS), inputs)
    other = np.array(partners(pool))
    members = _candidates(request, pool, other)
    spectra = np.zeros((len(pool), PERIODS))
    for place in np.unique(members):
        spectra[place] = np.log(np.maximum(response_spectrum(pool[place], target.periods), 1e-300))
    factors = _factors(request, pool, members, spectra[members].mean(axis=1), target)
    if not (allowed := np.isfinite(factors)).any():
        raise InputError(
            f"scale_factors: none of the {len(members)} candidates reaches the target within them"
        )
    members, factors = members[allowed], factors[allowed]
    scaled = spectra[members].mean(axis=1) + np.log(factors)[:, None]
    limits = _limits(request, pool, members[:, 0], other, warnings)
    rows = choose(scaled, target, request.count, limits, stream(request.seed, "selection"))
    taken = [(place, float(factors[row])) for row in rows for place in members[row]]
    chosen = [
        ChosenRecord(name=pool[place].name, scale=factor, spectrum=(factor * np.exp(spectra[place])).tolist())
        for place, factor in taken
    ]
    fit = _fit(target, scaled[rows], len(members), chosen)
    records = [_scaled(pool[place], factor, pool[min(place, other[place])]) for place, factor in taken]
    warnings = [
        *_shortfalls(request, fit, len(rows)),
        *warnings,
        *coarse_step_warnings(records, request.band[0], "the band"),
        *warnings_of(*records),
    ]
    return Selection(carrying(records, warnings), fit, warnings)


def _scaled(record: Record, factor: float, first: Record) -> Record:
    """With its pairing stored, which its name alone may not show in another set."""
    origin = replace(record.origin, recording=first.origin.recording or first.name)
    return replace(record.scaled(factor), origin=origin)


def _candidates(request: SelectionRequest, pool: Sequence[Record], other: IntArray) -> IntArray:
    """A row of places in the pool for each: one component, or two."""
    places = np.arange(len(pool))
    members = places[:, None]
    if request.components == "both":
        members = np.column_stack([places, other])[places < other]
        if not len(members):
            raise InputError("components: no two records of the set are known to be of one recording")
    for name in ("magnitude", "distance_km", "vs30"):
        if ends := getattr(request, name):
            values = np.array([getattr(pool[place].origin, name) for place in members[:, 0]], dtype=float)
            members = members[(values >= ends[0]) & (values <= ends[1])]
            if not len(members):
                why = (
                    "states one; upload the set with an index"
                    if np.isnan(values).all()
                    else "lies in this range"
                )
                raise InputError(f"{name}: no record that is left {why}")
    return members


def _factors(
    request: SelectionRequest,
    pool: Sequence[Record],
    members: IntArray,
    log_spectra: FloatArray,
    target: TargetSpectrum,
) -> FloatArray:
    """NaN for a candidate that cannot be used."""
    least, greatest = request.scale_factors
    if isinstance(given := request.target, Conditional):
        sizes = [[record_amplitude(pool[place], given.intensity) for place in row] for row in members]
        factors = given.level / np.exp(np.log(sizes).mean(axis=1))
        return np.where((factors >= least) & (factors <= greatest), factors, np.nan)
    log_factors = (target.log_mean - log_spectra).mean(axis=1)
    if target.covariance is not None:
        # Scaling every record to the mean would take away the scatter that the periods share.
        shared = np.sqrt(max(target.covariance.mean(), 0.0))
        log_factors += shared * stream(request.seed, "selection-sizes").standard_normal(len(members))
    return np.exp(np.clip(log_factors, np.log(least), np.log(greatest)))


def _limits(
    request: SelectionRequest, pool: Sequence[Record], places: IntArray, other: IntArray, warnings: list[str]
) -> list[Limit]:
    recordings = np.minimum(places, other[places])
    limits = [Limit(np.unique(recordings, return_inverse=True)[1], 1)]
    if request.per_event:
        events = [pool[place].origin.event for place in places]
        if not any(events):
            raise InputError("per_event: no record states its event; upload the set with an index")
        if unknown := events.count(None):
            warnings.append(f"{unknown} candidates state no event, so per_event does not limit them")
        keys = [event or f"\n{recording}" for event, recording in zip(events, recordings, strict=True)]
        limits.append(Limit(np.unique(keys, return_inverse=True)[1], request.per_event))
    return limits


def _fit(
    target: TargetSpectrum, log_spectra: FloatArray, candidates: int, chosen: list[ChosenRecord]
) -> SelectionFit:
    mean, std = log_spectra.mean(axis=0), log_spectra.std(axis=0, ddof=min(len(log_spectra) - 1, 1))
    wanted = target.log_std
    return SelectionFit(
        periods=target.periods.tolist(),
        target=np.exp(target.log_mean).tolist(),
        target_log_std=None if wanted is None else wanted.tolist(),
        mean=np.exp(mean).tolist(),
        log_std=std.tolist(),
        mean_error=np.abs(np.expm1(mean - target.log_mean)).max(),
        log_std_error=None if wanted is None else np.abs(std - wanted).max(),
        candidates=candidates,
        chosen=chosen,
    )


def _shortfalls(request: SelectionRequest, fit: SelectionFit, count: int) -> list[str]:
    faults = []
    if count < request.count:
        faults.append(f"only {count} of the {request.count} recordings could be chosen within the limits")
    if fit.mean_error > POOR_MEAN:
        faults.append(f"the mean spectrum misses the target by up to {fit.mean_error:.0%}")
    if (fit.log_std_error or 0) > POOR_LOG_STD:
        faults.append(f"the log deviation misses the target's by up to {fit.log_std_error:.2f}")
    advice = f"It has {fit.candidates} candidates; add records, loosen the limits or narrow the band"
    return [f"the pool is too poor for this target: {', and '.join(faults)}. {advice}"] if faults else []
