"""The `run`, `init` and `validate` commands."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fragilis.errors import InputError
from fragilis_cli import terminal
from fragilis_cli.commands.options import AsJson, JobPath, OutFolder, Url
from fragilis_cli.commands.servers import default_workers
from fragilis_cli.connection import compiling_for, is_served, open_connection

if TYPE_CHECKING:
    from fragilis.jobs.job_file import JobFile

app = typer.Typer()
PANEL = "Work"


@app.command(rich_help_panel=PANEL)
def run(job_file: JobPath, url: Url = None, as_json: AsJson = False, out: OutFolder = None) -> None:
    """Run a job file and print its result. Ctrl-C cancels the job."""
    from fragilis.jobs.job_file import JobFile

    run_job_file(JobFile.of(job_file), url, as_json, out)


def run_job_file(
    file: "JobFile", url: str | None, as_json: bool, out: Path | None, model_files: Sequence[str] = ()
) -> None:
    from fragilis_cli import checking, running

    stands_alone = checking.check_form(file)
    if out:
        running.prepare_folder(out)
    with compiling_for(url) as compiler:
        if not is_served(url):
            checking.check_in_full(file)
        with open_connection(url, default_workers(), any_folder=stands_alone) as connection:
            if model_files:
                running.add_to_stock(connection.client, file, model_files)
            running.run_file(replace(connection, compiler=compiler), file, as_json, out)


@app.command(rich_help_panel=PANEL)
def init(
    job_file: Annotated[Path, typer.Argument(metavar="JOB_FILE")] = Path("job.toml"),
    kind: Annotated[str, typer.Option(help="The kind of job. `fragilis methods` lists them.")] = "fragility",
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a starter job file, in TOML."""
    from fragilis.jobs.registry import KINDS
    from fragilis_cli.starters import starter

    if kind not in KINDS:
        raise typer.BadParameter(f"choose from {', '.join(KINDS)}", param_hint="--kind")
    if job_file.suffix.lower() == ".json":
        raise InputError("a starter file is TOML, so its name may not end in .json")
    if job_file.exists() and not force:
        raise InputError(f"{job_file} exists; choose another name, or add --force")
    terminal.save(job_file, starter(kind).encode())
    terminal.notice(f"Edit it, and then: fragilis run {job_file} --out out")


@app.command(rich_help_panel=PANEL)
def methods(as_json: AsJson = False) -> None:
    """List the fragility methods and the kinds of job, with no server."""
    from fragilis.jobs.descriptions import describe_all

    found = describe_all()
    if as_json:
        return terminal.print_json(found.model_dump(mode="json"))
    for heading, entries in (("Fragility methods", found.methods), ("Kinds of job", found.kinds)):
        terminal.say(heading)
        for entry in entries:
            terminal.say(f"  {entry.name}: {entry.summary}")


@app.command(rich_help_panel=PANEL)
def validate(job_file: JobPath, as_json: AsJson = False) -> None:
    """Check a job file and the files that it names, with no server."""
    from fragilis.jobs.job_file import JobFile

    file = JobFile.of(job_file)
    from fragilis.views.display import number
    from fragilis_cli.checking import check_in_full

    verdict = check_in_full(file)
    seconds = verdict.estimated_seconds
    if as_json:
        return terminal.print_json({"complete": seconds is not None} | vars(verdict))
    for warning in verdict.warnings:
        terminal.say(f"Warning: {warning}")
    if seconds is None:
        terminal.say(
            f"{job_file} has valid fields. `fragilis jobs estimate` checks the stored things it reads."
        )
    else:
        terminal.say(f"{job_file} is valid. Estimated cost in core-seconds: {number(seconds)}")
