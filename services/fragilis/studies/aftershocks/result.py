"""What an aftershock job gives."""

from fragilis.curves.model import FragilityModel
from fragilis.schema import Result


class CapacityChange(Result):
    """What being in one state does to the capacity for a worse one."""

    present: str
    state: str
    frames: int
    ratio: float
    """The damaged frames' median over that of the same frames intact, under the same second records."""
    ratio_interval: tuple[float, float] | None
    """Its 90% interval, from sampling alone."""


class FirstShock(Result):
    """The frames that the first record left in one state."""

    state: str
    frames: int
    median_level: float
    """Of the first record."""
    median_damage: float


class AftershockResult(Result):
    model: FragilityModel
    """The intact building under the second records."""
    damaged: dict[str, FragilityModel]
    """For each state that the first record left, the curves under the second. States up to it are certain.
    Their median is 1e-8. A state has a model only if at least three frames were left in it."""
    first_shocks: list[FirstShock]
    """The frames that the first record left in each state."""
    changes: list[CapacityChange]
    """These and `first_shocks` are always as simulated, never calibrated."""
    analyses: int
    """How many structural analyses were run."""
    warnings: list[str]
    """What may make the result unfit for use."""
