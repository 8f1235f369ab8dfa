"""The floors' part of a step, compiled: Newmark's average-acceleration rule, for eight floors at a time."""

from typing import NamedTuple

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.structure.solver.lane_records import copy_fields, eight, in_lanes, one, zeros
from fragilis.structure.solver.lanes import WIDTH, any_true, load, preceding, spread, store
from fragilis.structure.solver.state import Floors, Row, Rows, Stepper, allocating, inner

_FLOORS = in_lanes(*Floors._fields, "force")
_INFLUENCE = in_lanes("per_force", "per_velocity")
_WIDTH = np.uint64(WIDTH)


class Stack(NamedTuple):
    """The floors in groups of eight. Those that fill up the last group have no mass, and never move."""

    floors: int
    groups: Rows
    influences: Rows
    """For each group in turn, the displacement that each floor causes in it."""
    time_step: float
    mass_damping: float
    stiffness_damping: float
    drift_limit: float


@inner
def floor_at(groups: Rows, index: int) -> Row:
    return one(groups[np.uint64(index) // _WIDTH], np.uint64(index) % _WIDTH)


@allocating
def stack_up(floors: Floors, stepper: Stepper) -> Stack:
    count = len(floors.mass)
    places = -(-count // WIDTH)
    groups, influences = zeros(places, _FLOORS), zeros(places * count, _INFLUENCE)
    eight(groups[places - 1]).storey_height = np.inf
    for index in range(count):
        floor = floor_at(groups, index)
        floor.mass, floor.storey_height = floors.mass[index], floors.storey_height[index]
        floor.displacement, floor.velocity = floors.displacement[index], floors.velocity[index]
        floor.acceleration, floor.peak_drift = floors.acceleration[index], floors.peak_drift[index]
        floor.peak_displacement = floors.peak_displacement[index]
        floor.peak_acceleration = floors.peak_acceleration[index]
        for cause in range(count):
            influence = one(influences[(index >> 3) * count + cause], index & 7)
            influence.per_force = stepper.displacement_per_force[cause, index]
            influence.per_velocity = stepper.displacement_per_velocity[cause, index]
    dampings = stepper.mass_damping, stepper.stiffness_damping
    return Stack(count, groups, influences, stepper.time_step, dampings[0], dampings[1], stepper.drift_limit)


@inner
def unstack(groups: Rows, floors: Floors) -> None:
    for index in range(len(floors.mass)):
        floor = floor_at(groups, index)
        floors.displacement[index], floors.velocity[index] = floor.displacement, floor.velocity
        floors.acceleration[index], floors.peak_drift[index] = floor.acceleration, floor.peak_drift
        floors.peak_displacement[index] = floor.peak_displacement
        floors.peak_acceleration[index] = floor.peak_acceleration


@allocating
def spare_groups(stack: Stack) -> Rows:
    return zeros(len(stack.groups), _FLOORS)


@inner
def copy_groups(target: Rows, source: Rows) -> None:
    for place in range(len(source)):
        copy_fields(eight(target[place]), eight(source[place]))


@inner
def predict(stack: Stack, ground_change: float, sway: FloatArray, first: int) -> None:
    """Find the floors' increments with every hinge locked.

    `sway` receives them too, from `first` onwards, with the viscous part that the hinges' moments feel.
    """
    momentum_factor = 4.0 / stack.time_step + 2.0 * stack.mass_damping
    for place in range(len(stack.groups)):
        floor = eight(stack.groups[place])
        floor.force = floor.mass * (
            momentum_factor * floor.velocity + 2.0 * floor.acceleration - ground_change
        )
    for place in range(len(stack.groups)):
        floor, increment = eight(stack.groups[place]), spread(0.0)
        for index in range(stack.floors):
            cause = floor_at(stack.groups, index)
            influence = eight(stack.influences[np.uint64(place * stack.floors + index)])
            increment += cause.force * influence.per_force + cause.velocity * influence.per_velocity
        floor.increment = increment
        velocity_change = 2.0 / stack.time_step * increment - 2.0 * floor.velocity
        store(sway, first + place * WIDTH, increment + stack.stiffness_damping * velocity_change)


@inner
def take_from_hinges(groups: Rows, trial: FloatArray, first: int) -> None:
    """Move the displacement that hinges have added out of its slots, which begin at `first`."""
    for place in range(len(groups)):
        eight(groups[place]).increment += load(trial, first + place * WIDTH)
        store(trial, first + place * WIDTH, spread(0.0))


@inner
def advance(stack: Stack, ground: float) -> bool:
    """Move the floors to the end of the solved step. False once a storey passes the drift limit."""
    rate = 2.0 / stack.time_step
    below, is_standing = spread(0.0), True
    for place in range(len(stack.groups)):
        floor = eight(stack.groups[place])
        velocity = rate * floor.increment - floor.velocity
        acceleration = rate * (velocity - floor.velocity) - floor.acceleration
        displacement = floor.displacement + floor.increment
        drift = abs(displacement - preceding(below, displacement)) / floor.storey_height
        floor.displacement = below = displacement
        floor.velocity, floor.acceleration = velocity, acceleration
        floor.peak_drift = max(floor.peak_drift, drift)
        floor.peak_displacement = max(floor.peak_displacement, abs(displacement))
        floor.peak_acceleration = max(floor.peak_acceleration, abs(acceleration + ground))
        is_standing &= not any_true(~(drift < stack.drift_limit))
    return is_standing
