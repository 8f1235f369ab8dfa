"""What an `event-set` job answers. Each interval is the 90% one from the models' error, null without any."""

from typing import Literal

from fragilis.exposure.groups import GroupLabel
from fragilis.loss.answers import TypeLoss
from fragilis.loss.casualties import Casualties
from fragilis.loss.exclusions import Exclusion
from fragilis.schema import Result


class ReturnPeriodLoss(Result):
    return_period: float
    """In years: 1 over the annual rate of earthquakes that cost this much or more."""
    loss: float | None
    """Null where the events do not reach so rare a loss."""
    low: float | None
    high: float | None
    """The 90% interval from the models' error."""


class EventLoss(Result):
    event: str
    """A rupture's name or number, or a field's event id."""
    annual_rate: float
    magnitude: float | None
    loss: float
    """The mean, should it happen."""
    std: float
    """From its shaking and from which buildings are damaged, without the models' error."""
    low: float | None
    high: float | None
    """The 90% interval of the mean, from the models' error."""
    share: float
    """Of the average annual loss."""


class EventGroup(GroupLabel):
    buildings: float
    value: float
    average_annual_loss: float | None
    """Null where none of the group's buildings is assessed."""
    annual_loss_by_type: dict[str, TypeLoss] = {}
    """Each type of cost with its average annual loss, and their `total`."""
    casualties_per_year: dict[str, Casualties] = {}


class EventSetResult(Result):
    kind: Literal["event-set"] = "event-set"
    buildings: float
    """How many were assessed."""
    value: float
    """Their replacement cost."""
    average_annual_loss: float
    """The sum over the events of their mean loss times their rate."""
    annual_loss_interval: tuple[float, float] | None
    """90%, from the models' error."""
    standard_error: float
    """Of the average annual loss, from the finite number of fields, or of years."""
    annual_loss_by_type: dict[str, TypeLoss] = {}
    """Each type of cost with its average annual loss, and their `total`."""
    casualties_per_year: dict[str, Casualties] = {}
    """The annual mean of each kind of casualty."""
    annual_rate: float
    """Of all the events together."""
    fields: int
    """How many fields of shaking the result rests on."""
    return_periods: list[ReturnPeriodLoss]
    """The loss that one earthquake reaches or passes once in each period."""
    events: list[EventLoss]
    """The event loss table, with the largest share first."""
    groups: list[EventGroup]
    """The same for each group."""
    excluded: list[Exclusion]
    """The buildings that could not be assessed, by reason. They are in no other figure."""
    notes: list[str]
    """What was assumed, interpolated or left out."""
    currency: str | None = None
    """That of all the amounts, where the inventory states it."""
    warnings: list[str] = []
    """Those of the ruptures, models and uploads that the answer rests on, the gravest first."""
