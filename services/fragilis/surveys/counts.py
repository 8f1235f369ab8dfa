"""Counts of buildings by state, for the catalog and for a survey's summary."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

import polars as pl
from pydantic import ConfigDict, Field

from fragilis.damage import survey_scales as scales
from fragilis.damage.scales import NO_DAMAGE, PARK_ANG
from fragilis.damage.survey_scales import SCALES, SurveyScaleName
from fragilis.errors import InputError
from fragilis.schema import Result
from fragilis.surveys.query import CatalogQuery
from fragilis.surveys.survey import Survey

Grouping = Literal["event", "class", "group", "survey"]
Counted = tuple[tuple[str | None, ...], str, int]
"""The values of the columns grouped by, a label, and its number of buildings."""


class CountQuery(CatalogQuery):
    """A query of the damage catalog, and how to count what it finds."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"events": ["Northridge 1994"], "group_by": ["class"], "scale": "hazus"}]
        }
    )

    group_by: list[Grouping] = Field(default=[], max_length=4)
    """Also count for each value of these."""
    scale: SurveyScaleName | None = None
    """Count on this scale. Without it, labels stay as uploaded, and numbers become Park and Ang's states."""


class StateCounts(Result):
    key: dict[str, str | None]
    """The value of each column of `group_by`."""
    buildings: int
    states: dict[str, int]
    """Least severe first. A label that spans several states reads `low..high`."""


class CatalogCounts(Result):
    total: StateCounts
    groups: list[StateCounts]
    surveys: list[str]
    """Those that have matching observations."""
    warnings: list[str]


def state_counts(survey: Survey) -> dict[str, int]:
    """The buildings with each label. Numbers count as Park and Ang's states."""
    rows = survey.rows
    if not survey.labels:
        index = scales.damage_index(survey.kind, rows["value"].to_numpy())
        states = pl.Series([NO_DAMAGE, *PARK_ANG.states]).gather(scales.state_of(index))
        rows = rows.with_columns(label=states)
    counted = [((), *row) for row in rows.group_by("label").agg(pl.col("count").sum()).iter_rows()]
    return tally(counted, (), survey.scale if isinstance(survey.scale, tuple) else ())[0].states


def translate(labels: Sequence[str], scale: str | tuple[str, ...] | None, onto: str) -> dict[str, str]:
    """Each label as a state of the scale `onto`, or as a range of them."""
    if scale is None and any(word.isdigit() for word in scales.words_of(labels)):
        raise InputError("its states are numbers of no stated scale; upload it with options.scale")
    names = ["green" if onto == "atc-20" else NO_DAMAGE, *SCALES[onto].states]
    return {
        label: names[low] if low == high else f"{names[low]}{scales.RANGE}{names[high]}"
        for label, (low, high) in scales.map_labels(labels, scale, names[1:]).items()
    }


def tally(
    counted: Iterable[Counted], by: Sequence[str], own_states: Sequence[str] = ()
) -> tuple[StateCounts, list[StateCounts]]:
    """The total and the groups. Names that differ in letter case alone are one group."""
    total: Counter[str] = Counter()
    groups: dict[tuple[str | None, ...], Counter[str]] = defaultdict(Counter)
    spellings: dict[str, str] = {}
    for values, label, buildings in sorted(counted, key=lambda row: [value or "" for value in row[0]]):
        total[label] += buildings
        groups[tuple(value and spellings.setdefault(value.lower(), value) for value in values)][label] += (
            buildings
        )

    order = sorted(total, key=lambda label: _severity(label, own_states))

    def counts(key: dict[str, str | None], found: Counter[str]) -> StateCounts:
        return StateCounts(key=key, buildings=found.total(), states={name: found[name] for name in order})

    listed = [counts(dict(zip(by, key, strict=True)), found) for key, found in groups.items()] if by else []
    return counts({}, total), listed


def _severity(label: str, own_states: Sequence[str]) -> list[tuple[int, int, str]]:
    own = [scales.spell(state) for state in own_states]

    def rank(word: str) -> tuple[int, int, str]:
        if word in own or word.isdigit():
            number = own.index(word) + 1 if word in own else int(word)
            return number, number, word
        rungs = [scale.labels[word] for scale in SCALES.values() if word in scale.labels]
        return *min(rungs, default=(1 if word == scales.ANY_DAMAGE else 99, 99)), word

    return [rank(word) for word in label.split(scales.RANGE)]
