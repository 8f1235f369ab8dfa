"""Elastic response spectra."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragilis.arrays import BoolArray, FloatArray
from fragilis.compiled import njit
from fragilis.errors import InputError, quote_all
from fragilis.motion.records import Record
from fragilis.units import G

STEPS_PER_PERIOD = 10
"""Shorter periods are integrated in sub-steps, so that their peaks are not missed."""
MOST_SUB_STEPS = 20
BAND_POINTS = 41


def response_spectrum(record: Record, periods: ArrayLike, damping: float = 0.05) -> FloatArray:
    """The pseudo-acceleration in g at each period in seconds. Period 0 gives the peak ground acceleration.

    Exact for ground acceleration that is linear between samples. A peak that comes in the free
    vibration after the record's end counts too.
    """
    periods = np.atleast_1d(np.asarray(periods, dtype=float))
    groups = _oscillators(tuple(periods.ravel().tolist()), float(damping), float(record.time_step))
    ground = np.ascontiguousarray(record.acceleration, dtype=float)
    spectrum = np.full(periods.size, np.abs(ground).max())
    for chosen, omega, sub_steps, coefficients in groups:
        peak, displacement, velocity = _integrate(ground, sub_steps, *coefficients)
        spectrum[chosen] = omega**2 * np.maximum(peak, _free_peak(displacement, velocity, omega, damping))
    return spectrum.reshape(periods.shape) / G


class _Oscillators(NamedTuple):
    chosen: BoolArray
    omega: FloatArray
    sub_steps: int
    coefficients: tuple[FloatArray, FloatArray]


@lru_cache(maxsize=32)
def _oscillators(wanted: tuple[float, ...], damping: float, time_step: float) -> list[_Oscillators]:
    """Those that do not simply move with the ground, in groups that take the same sub-steps."""
    periods = np.array(wanted)
    if not (np.all(periods >= 0) and np.all(np.isfinite(periods)) and 0 <= damping < 1):
        raise InputError("a spectrum needs periods of 0 or more, and a damping ratio from 0 to below 1")
    flexible = periods > time_step / MOST_SUB_STEPS
    needed = STEPS_PER_PERIOD * time_step / np.where(flexible, periods, 1.0)
    sub_steps = np.where(flexible, np.clip(np.ceil(needed - 1e-9), 1, MOST_SUB_STEPS), 0).astype(int)
    groups = []
    for count in np.unique(sub_steps[flexible]).tolist():
        chosen = sub_steps == count
        omega = 2 * np.pi / periods[chosen]
        groups.append(
            _Oscillators(chosen, omega, count, _step_coefficients(omega, damping, time_step / count))
        )
    return groups


def band_average(record: Record, shortest: float, longest: float) -> float:
    """The arithmetic mean of the 5%-damped pseudo-acceleration over a band of periods, in g."""
    periods, weights = band_weights(shortest, longest)
    return float(response_spectrum(record, periods) @ weights)


@lru_cache(maxsize=64)
def band_weights(shortest: float, longest: float) -> tuple[FloatArray, FloatArray]:
    """Periods across a band, and weights that sum to 1 and count every second of it alike."""
    periods = np.geomspace(shortest, longest, BAND_POINTS)
    weights = np.asarray(np.trapezoid(np.eye(BAND_POINTS), periods)) / (longest - shortest)
    periods.flags.writeable = weights.flags.writeable = False
    return periods, weights


def geometric_band_average(record: Record, shortest: float, longest: float) -> float:
    """The geometric mean of the 5%-damped pseudo-acceleration over a band of periods, in g."""
    periods, weights = band_weights(shortest, longest)
    return float(np.prod(response_spectrum(record, periods) ** weights))


def coarse_step_warnings(records: Sequence[Record], shortest: float, what: str) -> list[str]:
    """A record holds no motion at periods below twice its step."""
    coarse = [record.name for record in records if 2 * record.time_step > shortest]
    if not coarse:
        return []
    return [
        f"the time step of {len(coarse)} of the records is too long to resolve {what}, which needs "
        f"{shortest / 2:g} s or less: {quote_all(coarse)}"
    ]


def _step_coefficients(omega: FloatArray, damping: float, step: float) -> tuple[FloatArray, FloatArray]:
    """How the next displacement, and the next velocity, follow from one step's four knowns.

    Each is (4, oscillators): by displacement, velocity, and ground acceleration at the step's start and end.
    The solution is the response to a ramp load plus the free vibration of what is left over.
    """
    damped = omega * np.sqrt(1 - damping**2)
    decay = np.exp(-damping * omega * step)
    cos, sin = decay * np.cos(damped * step), decay * np.sin(damped * step) / damped
    displacement, velocity, start, end = np.eye(4)[:, :, None]
    ramp_velocity = (start - end) / (step * omega**2)
    ramp_start = -start / omega**2 - 2 * damping * ramp_velocity / omega
    free, free_rate = displacement - ramp_start, velocity - ramp_velocity
    return (
        free * (cos + damping * omega * sin) + free_rate * sin + ramp_start + ramp_velocity * step,
        free_rate * (cos - damping * omega * sin) - free * omega**2 * sin + ramp_velocity,
    )


@njit(cache=True, nogil=True)
def _integrate(
    ground: FloatArray, sub_steps: int, to_displacement: FloatArray, to_velocity: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Each oscillator's peak displacement, and its displacement and velocity at the end."""
    count = to_displacement.shape[1]
    peak, displacement, velocity = np.zeros(count), np.zeros(count), np.zeros(count)
    uu, uv, u_start, u_end = to_displacement[0], to_displacement[1], to_displacement[2], to_displacement[3]
    vu, vv, v_start, v_end = to_velocity[0], to_velocity[1], to_velocity[2], to_velocity[3]
    for sample in range(len(ground) - 1):
        rise = (ground[sample + 1] - ground[sample]) / sub_steps
        for sub_step in range(sub_steps):
            start = ground[sample] + sub_step * rise
            end = start + rise
            for k in range(count):
                u, v = displacement[k], velocity[k]
                displacement[k] = moved = uu[k] * u + uv[k] * v + u_start[k] * start + u_end[k] * end
                velocity[k] = vu[k] * u + vv[k] * v + v_start[k] * start + v_end[k] * end
                peak[k] = max(peak[k], abs(moved))
    return peak, displacement, velocity


def _free_peak(
    displacement: FloatArray, velocity: FloatArray, omega: FloatArray, damping: float
) -> FloatArray:
    """The size of the first turning point of a free vibration."""
    decay, damped = damping * omega, omega * np.sqrt(1 - damping**2)
    phase = np.arctan2(velocity * damped, omega**2 * displacement + decay * velocity) % np.pi
    swing = displacement * np.cos(phase) + (velocity + decay * displacement) / damped * np.sin(phase)
    return np.abs(swing) * np.exp(-decay * phase / damped)
