"""The buildings that could not be assessed, and why."""

import numpy as np

from fragilis.arrays import BoolArray, FloatArray
from fragilis.errors import InputError
from fragilis.exposure.groups import Groups
from fragilis.hazard.kinds import SWAPPED
from fragilis.loss.portfolio import NO_RULE_MET, Portfolio, Reason
from fragilis.schema import Result

LISTED = 20


class Exclusion(Result):
    reason: str
    """`outside the hazard`, `no model`, `no value`, `no loss ratios`, or such as `no contents cost`."""
    buildings: float
    value: float
    """Of those that have one."""
    classes: list[str | None]
    """The commonest 20."""
    ids: list[str]
    """The first 20. The results by building list them all."""


def exclusions(portfolio: Portfolio) -> list[Exclusion]:
    found = []
    for reason in list(Reason)[1:] if portfolio.excludes else ():
        rows = portfolio.rows[portfolio.reasons == reason]
        if len(rows):
            left = portfolio.inventory.buildings.select("class", "count", "value")[rows]
            classes = left.group_by("class").len().sort("len", "class", descending=[True, False])["class"]
            found.append(
                Exclusion(
                    reason=str(reason),
                    buildings=left["count"].to_numpy().sum(),
                    value=np.nansum(left["value"].to_numpy()),
                    classes=classes.head(LISTED).to_list(),
                    ids=portfolio.inventory.buildings["id"][rows[:LISTED]].to_list(),
                )
            )
    return found


def excluded_counts(portfolio: Portfolio) -> FloatArray:
    """The buildings of each row that are not assessed: all of them or none."""
    return portfolio.numbers("count") - portfolio.count


def unassessed(portfolio: Portfolio, groups: Groups) -> BoolArray:
    """For the total and then each group, whether it has rows and yet none is assessed."""
    if not portfolio.excludes:
        return np.zeros(1 + len(groups), bool)
    is_assessed = (portfolio.reasons == 0).astype(float)
    unknown: BoolArray = (groups.sums(is_assessed) == 0) & (groups.sums(1 - is_assessed) > 0)
    return unknown


def require_any(portfolio: Portfolio) -> None:
    """Refuse a job that has no building to work on."""
    if not portfolio.all_shares:
        causes = [f"{one.reason}: {one.buildings:,.0f}" for one in exclusions(portfolio)]
        causes += [note for note in portfolio.notes if note == SWAPPED or note.startswith(NO_RULE_MET)]
        raise InputError("no building can be assessed", causes or ["none passes the filter"])
