"""One frame through one record: the step and its subdivision, collapse, and free vibration."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray, IntArray
from fragilis.errors import InputError, TooLargeError
from fragilis.memo import once_each
from fragilis.motion.records import Record
from fragilis.structure.solver import kernel
from fragilis.structure.solver.condensation import COLLAPSE_DRIFT, CondensedFrame
from fragilis.structure.solver.hinges import aligned, copy_state
from fragilis.structure.solver.recorder import BLOCK, Recorder, empty_trace
from fragilis.structure.solver.response import HingeStates, Outcome, Response

MAX_STEPS = 4_000_000
MAX_SWEEPS = 20_000
STEPS_PER_PERIOD, STEPS_PER_INFILLED_PERIOD = 80, 40
LONGEST_STEP, SHORTEST_STEP = 0.01, 0.0005

_MEAN_SWEEPS, _SPARE_SWEEPS = 500, 500_000
"""A whole run's allowance, which keeps a nearly singular frame from running for hours. Three is usual."""
_SUBDIVISION, _SUBDIVISION_DEPTH = 4, 3
_LONGEST_FREE_SPELL, _MAX_FREE_SPELLS = 20.0, 10
_STILL_GROWING = 1.001
_STILL, _MAX_SETTLING_SPELLS = 1e-6, 50
"""A frame is still once it sways by less than this share of its height."""
_KEPT_STEPPERS = 8
_NO_TRACE = empty_trace(0, 0, 0)


def default_time_step(condensed: CondensedFrame) -> float:
    """The longest step taken unless another is asked for."""
    step = min(
        condensed.bare_period / STEPS_PER_PERIOD, float(condensed.periods[0]) / STEPS_PER_INFILLED_PERIOD
    )
    return min(max(step, SHORTEST_STEP), LONGEST_STEP)


def step_count(
    condensed: CondensedFrame, record: Record, time_step: float | None = None, free_periods: float = 2.0
) -> int:
    """The steps in the record and one spell of free vibration. Raises InputError if they are too many."""
    step = record.time_step / _steps_per_sample(condensed, record, time_step)
    steps = (record.duration + record.time_step + _free_spell(condensed, free_periods)) / step
    if not steps <= MAX_STEPS:
        raise TooLargeError(f"record {record.name}: the analysis would take more than {MAX_STEPS:,} steps")
    return math.ceil(steps)


def _steps_per_sample(condensed: CondensedFrame, record: Record, time_step: float | None) -> int:
    """No sample of the record is ever skipped."""
    longest = default_time_step(condensed) if time_step is None else time_step
    if not (longest > 0 and 0 < record.time_step < math.inf):
        raise InputError(f"record {record.name}: time steps must be positive")
    return max(math.ceil(min(record.time_step / longest, MAX_STEPS + 1) - 1e-6), 1)


def time_history(
    condensed: CondensedFrame,
    record: Record,
    time_step: float | None = None,
    histories: bool = False,
    *,
    watched: Sequence[int] = (),
    keep_every: int = 1,
    free_periods: float = 2.0,
    after: "Aftermath | None" = None,
) -> Response:
    """Shake the frame with `record`, in steps no longer than `time_step`, then let it vibrate freely.

    Free vibration goes on in spells of `free_periods` first-mode periods while a peak drift still grows.
    With `histories`, the response also has its energy balance, and its state at every `keep_every`-th
    sample of the record, with that of the `watched` hinges. `after` an earlier record, the frame starts as
    that left it, and the response's peaks and energies are those of both records.
    """
    if after and (histories or after.run.condensed is not condensed):
        raise ValueError("an aftermath serves only its own frame, and gives no histories")
    recording = (keep_every * record.time_step, watched) if histories else None
    run, outcome, step = _shaken(condensed, record, time_step, free_periods, recording, after)
    return run.response(outcome, step)


class Aftermath(NamedTuple):
    """A frame at rest after a record. It can be shaken again any number of times."""

    response: Response
    run: "_Run"


def aftermath(condensed: CondensedFrame, record: Record, time_step: float | None = None) -> Aftermath:
    """Shake the frame as `time_history` does, and then wait until it is still."""
    run, outcome, step = _shaken(condensed, record, time_step, 2.0)
    stillness = np.zeros(math.ceil(_free_spell(condensed, 2.0) / step) + 1)
    for _ in range(_MAX_SETTLING_SPELLS):
        speed = np.abs(run.floors.velocity).max() * condensed.bare_period / (2 * np.pi)
        force = np.abs(run.floors.acceleration).max() * (condensed.bare_period / (2 * np.pi)) ** 2
        if outcome != "survived" or max(speed, force) < _STILL * run.floors.storey_height.sum():
            break
        outcome = run.advance(stillness, step)
    return Aftermath(run.response(outcome, step), run)


