"""Jobs that outlast a command."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from fragilis.views.display import Numeral
from fragilis_cli import terminal
from fragilis_cli.commands import resources
from fragilis_cli.commands.options import AsJson, Id, JobPath, Limit, Offset, OutFolder, Url, require_writable
from fragilis_cli.commands.resources import LISTED, ask, columns, show_item
from fragilis_cli.commands.servers import default_workers
from fragilis_cli.connection import connect, open_connection
from fragilis_cli.routes import route_of

app = resources.group("jobs", "Submit, follow and cancel jobs, and fetch their results.")

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]


@app.command()
def submit(
    job_file: JobPath,
    idempotency_key: Annotated[
        str | None, typer.Option(help="A repeat with this key gives the first job.")
    ] = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Submit a job file and print the job's id, without waiting."""
    from fragilis.jobs.job_file import JobFile
    from fragilis_cli.checking import check_form

    check_form(file := JobFile.of(job_file))
    if file.loss is not None:
        terminal.warn("only `fragilis run` answers the loss table")
    with open_connection(url) as connection:
        job = connection.client.get("jobs", connection.client.submit(file, idempotency_key).id)
    if connection.stack:
        terminal.notice("No worker is running. The job starts with `fragilis jobs wait` or `fragilis serve`.")
    if as_json:
        return terminal.print_json(job)
    terminal.say(job["id"])


@app.command()
def estimate(job_file: JobPath, url: Url = None, as_json: AsJson = False) -> None:
    """Have the service check a job and estimate its cost. Its files are uploaded; it does not run."""
    from fragilis.jobs.job_file import JobFile
    from fragilis.jobs.registry import parse_request
    from fragilis_cli.checking import check_form

    check_form(file := JobFile.of(job_file))
    with connect(url) as client:
        request = client.upload_paths(file, file.job, parse_request(file.job))
        show_item(client.request("POST", "/v1/jobs/estimate", json=request).json(), as_json)


@app.command("list")
def list_jobs(
    status: Annotated[Status | None, typer.Option(help="List only these jobs.")] = None,
    limit: Limit = LISTED,
    offset: Offset = 0,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List the jobs, the newest first."""

    def row(job: dict[str, Any]) -> dict[str, Any]:
        done = {"Done": Numeral(f"{job['progress']:.0%}")}
        return {**columns("id", "name", "kind", "status")(job), **done, **columns("created_at")(job)}

    filters: dict[str, Any] = {"status": status} if status else {}
    resources.show_page(url, "/v1/jobs", row, (limit, offset), as_json, **filters)


resources.add_show(app, "jobs")


@app.command()
def wait(id: Id, url: Url = None, as_json: AsJson = False, out: OutFolder = None) -> None:
    """Follow a job, and then print its result. Ctrl-C does not cancel it."""
    from fragilis_cli import running

    if out:
        running.prepare_folder(out)
    with open_connection(url, default_workers()) as connection:
        running.follow(connection, id)
        running.deliver(connection.client, id, as_json, out)


@app.command()
def result(id: Id, url: Url = None, as_json: AsJson = False, out: OutFolder = None) -> None:
    """Print the result of a job that has succeeded."""
    from fragilis_cli import running

    if out:
        running.prepare_folder(out)
    with connect(url) as client:
        running.deliver(client, id, as_json, out)


@app.command()
def report(
    id: Id,
    file: Annotated[Path, typer.Argument(help="Where to save it.")] = Path("report.html"),
    url: Url = None,
) -> None:
    """Save the report of a job that has succeeded, as one HTML file that prints well."""
    require_writable(file, ".html")
    with connect(url) as client:
        resources.download(client, "GET", route_of("jobs", id, "report"), file)


@app.command()
def cancel(id: Id, url: Url = None, as_json: AsJson = False) -> None:
    """Cancel a job that has not ended."""
    job = ask(url, "POST", route_of("jobs", id, "cancel"))
    if as_json:
        return terminal.print_json(job)
    terminal.say(f"Job {job['id']} is {job['status']}.")


@app.command()
def clear(
    older_than: Annotated[float, typer.Option(min=0, metavar="DAYS", help="Counted from a job's end.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Count them, but delete nothing.")] = False,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Delete old jobs with their results. The models that they made stay."""
    found = ask(
        url, "POST", "/v1/storage/clear-jobs", json={"older_than_days": older_than, "dry_run": dry_run}
    )
    if as_json:
        return terminal.print_json(found)
    terminal.say(
        f"{'Would delete' if dry_run else 'Deleted'} {found['jobs']:,} jobs, of {found['bytes']:,} bytes."
    )


resources.add_delete(app, "jobs", "Delete jobs that have ended. The models that they made stay.")
