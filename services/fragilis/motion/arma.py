"""ARMA(2,1) motions from a Kanai-Tajimi soil: Singhal and Kiremidjian (1997), Section 3.4."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fragilis.arrays import FloatArray
from fragilis.compiled import njit
from fragilis.motion.intensity import measure, scale_to
from fragilis.motion.records import Record
from fragilis.motion.shaping import (
    MID_PHASE,
    TIME_STEP,
    correct_baseline,
    envelope,
    frequencies,
    sample_times,
)

FREQUENCY_FALL = 0.7
"""The fall of ln(omega_g) over one strong-motion duration, as slower waves arrive.

Our choice: the rate of zero crossings then falls about as it does in the FEMA P695 far-field records.
"""
STEERED_PERIODS = np.geomspace(0.05, 5.0, 15)
BURST_TIME = 0.06
"""In seconds; our choice."""
_TILTED = (2 * np.pi * 0.2, 2 * np.pi * 10)
_KNOTS = np.linspace(0, 1, 24)
_DURATION_TOLERANCE = 0.01


class Arma(NamedTuple):
    """a[k] - phi1 a[k-1] - phi2 a[k-2] = e[k] - theta e[k-1]: eq. 3.13. Each may vary with time."""

    phi1: FloatArray
    phi2: FloatArray
    theta: FloatArray

    @property
    def variance(self) -> FloatArray:
        """That of the stationary process, for noise of unit variance: eq. 3.47."""
        phi1, phi2, theta = self
        return ((1 - phi2) * (1 + theta**2) - 2 * phi1 * theta) / ((1 + phi2) * ((1 - phi2) ** 2 - phi1**2))

    def interpolated(self, known_times: FloatArray, times: FloatArray) -> "Arma":
        return Arma(*(np.interp(times, known_times, values) for values in self))

    def simulate(self, std: FloatArray, noise: FloatArray) -> FloatArray:
        """The process of eq. 3.20 whose standard deviation follows `std`, from standard normal noise."""
        process = noise * std / np.sqrt(self.variance)
        _filter(self.phi1, self.phi2, self.theta, process)
        return process


@dataclass(frozen=True)
class Ground:
    """The filter (rad/s) and the 5-95% duration (s) of one motion."""

    omega_g: float
    zeta_g: float
    omega_f: float
    omega_h: float
    duration: float
    tilt: float = 0.0
    """The power of the frequency by which the source and the path slant the spectrum."""
    gains: tuple[float, ...] = ()
    """ln of a further filter at STEERED_PERIODS, which gives the shape of a stated earthquake."""
    bursts: float = 0.0
    """The deviation of ln(amplitude) about the envelope, drawn anew every BURST_TIME."""

    def transfer(self, length: int) -> NDArray[np.complexfloating]:
        """What shapes a motion besides the Kanai-Tajimi filter: the two corners, the gains and the tilt."""
        shared, log_omega = _shared_transfer(length, self.omega_f, self.omega_h, self.gains)
        return shared * np.exp(self.tilt * log_omega)


@lru_cache(maxsize=16)
def _shared_transfer(
    length: int, omega_f: float, omega_h: float, gains: tuple[float, ...]
) -> tuple[NDArray[np.complexfloating], FloatArray]:
    """The part that all motions of a site share, and ln of the frequency of which the tilt is a power."""
    omega = 2 * np.pi * frequencies(length)
    transfer = 1 / (1 + omega_f / (1j * omega)) ** 2 / np.sqrt(1 + (omega / omega_h) ** 4)
    if gains:
        transfer *= np.exp(np.interp(np.log(2 * np.pi / omega), np.log(STEERED_PERIODS), gains))
    return transfer, np.log(np.clip(omega, *_TILTED))


def autoregression(omega: ArrayLike, zeta: ArrayLike, step: float) -> tuple[FloatArray, FloatArray]:
    """phi1 and phi2 of an oscillator: eqs. 3.29 and 3.30, continued past critical damping."""
    angle = np.multiply(omega, step)
    decay = np.exp(-np.multiply(zeta, angle))
    return 2 * decay * np.cos(angle * np.sqrt(1 - np.square(zeta) + 0j)).real, -(decay**2)


def kanai_tajimi_arma(omega: ArrayLike, zeta: float, step: float) -> Arma:
    """The model whose samples have the covariance of a Kanai-Tajimi process: eqs. 3.29 to 3.32."""
    phi1, phi2 = autoregression(omega, zeta, step)
    angle = np.multiply(omega, step)
    sine_over_root = angle * np.sinc(angle * np.sqrt(1 - zeta**2 + 0j) / np.pi).real
    rho1 = phi1 / 2 + (1 - 4 * zeta**2) / (1 + 4 * zeta**2) * zeta * np.sqrt(-phi2) * sine_over_root
    # The roots of eq. 3.31 are each other's inverse. This form gives the smaller, and allows theta = 0.
    ratio = (phi1 - rho1 * (1 - phi2)) / (2 * rho1 * phi1 - phi1**2 + phi2**2 - 1)
    return Arma(phi1, phi2, -2 * ratio / (1 + np.sqrt(np.maximum(1 - 4 * ratio**2, 0))))


def nonstationary_motion(
    name: str, ground: Ground, rng: np.random.Generator, frequency_fall: float = FREQUENCY_FALL
) -> Record:
    """A motion of arbitrary size whose frequency falls with time, passing `omega_g` at half its energy."""
    times = sample_times(ground.duration)
    return _motion(name, ground, ground.duration, frequency_fall, rng.standard_normal(len(times)))


def stationary_motion(name: str, ground: Ground, rms: float, rng: np.random.Generator) -> Record:
    """A motion of constant frequency content with the given RMS (g) and, within 1%, the ground's duration.

    One noise's energy does not arrive as its envelope's does, so the envelope is stretched by bisection.
    """
    short, long = ground.duration / 3, ground.duration * 3
    noise = rng.standard_normal(len(sample_times(long)))
    best, least_error = None, np.inf
    for _ in range(20):
        stretch = float(np.sqrt(short * long))
        record = _motion(name, ground, stretch, 0.0, noise)
        error = measure(record, "D5_95") / ground.duration - 1
        if abs(error) < least_error:
            best, least_error = record, abs(error)
        if least_error < _DURATION_TOLERANCE:
            break
        short, long = (short, stretch) if error > 0 else (stretch, long)
    return scale_to(best or record, "RMS", rms)


def _motion(name: str, ground: Ground, duration: float, frequency_fall: float, noise: FloatArray) -> Record:
    times = sample_times(duration)
    knots = _KNOTS * times[-1]
    omega = ground.omega_g * np.exp(-frequency_fall * (knots / duration - MID_PHASE))
    arma = kanai_tajimi_arma(omega, ground.zeta_g, TIME_STEP).interpolated(knots, times)
    std = envelope(times, duration)
    if ground.bursts:
        std = std * np.exp(ground.bursts * np.interp(times / BURST_TIME, np.arange(len(noise)), noise))
    acceleration = arma.simulate(std, noise[: len(times)])
    return Record(name, TIME_STEP, correct_baseline(acceleration, ground.transfer))


@njit(cache=True, nogil=True)
def _filter(phi1: FloatArray, phi2: FloatArray, theta: FloatArray, values: FloatArray) -> None:
    """Turn noise into the process, in place."""
    last = before_last = last_noise = 0.0
    for k in range(len(values)):
        noise = values[k]
        values[k] = phi1[k] * last + phi2[k] * before_last + noise - theta[k] * last_noise
        last, before_last, last_noise = values[k], last, noise
