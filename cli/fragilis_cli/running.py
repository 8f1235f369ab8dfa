"""Following a job, and printing and saving what it gave."""

import json
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fragilis.errors import FragilisError, InputError
from fragilis.exposure.mapping import ModelMapping
from fragilis.jobs.job_file import THIS_MODEL, JobFile, with_model
from fragilis.jobs.origins import named_models
from fragilis.jobs.progress import progress_bar
from fragilis.jobs.registry import KINDS, parse_request
from fragilis.loss.answers import LossAnswer
from fragilis.schema import Reference, Request, find
from fragilis.structure.outline import BuildingOutline
from fragilis.studies.stock.request import StockResult
from fragilis.views.report.contents import FollowingLoss, Report, job_facts
from fragilis.views.summaries.results import summarise
from fragilis_cli import interrupts, terminal
from fragilis_cli.checking import parse_loss, uses_this
from fragilis_cli.client import ApiError, Client
from fragilis_cli.connection import Connection
from fragilis_cli.loss_query import add_models, ask_by_cell
from fragilis_cli.routes import route_of


def prepare_folder(folder: Path) -> None:
    """Find out now, and not after the job, whether its files can be saved."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write in the folder {folder}: {error.strerror}") from None


def run_file(connection: Connection, file: JobFile, as_json: bool, out: Path | None) -> None:
    """Upload, submit, follow, answer the loss table, and deliver. An interrupt cancels the job."""
    client = connection.client
    request = client.upload_paths(file, file.job, parse_request(file.job))
    query = file.loss and client.upload_paths(file, file.loss, parse_loss(file.loss), given=[THIS_MODEL])
    with _cancelling(client) as submitted:
        with interrupts.deferred():  # Or a job could be stored whose id this process never learns.
            submitted.append(client.post_job(request).id)
        follow(connection, submitted[0])
    deliver(client, submitted[0], as_json, out, query)


def add_to_stock(client: Client, file: JobFile, paths: Sequence[str]) -> None:
    """Import models for the classes that are not simulated: by a mapping file, or else by their own ids."""
    given, mapping = file.job.pop("models", {}), file.job.get("mapping")
    if mapping not in (None, "hazus") and not (isinstance(mapping, str) and Path(mapping).is_file()):
        raise InputError(
            "--vulnerability needs a mapping that is a file or hazus; a stored one has its models"
        )
    add_models(client, file, paths)
    if by_id := file.job.get("models"):
        rules = [{"class": name, "model": model} for name, model in by_id.items()]
        file.job["mapping"] = {"rules": rules, "fallback": mapping}
    file.job["models"] = given


def follow(connection: Connection, job_id: str) -> None:
    with progress_bar() as bar:

        def show(share: float) -> None:
            label = "Done" if share == 1 else "Running" if share else "Waiting for the first results"
            is_compiling = share < 1 and connection.compiler and connection.compiler.poll() is None
            bar(f"{label}, and compiling" if is_compiling else label, share)
            if connection.stack:
                connection.stack.revive(terminal.notice)

        connection.client.wait(job_id, show)


def deliver(
    client: Client, job_id: str, as_json: bool, out: Path | None, query: dict[str, Any] | None = None
) -> None:
    """Save and print a job's result. If its loss query or its files fail, the rest still comes first."""
    answer = client.request("GET", route_of("jobs", job_id, "result")).json()
    job = client.get("jobs", job_id)
    result = KINDS[job["kind"]].result.model_validate(answer, extra="ignore")
    loss, failures = None, []
    try:
        loss = _answer_loss(client, query, result, bool(out)) if query else None
    except FragilisError as error:
        failures.append(FragilisError(f"job {job_id} succeeded, but its loss query did not: {error}"))
    if loss:
        answer["loss"] = loss.answer.model_dump(mode="json")
        answer["prior_loss"] = loss.prior_answer and loss.prior_answer.model_dump(mode="json")
    try:
        if as_json:
            terminal.print_json(answer)
        else:
            terminal.say()
            for summary in [summarise(result), *([loss.summary()] if loss else [])]:
                terminal.show_summary(summary)
    finally:  # A closed pipe must not cost the files.
        if out:
            terminal.save(out / "result.json", json.dumps(answer).encode())
            _save_report(_report(client, job, result, loss), out)
    if failures:
        raise failures[0]


@contextmanager
def _cancelling(client: Client) -> Iterator[list[str]]:
    submitted: list[str] = []
    try:
        yield submitted
    except interrupts.Interrupted:
        with interrupts.deferred():
            for job_id in submitted:
                _cancel(client, job_id)
        raise


def _cancel(client: Client, job_id: str) -> None:
    try:
        client.request("POST", route_of("jobs", job_id, "cancel"), timeout=10)
        terminal.notice(f"Cancelled job {job_id}")
    except ApiError as error:
        terminal.warn(f"job {job_id} was not cancelled: {error}")


def _answer_loss(client: Client, query: dict[str, Any], result: Any, with_map: bool) -> FollowingLoss:
    def under(model: Any) -> LossAnswer:
        body = with_model(query, model.id) if model else query
        return LossAnswer.model_validate(client.request("POST", "/v1/loss", json=body).json(), extra="ignore")

    inventory = client.get("inventories", query["inventory"])["name"]
    if isinstance(result, StockResult):
        query = query | {"mapping": result.mapping}
        answer, by_cell = under(None), None
        try:
            by_cell = ask_by_cell(client, query) if with_map and query.get("hazard") else None
        except FragilisError as error:
            terminal.warn(f"there is no map: {error}")
        return FollowingLoss(
            query, inventory, answer, None, by_cell if isinstance(by_cell, LossAnswer) else None
        )
    has_prior = result.prior is not None and uses_this(query)
    return FollowingLoss(query, inventory, under(result.model), under(result.prior) if has_prior else None)


def _report(client: Client, job: dict[str, Any], result: Any, loss: FollowingLoss | None) -> Report:
    requests: list[Request] = [parse_request(job["request"]), *([parse_loss(loss.query)] if loss else [])]
    uploads = []
    for resource, reference in dict.fromkeys(
        (one.resource, str(one)) for _, one in find(requests, Reference)
    ):
        if reference != THIS_MODEL:
            with suppress(ApiError):  # It may have been deleted since; the request still shows its id.
                uploads.append(client.get(resource, reference) | {"resource": resource})

    def one(kind: Any, id: str) -> Any:
        if kind is ModelMapping:
            return ModelMapping.model_validate(
                client.request("GET", route_of("mappings", id, "rules")).json()
            )
        return client.model(id)

    building, models = _outline(client, job["request"]), list(named_models(requests, one).values())
    return Report(job["request"], result, job_facts(job), uploads, building, loss, models)


def _outline(client: Client, request: dict[str, Any]) -> BuildingOutline | None:
    if not request.get("building"):
        return None
    body = {name: request[name] for name in ("building", "soil") if name in request}
    with suppress(ApiError):
        answer = client.request("POST", "/v1/buildings/outline", json=body).json()
        return BuildingOutline.model_validate(answer, extra="ignore")
    return None


def _save_report(report: Report, folder: Path) -> None:
    from fragilis.views.plots.style import as_file, drawn
    from fragilis.views.report.figures import report_drawings
    from fragilis.views.report.page import render

    if drawings := report_drawings(report):
        terminal.save(folder / "plot.png", as_file(drawn(drawings[0])))
    if report.loss and report.loss.by_cell:
        terminal.save(folder / "map.png", as_file(drawn(drawings[-1])))
    terminal.save(folder / "report.html", render(report).encode())
