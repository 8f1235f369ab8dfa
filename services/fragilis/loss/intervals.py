"""How far a total loss could be off through the error of its curves alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.curves.mean_curves import VERSIONS, MeanCurves
from fragilis.curves.model import FragilityModel
from fragilis.curves.model_error import SharedErrors
from fragilis.loss.portfolio import Share
from fragilis.streams import stream

Interval = tuple[float, float]


@dataclass(frozen=True)
class Departures:
    """What each version of one model adds to the estimate. None if the model states no uncertainty."""

    model: FragilityModel
    amounts: FloatArray | None


def departures_of(
    shares: Sequence[Share], totals: Callable[[Share, MeanCurves], FloatArray], over_versions: bool
) -> list[Departures]:
    """`totals` gives a share's loss under each version of its curves, and last under the central ones."""
    found = []
    for share in shares:
        curves, amounts = MeanCurves(share.model, over_versions=True), None
        if curves.versions is not None:
            *by_version, central = totals(share, curves)
            spread = np.array(by_version)[np.arange(VERSIONS) * len(by_version) // VERSIONS]
            amounts = spread - (np.mean(by_version) if over_versions else central)
        found.append(Departures(share.model, amounts))
    return found


def total_interval(loss: float, departures: Sequence[Departures], most: float = np.inf) -> Interval | None:
    """The 90% interval. Each model varies as a whole: with the others of its family, or else alone."""
    drawn = _drawn(departures, range(len(departures)))
    return _around(loss, drawn.sum(axis=0), 0, most) if _any_vary(departures) else None


def change_interval(
    change: float, before: Sequence[Departures], after: Sequence[Departures]
) -> Interval | None:
    """That of after less before. A model that serves on both sides has the same error on both."""
    both = [*before, *after]
    ids = [one.model.id for one in both]
    drawn = _drawn(both, [ids.index(id) for id in ids])
    changes = drawn[len(before) :].sum(axis=0) - drawn[: len(before)].sum(axis=0)
    return _around(change, changes, -np.inf, np.inf) if _any_vary(both) else None


def _any_vary(departures: Sequence[Departures]) -> bool:
    return any(one.amounts is not None for one in departures)


def _drawn(departures: Sequence[Departures], streams: Sequence[int]) -> FloatArray:
    """(models, VERSIONS): each column is one equally likely state of all the errors."""
    drawn = np.zeros((len(departures), VERSIONS))
    if not _any_vary(departures):
        return drawn
    scores = SharedErrors([one.model for one in departures]).scores(VERSIONS, stream(0, "shared errors"))
    for index, (one, number) in enumerate(zip(departures, streams, strict=True)):
        if one.amounts is not None and one.model.model_error:
            drawn[index] = np.sort(one.amounts)[scores[:, index].argsort().argsort()]
        elif one.amounts is not None:
            drawn[index] = stream(0, "loss interval", number).permutation(one.amounts)
    return drawn


def _around(estimate: float, departures: FloatArray, least: float, most: float) -> Interval:
    low, high = np.clip(estimate + np.quantile(departures, (0.05, 0.95)), least, most).tolist()
    return low, high
