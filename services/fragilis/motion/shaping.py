"""What every synthetic motion shares: its time step, its envelope and its baseline correction."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fragilis.arrays import FloatArray
from fragilis.motion.intensity import integrate

TIME_STEP = 0.01
LOW_CUT = 0.1
HIGH_CUT = 25.0
"""The pass band in Hz: our choice, as for a processed strong-motion record."""

MEDIAN_DURATION = float(np.exp(2.391))
DURATION_LOG_STD = 0.331
"""The 5-95% duration on firm sites: Singhal and Kiremidjian (1997), Section 3.4.2.5."""

LENGTH_OVER_DURATION = 2.0
MID_PHASE = 0.467
"""The time by which half of the envelope's energy has arrived, over the 5-95% duration."""
_DECAY = 2.041
"""alpha times the 5-95% duration, where beta is 2 alpha."""
_HALF_WAVES = np.array([[np.pi], [2 * np.pi]])


def sample_times(duration: float) -> FloatArray:
    """The times of a motion of the given 5-95% duration. They hold 99.8% of its envelope's energy."""
    return np.arange(round(LENGTH_OVER_DURATION * duration / TIME_STEP) + 1, dtype=float) * TIME_STEP


def envelope(times: FloatArray, duration: float) -> FloatArray:
    """exp(-alpha t) - exp(-beta t), with a peak of 1: Singhal and Kiremidjian (1997), eq. 3.35.

    A duration fixes one of the two rates; we take beta = 2 alpha. The energy that has arrived is
    then 4u^3 - 3u^4, with u = 1 - exp(-alpha t).
    """
    decay = np.exp(-_DECAY * times / duration)
    return 4 * decay * (1 - decay)


def padded_length(count: int) -> int:
    """A length for Fourier transforms at which a filter's ringing does not wrap around."""
    return 1 << (count + round(1.5 / (LOW_CUT * TIME_STEP))).bit_length()


def correct_baseline(
    acceleration: FloatArray, transfer: Callable[[int], NDArray[np.complexfloating]] | None = None
) -> FloatArray:
    """A motion at TIME_STEP, cut to the pass band, that starts at rest and ends at rest where it began.

    The band's edges are fourth-order Butterworth filters run both ways, as in the report's Section 3.4.3.2.
    `transfer` gives a further filter for the same pass, at the `frequencies` of the length that it is given.
    """
    count = len(acceleration)
    length = padded_length(count)
    spectrum = np.fft.rfft(acceleration, length)
    spectrum[0] = 0
    spectrum[1:] *= _pass_band(length) * transfer(length) if transfer else _pass_band(length)
    return _bring_to_rest(np.fft.irfft(spectrum, length), count)


def frequencies(length: int) -> FloatArray:
    """Those of a Fourier transform of this length, in Hz, without zero."""
    return np.fft.rfftfreq(length, TIME_STEP)[1:].astype(float)


@lru_cache(maxsize=8)
def _pass_band(length: int) -> FloatArray:
    frequency = frequencies(length)
    return 1 / ((1 + (LOW_CUT / frequency) ** 8) * (1 + (frequency / HIGH_CUT) ** 8))


def _bring_to_rest(periodic: FloatArray, count: int) -> FloatArray:
    """The first `count` samples of a periodic motion, led from rest and back to it by slow waves.

    A filter run both ways sets the ground moving before the shaking starts. Cut off there, the motion
    would drift. The waves act on its first and last thirds, and leave the displacement between as it was.
    """
    velocity = integrate(periodic, TIME_STEP)
    velocity -= velocity.sum() / len(velocity)
    displacement = integrate(velocity, TIME_STEP)
    phase, third = np.arange(count) / (count - 1), count // 3
    wanted = velocity[third - 1], displacement[third - 1] - displacement.sum() / len(displacement)
    acceleration = periodic[:count] * np.minimum(1, np.minimum(phase / 0.002, (1 - phase) / 0.05))
    waves = np.sin(np.arange(third) * (_HALF_WAVES / (third - 1)))
    over_third, over_all = _final_movement(third), _final_movement(count)
    per_movement = np.linalg.inv(waves @ over_third.T)
    acceleration[:third] += (wanted - over_third @ acceleration[:third]) @ per_movement @ waves
    acceleration[-third:] -= over_all @ acceleration @ per_movement @ waves
    return acceleration


def _final_movement(count: int) -> FloatArray:
    """What each of `count` accelerations adds to the last velocity and displacement of `integrate`."""
    weights = np.empty((2, count))
    weights[0], weights[1] = TIME_STEP, np.arange(count - 1.0, -1.0, -1.0) * TIME_STEP**2
    weights[0, 0] = weights[0, -1] = TIME_STEP / 2
    weights[1, 0], weights[1, -1] = (count - 1.5) / 2 * TIME_STEP**2, TIME_STEP**2 / 4
    return weights
