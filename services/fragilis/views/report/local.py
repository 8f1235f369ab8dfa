"""Reports from the library, with no server."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fragilis.errors import InputError
from fragilis.formats.by_path import write_file
from fragilis.jobs.job_file import JobFile
from fragilis.jobs.local_inputs import LocalInputs
from fragilis.jobs.origins import RUNS, described_inputs
from fragilis.loss.answers import LossAnswer
from fragilis.loss.expected.comparison import LossComparison
from fragilis.schema import Result
from fragilis.views.report.contents import Report, parse_job_or_query, typical_frame
from fragilis.views.report.page import render
from fragilis.views.report.queries import query_report


def write_report(subject: Result | Mapping[str, Any], path: str | Path, /, **objects: object) -> None:
    """Write one HTML file that prints well, and that reads without the manual.

    `subject` is a result of `run`, or a loss query or a comparison as `expected_loss` and `compare_loss` take
    them. A query is answered here, since its report also needs a map.
    """
    report = _of_query(subject, objects) if isinstance(subject, Mapping) else _of_result(subject)
    write_file(path, render(report).encode())


def _of_result(result: object) -> Report:
    if isinstance(result, LossAnswer | LossComparison):
        raise InputError(
            "pass write_report the loss query itself, not its answer, which has no map or inputs"
        )
    if not isinstance(result, Result) or (run := RUNS.get(result)) is None:
        raise InputError(
            "write_report takes a loss query, or a result that fragilis.run gave in this session; "
            "for a job of the service, use Client.write_report"
        )
    building = typical_frame(parse_job_or_query(run.request))
    return Report(run.request, result, run.facts, run.inputs, building, models=list(run.models.values()))


def _of_query(written: Mapping[str, Any], objects: Mapping[str, object]) -> Report:
    if "kind" in written:
        raise InputError("this is a job: pass write_report the result that fragilis.run gives for it")
    file = JobFile.of(written)
    inputs = LocalInputs({**objects, **file.objects})
    query: Any = inputs.resolve(file, file.job, parse_job_or_query)
    file.refuse_unused_uploads()
    uploads = described_inputs(parse_job_or_query(file.job), query, inputs.at_hand)
    return query_report(file.job, query, inputs, uploads)
