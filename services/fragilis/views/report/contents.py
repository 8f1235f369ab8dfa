"""What a report is made from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fragilis.errors import FragilisError
from fragilis.jobs.registry import parse_request
from fragilis.loss.answers import LossAnswer
from fragilis.loss.expected.comparison import LossComparison
from fragilis.loss.queries import ComparisonQuery, LossQuery
from fragilis.schema import Request, Result, parse
from fragilis.structure.outline import BuildingOutline, outline
from fragilis.views.display import Summary
from fragilis.views.summaries.loss import answer_summary, prior_and_updated_summary

JOB_FACTS = ("id", "kind", "created_at", "finished_at", "core_seconds")
"""The fields of a stored job that a report shows."""


@dataclass(frozen=True)
class FollowingLoss:
    """The answers to a job file's `loss` table."""

    query: dict[str, Any]
    inventory: str
    """Its name."""
    answer: LossAnswer
    prior_answer: LossAnswer | None
    by_cell: LossAnswer | None = None
    """The same query on a grid, for a map."""

    def summary(self) -> Summary:
        title = f"Expected loss: {self.inventory}"
        if self.prior_answer:
            return prior_and_updated_summary(self.prior_answer, self.answer, title)
        return answer_summary(self.answer, title)


@dataclass(frozen=True)
class Report:
    request: dict[str, Any]
    """As it was submitted."""
    result: Result
    job: Mapping[str, Any] = field(default_factory=dict)
    """What the service knows of the run: its id, times and cost."""
    uploads: Sequence[Mapping[str, Any]] = ()
    """The stored things that it read, each with its `resource`, `id`, `name`, `count` and `warnings`."""
    building: BuildingOutline | None = None
    loss: FollowingLoss | None = None
    by_cell: LossAnswer | LossComparison | None = None
    """A query's answer on a grid, for a map."""

    @cached_property
    def parsed(self) -> Any:
        return parse_job_or_query(self.request)


def parse_job_or_query(data: dict[str, Any]) -> Request:
    """A job has a `kind`, and a comparison an `after`."""
    if "kind" in data:
        return parse_request(data)
    return (
        parse(ComparisonQuery, data, "the query") if "after" in data else parse(LossQuery, data, "the query")
    )


def typical_frame(request: Request) -> BuildingOutline | None:
    if spec := getattr(request, "building", None):
        with suppress(FragilisError):
            return outline(spec, getattr(request, "soil", "firm"))
    return None