def _shaken(
    condensed: CondensedFrame,
    record: Record,
    time_step: float | None,
    free_periods: float,
    recording: tuple[float, Sequence[int]] | None = None,
    after: Aftermath | None = None,
) -> tuple["_Run", Outcome, float]:
    if len(record.acceleration) == 0 or not np.isfinite(record.acceleration).all():
        raise InputError(f"record {record.name}: it needs accelerations, and all of them finite")
    steps = step_count(condensed, record, time_step, free_periods)
    cuts = _steps_per_sample(condensed, record, time_step)
    step = record.time_step / cuts
    ground = _refine(np.concatenate([record.acceleration, [0.0]]), cuts)
    run = _Run(condensed, float(ground[0]), _SPARE_SWEEPS + _MEAN_SWEEPS * steps)
    if after:
        run.take_up(after.run, float(ground[0]))
        if after.response.outcome != "survived":
            return run, after.response.outcome, step
    if recording:
        run.recorder = Recorder(condensed, run.floors, float(ground[0]), *recording)
    outcome = run.advance(ground, step)
    stillness = np.zeros(math.ceil(_free_spell(condensed, free_periods) / step) + 1)
    for _ in range(_MAX_FREE_SPELLS):
        if outcome != "survived":
            break
        before = run.floors.peak_drift.copy()
        outcome = run.advance(stillness, step)
        if (run.floors.peak_drift <= _STILL_GROWING * before).all():
            break
    return run, outcome, step


def _free_spell(condensed: CondensedFrame, periods: float) -> float:
    return min(periods * condensed.bare_period, _LONGEST_FREE_SPELL)


def _refine(samples: FloatArray, cuts: int) -> FloatArray:
    """Straight lines between the samples, with `cuts` steps to each."""
    if cuts == 1:
        return samples
    between = (np.arange(cuts) / cuts)[:, None] * (samples[1:] - samples[:-1]) + samples[:-1]
    return np.concatenate([between.T, samples[-1]], axis=None)


@once_each
def _steppers(condensed: CondensedFrame) -> dict[float, kernel.Stepper]:
    """Those that the frame's runs have needed, by their time steps."""
    return {}


@once_each
def _at_rest(condensed: CondensedFrame) -> FloatArray:
    """The floors under gravity alone: a row for each field of `kernel.Floors`."""
    displacement = condensed.rest_displacement(condensed.under_gravity.hinges["rotation"])
    rows = np.zeros((len(kernel.Floors._fields), len(displacement)))
    floors = kernel.Floors(*rows)
    floors.mass[:], floors.storey_height[:] = condensed.frame.floor_masses, condensed.frame.storey_heights
    floors.displacement[:], floors.peak_displacement[:] = displacement, np.abs(displacement)
    floors.peak_drift[:] = np.abs(condensed.storey_drift(displacement))
    return rows


@once_each
def _axial_failures(condensed: CondensedFrame) -> FloatArray:
    return condensed.hinges.axial_failure_rotation


def _stepper(condensed: CondensedFrame, time_step: float) -> kernel.Stepper:
    """Newmark's effective stiffness, inverted once, and what follows from it."""
    stiffness, masses = condensed.stiffness, condensed.frame.floor_masses
    count, floors = stiffness.coupling.shape
    length = len(condensed.under_gravity.moment)
    gain = 1 + 2 * condensed.stiffness_damping / time_step
    inertia = np.diag(masses * (4 / time_step**2 + 2 * condensed.mass_damping / time_step))
    flexibility = np.linalg.inv(inertia + gain * stiffness.lateral - stiffness.geometric)
    moments = np.zeros((floors, length))
    moments[:, :count] = stiffness.coupling.T
    following = stiffness.coupling @ flexibility
    relief = (-gain * following) @ moments
    relief[:, :count] += stiffness.hinge
    relief[:, count : count + floors] = -following
    return kernel.Stepper(
        time_step=float(time_step),
        mass_damping=condensed.mass_damping,
        stiffness_damping=condensed.stiffness_damping,
        drift_limit=COLLAPSE_DRIFT,
        max_sweeps=MAX_SWEEPS,
        displacement_per_force=np.ascontiguousarray(flexibility, dtype=np.float64),
        displacement_per_velocity=2 * condensed.stiffness_damping * stiffness.lateral @ flexibility,
        moment_per_displacement=aligned(moments),
        relief_per_rotation=aligned(relief),
    )


