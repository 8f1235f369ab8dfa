"""What a retrofit job gives."""

from typing import Literal

from fragilis.curves.model import FragilityModel
from fragilis.exposure.groups import GroupLabel
from fragilis.loss.exclusions import Exclusion
from fragilis.schema import Result


class AnnualDeaths(Result):
    """Rough. Each interval is the 90% one of the rates of death, which before and after share."""

    before: float
    after: float
    avoided: float
    before_interval: tuple[float, float]
    after_interval: tuple[float, float]
    avoided_interval: tuple[float, float]


class Appraisal(Result):
    """Of strengthening some buildings. Amounts are means over the models' errors."""

    buildings: float
    cost: float
    annual_loss_before: float
    annual_loss_after: float
    annual_deaths: AnnualDeaths | None
    """Null without occupants, or where a model has no rates of death."""
    benefit: float
    """The present value of the losses that are avoided, and of the deaths if they are priced."""
    benefit_cost_ratio: float
    ratio_interval: tuple[float, float] | None
    """90%. Null, as is the probability, where nothing states any uncertainty."""
    probability_above_one: float | None
    """That the benefit to be expected from the true curves exceeds the cost."""


class Candidate(Appraisal, GroupLabel):
    """One option for the buildings of one class in one group."""

    option: str


class OptionResult(Result):
    name: str
    models: dict[str, FragilityModel]
    """The simulated curves of each class after the work."""
    total: Appraisal | None
    """For all the buildings that it applies to. Null if there are none."""


class Programme(Result):
    """The choice that gives the most benefit within the budget. No building takes two options."""

    budget: float
    choices: list[Candidate]
    """A choice may hold only part of its group, which then counts as average for the group."""
    total: Appraisal | None
    """Null if the budget buys nothing of benefit."""


class RetrofitResult(Result):
    kind: Literal["retrofit"] = "retrofit"
    models: dict[str, FragilityModel]
    """The simulated curves of each class as it stands. One building goes by `building`."""
    options: list[OptionResult]
    """Each option's curves after the work, and its benefit over cost in all."""
    ranking: list[Candidate]
    """By benefit over cost, the best first."""
    programme: Programme | None
    """With a `budget`, the choice that gives the most benefit within it."""
    present_value_factor: float
    """What 1 a year is worth today, over the life."""
    excluded: list[Exclusion]
    """Buildings that an option is for, but whose risk cannot be assessed."""
    analyses: int
    """How many structural analyses were run."""
    reused: list[str]
    """The ids of the models that earlier jobs derived."""
    notes: list[str] = []
    """What was assumed, interpolated or left out."""
    currency: str | None = None
    """That of all the amounts, where the inventory states it."""
    warnings: list[str] = []
    """What may make the result unfit for use."""
