"""Intensity measures of a record (Singhal and Kiremidjian 1997, Section 2.1), and scaling to them."""

from collections.abc import Callable

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.errors import InputError
from fragilis.motion.measures import parse_measure
from fragilis.motion.mercalli import WORDEN
from fragilis.motion.records import Record
from fragilis.motion.spectra import band_average, geometric_band_average, response_spectrum
from fragilis.units import G

_QUADRATIC = ("ARIAS", "DESTRUCTIVENESS")
_HOUSNER_PERIODS = np.linspace(0.1, 2.5, 97)


def measure(record: Record, name: str) -> float:
    """The value of the measure `name`, such as `PGV` or `SA_avg(0.1,0.5)`, in that measure's unit."""
    parsed = parse_measure(name)
    return float(_MEASURES[parsed.kind](record, *parsed.periods))


def scale_to(record: Record, name: str, level: float) -> Record:
    """The record, multiplied so that its measure `name` is `level`."""
    return record.scaled(amplitude(name, level) / record_amplitude(record, name))


def amplitude(name: str, level: float) -> float:
    """A level of a measure, on a scale that is proportional to the size of the record."""
    kind = parse_measure(name).kind
    if kind == "D5_95":
        raise InputError("no scaling of a record changes D5_95, so it cannot set a level of shaking")
    if kind == "MMI" and level > 20:
        raise InputError(f"{level:g} is not a Modified Mercalli intensity")
    return float(
        WORDEN["PGV"].median(level) if kind == "MMI" else level**0.5 if kind in _QUADRATIC else level
    )


def level_of(name: str, size: float) -> float:
    """The inverse of `amplitude`."""
    kind = parse_measure(name).kind
    return float(WORDEN["PGV"].mmi(size) if kind == "MMI" else size**2 if kind in _QUADRATIC else size)


def record_amplitude(record: Record, name: str) -> float:
    """The `amplitude` of a record's own level. Refuses a record that cannot be scaled in that measure."""
    size = (
        measure(record, "PGV")
        if parse_measure(name).kind == "MMI"
        else amplitude(name, measure(record, name))
    )
    if not 1e-12 < size < np.inf:
        raise InputError(f"the record {record.name!r} has no {name}, so it cannot be scaled")
    return size


def integrate(values: FloatArray, step: float) -> FloatArray:
    """The running integral from rest, by the trapezoidal rule."""
    return (values.cumsum() - (values + values[0]) / 2) * step


def strong_phase(record: Record, start: float = 0.05, end: float = 0.95) -> tuple[float, float]:
    """The times by which the shares `start` and `end` of the energy have arrived: eqs. 2.1 and 2.2."""
    energy = np.maximum.accumulate(integrate(record.acceleration**2, record.time_step))
    if energy[-1] <= 0:
        return 0.0, 0.0
    first, last = np.interp([start * energy[-1], end * energy[-1]], energy, np.arange(len(energy)))
    return float(first * record.time_step), float(last * record.time_step)


def crossing_rate(record: Record, start: float, end: float) -> float:
    """Crossings of zero per second, in both directions, between two times."""
    part = record.acceleration[int(start / record.time_step) : int(np.ceil(end / record.time_step)) + 1]
    crossings = np.count_nonzero(np.diff(np.signbit(part[part != 0])))
    return crossings / (record.time_step * max(len(part) - 1, 1))


def _velocity(record: Record) -> FloatArray:
    return integrate(record.acceleration, record.time_step)


def _peak_velocity(record: Record) -> float:
    return float(np.abs(_velocity(record)).max())


def _energy(record: Record) -> float:
    return float(np.trapezoid(record.acceleration**2, dx=record.time_step))


def _significant_duration(record: Record) -> float:
    start, end = strong_phase(record)
    return end - start


def _root_mean_square(record: Record) -> float:
    """Eq. 2.7, over the strong phase."""
    duration = _significant_duration(record)
    return float(np.sqrt(0.9 * _energy(record) / duration)) / G if duration else 0.0


def _arias(record: Record) -> float:
    """Eq. 2.6."""
    return np.pi / (2 * G) * _energy(record)


def _housner(record: Record) -> float:
    """Eq. 2.4, at 5% damping."""
    pseudo_velocity = response_spectrum(record, _HOUSNER_PERIODS) * G * _HOUSNER_PERIODS / (2 * np.pi)
    return float(np.trapezoid(pseudo_velocity, _HOUSNER_PERIODS))


def _destructiveness(record: Record) -> float:
    """Eq. 2.8. Crossings are counted in the strong phase, so that quiet ends do not change the result."""
    rate = crossing_rate(record, *strong_phase(record))
    return _arias(record) / rate**2 if rate else 0.0


_MEASURES: dict[str, Callable[..., float]] = {
    "PGA": lambda record: np.abs(record.acceleration).max() / G,
    "PGV": _peak_velocity,
    "PGD": lambda record: np.abs(integrate(_velocity(record), record.time_step)).max(),
    "SA": lambda record, period: response_spectrum(record, period)[0],
    "SA_avg": band_average,
    "AvgSA": geometric_band_average,
    "RMS": _root_mean_square,
    "ARIAS": _arias,
    "HOUSNER": _housner,
    "D5_95": _significant_duration,
    "DESTRUCTIVENESS": _destructiveness,
    "MMI": lambda record: max(float(WORDEN["PGV"].mmi(_peak_velocity(record))), 1.0),
}
