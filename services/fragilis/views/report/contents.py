"""What a report is made from."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fragilis.curves.hazus import builtin_model
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import Model
from fragilis.errors import FragilisError
from fragilis.jobs.job_file import THIS_MODEL
from fragilis.jobs.registry import parse_request
from fragilis.loss.answers import LossAnswer
from fragilis.loss.expected.comparison import LossComparison
from fragilis.loss.queries import ComparisonQuery, LossQuery
from fragilis.schema import Request, Result, find, parse
from fragilis.structure.outline import BuildingOutline, outline
from fragilis.views.display import Summary
from fragilis.views.summaries.loss import answer_summary, comparison_summary, prior_and_updated_summary
from fragilis.views.summaries.results import summarise

JOB_FACTS = {
    "id": "Job id",
    "created_at": "Submitted",
    "finished_at": "Finished",
    "core_seconds": "Core-seconds",
}
"""The fields of a stored job that a report shows, and what it calls them."""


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

    @cached_property
    def parsed(self) -> LossQuery:
        return parse(LossQuery, self.query, "the loss table")

    def summary(self) -> Summary:
        title = f"Expected loss: {self.inventory}"
        if self.prior_answer:
            return prior_and_updated_summary(self.prior_answer, self.answer, title, self.parsed)
        return answer_summary(self.answer, title, self.parsed)


@dataclass(frozen=True)
class Report:
    request: dict[str, Any]
    """A job or a loss query, as it was submitted."""
    result: Result
    job: Mapping[str, Any] = field(default_factory=dict)
    """What is known of the run: its id, times and cost."""
    uploads: Sequence[Mapping[str, Any]] = ()
    """What it read, each with its `resource`, `id`, `name` and `warnings`.

    A stored thing has the other fields of its route. One that the library read has `files`, which gives the
    checksum of each, and the `options` that they were read with.
    """
    building: BuildingOutline | None = None
    loss: FollowingLoss | None = None
    models: Sequence[Model] = ()
    """Those that the request names, itself or through its mapping."""
    by_cell: LossAnswer | LossComparison | None = None
    """A query's answer on a grid, for a map."""
    scattered: LossAnswer | None = None
    """A query's answer with the uncertainties that it leaves out, and that a simulation would take."""

    @cached_property
    def parsed(self) -> Any:
        return parse_job_or_query(self.request)

    @property
    def is_job(self) -> bool:
        return "kind" in self.request

    @cached_property
    def summaries(self) -> list[Summary]:
        """That of the result, and then that of any loss which follows it."""
        if isinstance(self.result, LossAnswer):
            return [answer_summary(self.result, query=self.parsed, scattered=self.scattered)]
        if isinstance(self.result, LossComparison):
            return [comparison_summary(self.result, self.parsed)]
        return [summarise(self.result), *([self.loss.summary()] if self.loss else [])]

    @cached_property
    def all_models(self) -> list[Model]:
        """Those that it made, and then those that it read."""
        made: list[Model] = [model for _, model in find(self.result, FragilityModel)]
        return list({model.id: model for model in (*made, *self.models)}.values())

    def name_of(self, reference: str) -> str:
        """What an id or a path in the request stands for."""
        if reference == THIS_MODEL and self.loss:
            return "the curves of this job"
        named = next((one["name"] for one in self.uploads if one["id"] == reference), None)
        model = builtin_model(reference)
        return str(named or (model.name if model else reference))


def parse_job_or_query(data: dict[str, Any]) -> Request:
    """A job has a `kind`, and a comparison an `after`."""
    if "kind" in data:
        return parse_request(data)
    return parse(ComparisonQuery if "after" in data else LossQuery, data, "the query")


def job_facts(job: Mapping[str, Any]) -> dict[str, Any]:
    """From a job as the API gives it."""
    return {label: job[name] for name, label in JOB_FACTS.items()}


def typical_frame(request: Request) -> BuildingOutline | None:
    if spec := getattr(request, "building", None):
        with suppress(FragilisError):
            return outline(spec, getattr(request, "soil", "firm"))
    return None
