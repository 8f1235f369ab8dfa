"""The tables of a validation job."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from fragilis.views.display import (
    INTERVAL,
    DisplayTable,
    Numeral,
    Summary,
    estimate_cells,
    interval,
    rounded,
    table_of,
)
from fragilis.views.headlines.curves import validation_headlines

if TYPE_CHECKING:
    from fragilis.updating.validation.results import CandidateScore, GroupCheck, ValidationResult

MOST_LISTED = 20


def validation_summary(result: ValidationResult) -> Summary:
    ranking = [
        {
            "Candidate": one.name,
            "Log score": _give_or_take(one.log_score, one.standard_error),
            "Standard error": _give_or_take(one.standard_error, one.standard_error),
            "Behind the best": _give_or_take(abs(one.difference) if place else None, one.difference_error),
            "Standard error of that": _give_or_take(one.difference_error, one.difference_error),
        }
        for place, one in enumerate(result.candidates)
    ]
    legend = [
        f"Buildings: {result.buildings:,}. Places: {result.places:,}. Earthquakes: {result.earthquakes:,}.",
        "The log score is the mean log of the probability given to the damage observed. Zero is perfect.",
    ]
    best, *others = result.candidates
    tables = [table_of("Scores", ranking, legend), *_overall(best)]
    checks = [*_by_group(best), *(table for one in others for table in (*_overall(one), *_by_group(one)))]
    return Summary(tables, result.warnings, result.notes, checks, validation_headlines(result))


def _overall(candidate: CandidateScore) -> list[DisplayTable]:
    biases = [
        {
            "Class": bias.building_class,
            "State": bias.state,
            "Median": bias.median,
            "Best fit": bias.fitted_median,
            **estimate_cells("Ratio", bias.ratio, bias.ratio_interval),
        }
        for bias in candidate.biases
    ]
    return [
        _shares(f"Shares that reached each state: {candidate.name}", [candidate.total]),
        table_of(
            f"Bias of each median: {candidate.name}",
            biases,
            ["The ratio is the median over the best fit. Above 1, the model predicts too little damage."],
        ),
    ]


def _by_group(candidate: CandidateScore) -> Iterator[DisplayTable]:
    sorts = {"class": candidate.classes, "earthquake": candidate.earthquakes, "place": candidate.places}
    for sort, groups in sorts.items():
        if len(groups) > 1:
            yield _shares(f"By {sort}: {candidate.name}", groups)


def _shares(title: str, groups: Sequence[GroupCheck]) -> DisplayTable:
    rows = [
        {
            "Of": group.name if len(groups) > 1 and not index else "",
            "Buildings": float(group.buildings) if len(groups) > 1 and not index else Numeral(),
            "Log score": group.log_score if len(groups) > 1 and not index else Numeral(),
            "State": share.state,
            "Observed": _percents(*share.observed),
            "Predicted": Numeral(f"{rounded(100 * share.predicted, [100 * end for end in share.interval])}%"),
            INTERVAL: Numeral(f"{interval([100 * end for end in share.interval])}%"),
            "Holds": share.holds,
        }
        for group in groups[:MOST_LISTED]
        for index, share in enumerate(group.shares)
    ]
    more = [f"These are the {MOST_LISTED} largest; the result has more."] * (len(groups) > MOST_LISTED)
    return table_of(title, rows, more)


def _give_or_take(value: float | None, error: float | None) -> Numeral | None:
    return rounded(value, (-error, error) if error else None)


def _percents(*shares: float) -> Numeral:
    return Numeral(" to ".join(dict.fromkeys(f"{share:.1%}" for share in shares)))