class _Run:
    """The changing state of one analysis, and what to do each time that the kernel stops."""

    def __init__(self, condensed: CondensedFrame, ground: float, sweeps: int) -> None:
        self.condensed = condensed
        self.state = copy_state(condensed.under_gravity)
        self.state.tally["sweeps_left"] = sweeps
        self.floors = kernel.Floors(*_at_rest(condensed).copy())
        self.floors.acceleration[:] = -ground
        self.recorder: Recorder | None = None
        self.time = 0.0
        self.subdivided_steps = 0
        self._reversals: list[tuple[IntArray, FloatArray]] = []

    def take_up(self, earlier: "_Run", ground: float) -> None:
        """Go on from a copy of another run's state."""
        sweeps = self.state.tally["sweeps_left"].copy()
        self.state = copy_state(earlier.state)
        self.state.tally["sweeps_left"] = sweeps
        self.floors = kernel.Floors(*(each.copy() for each in earlier.floors))
        self.floors.acceleration[:] -= ground
        self._reversals = list(earlier._reversals)

    def advance(self, ground: FloatArray, time_step: float, depth: int = 0) -> Outcome:
        """Step through `ground`, whose first value is the present one."""
        while len(ground) > 1:
            done, stop = self._march(ground, time_step)
            ground = ground[done:]
            if stop == kernel.DRIFT_LIMIT:
                return "sidesway-collapse" if np.isfinite(self.floors.displacement).all() else "unconverged"
            if stop == kernel.AXIAL_FAILURE and self._storey_has_lost_its_columns():
                return "axial-collapse"
            if stop == kernel.LOG_FULL:
                self._empty_log()
            if stop == kernel.UNCONVERGED:
                if depth == _SUBDIVISION_DEPTH:
                    return "unconverged"
                self.subdivided_steps += depth == 0
                outcome = self.advance(_refine(ground[:2], _SUBDIVISION), time_step / _SUBDIVISION, depth + 1)
                if outcome != "survived":
                    return outcome
                ground = ground[1:]
        return "survived"

    def _march(self, ground: FloatArray, time_step: float) -> tuple[int, int]:
        steppers = _steppers(self.condensed)
        if (stepper := steppers.get(time_step)) is None:
            if len(steppers) >= _KEPT_STEPPERS:
                steppers.clear()
            stepper = steppers[time_step] = _stepper(self.condensed, time_step)
        if self.recorder is None:
            done, stop = kernel.march(self.state, self.floors, stepper, ground, _NO_TRACE)
        else:
            done, stop = kernel.march(
                self.state, self.floors, stepper, ground[: BLOCK + 1], self.recorder.trace
            )
            self.recorder.add(self.time, time_step, ground[: done + 1])
        self.time += done * time_step
        return done, stop

    def _storey_has_lost_its_columns(self) -> bool:
        """Whether half the columns of some storey have failed in shear and can carry no more weight."""
        self.state.tally["axial_failure"] = 0
        frame = self.condensed.frame
        ends, peaks = 2 * frame.storeys * (frame.bays + 1), self.state.sides["peak"]
        failed = np.maximum(peaks[:ends, 0], peaks[:ends, 1]) >= _axial_failures(self.condensed)[:ends]
        columns = (failed[::2] | failed[1::2]).reshape(frame.storeys, -1)
        return bool(2 * columns.sum(axis=1).max() >= frame.bays + 1)

    def _empty_log(self) -> None:
        log = self.state.reversals[: self.state.tally["reversals"][0]]
        self._reversals.append((log["hinge"].copy(), log["rotation"].copy()))
        self.state.tally["reversals"] = 0

    def response(self, outcome: Outcome, time_step: float) -> Response:
        condensed, floors, hinges = self.condensed, self.floors, self._hinge_states()
        return Response(
            outcome=outcome,
            end_time=self.time,
            time_step=time_step,
            subdivided_steps=self.subdivided_steps,
            peak_storey_drift=floors.peak_drift,
            peak_roof_drift=float(floors.peak_displacement[-1] / floors.storey_height.sum()),
            peak_floor_displacement=floors.peak_displacement,
            peak_floor_acceleration=floors.peak_acceleration,
            residual_storey_drift=condensed.storey_drift(condensed.rest_displacement(hinges.final_rotation)),
            hinges=hinges,
            energy=self.recorder.energy(float(hinges.energy.sum())) if self.recorder else None,
            histories=self.recorder.histories() if self.recorder else None,
        )

    def _hinge_states(self) -> HingeStates:
        self._empty_log()
        state, count = self.state, len(self.state.hinges)
        moments, strength = np.empty((2, count, 2))
        moments[:, 0], moments[:, 1] = state.largest_moment[:count], -state.smallest_moment[:count]
        kernel.strength_at_peaks(state.hinges, state.sides, strength)
        return HingeStates(
            peak_rotation=state.sides["peak"].copy(),
            extreme_moment=moments,
            strength=strength,
            final_rotation=state.hinges["rotation"].copy(),
            energy=state.hinges["energy"].copy(),
            intact_energy=state.hinges["intact_energy"].copy(),
            reversal_hinge=np.concatenate([hinges for hinges, _ in self._reversals]),
            reversal_rotation=np.concatenate([rotations for _, rotations in self._reversals]),
        )
