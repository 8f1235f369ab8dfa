"""Jobs and loss queries on this machine, on files and objects, with no server.

Each takes the JSON of its route. In place of an id stands an object, a keyword of `objects`, or a path.
"""

import warnings
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl

from fragilis.errors import FragilisWarning
from fragilis.exposure import totals
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.totals import TotalsQuery
from fragilis.formats.opensees import ScriptRequest, write_script
from fragilis.formats.origins import FileRead, Reading, remember_reading
from fragilis.formats.scenarios import ScenarioOptions, read_scenario_files
from fragilis.formats.source import Source, files_in
from fragilis.hazard.kinds import ScenarioShaking
from fragilis.jobs.job_file import JobFile
from fragilis.jobs.local_inputs import LocalInputs, R
from fragilis.jobs.objects import with_names
from fragilis.jobs.origins import QUERIES, RUNS, Run, described_inputs, named_models
from fragilis.jobs.processes import Cores
from fragilis.jobs.progress import following
from fragilis.jobs.registry import parse_request
from fragilis.jobs.runner import run_here
from fragilis.loss.answers import LossAnswer
from fragilis.loss.expected import by_building, comparison
from fragilis.loss.expected import query as expected
from fragilis.loss.queries import ComparisonQuery, LossQuery
from fragilis.schema import parse
from fragilis.studies.scenario_hazard import shake_inventory
from fragilis.studies.selection.request import SelectionRequest
from fragilis.studies.selection.select import Selection, select


def run(
    job: Mapping[str, Any] | str | Path,
    /,
    *,
    progress: Callable[[float], None] | bool | None = None,
    cores: Cores = 1,
    **objects: object,
) -> Any:
    """Run a job and give its result, with the numbers that the service would give.

    `job` is the JSON of `POST /v1/jobs`, or the path of a job file. Where the API takes an id, write a path
    or the object itself: `run({"kind": "update", "model": result.model, ...})`. The name of a keyword that
    holds the object also serves. A keyword may be an earlier job's result, whose models and mapping then go
    by their ids.

    `cores` is a number of processes, or `"all"`; the numbers are the same for any. `progress` is True for a
    bar, or a function that is called with the share done. A job file's `loss` table is for the command line
    alone.
    """
    file = JobFile.of(job)
    inputs = LocalInputs(objects | file.objects)
    request = inputs.resolve(file, file.job, parse_request)
    if file.loss is None:
        file.refuse_unused_uploads()
    with following(progress) as follow:
        result = run_here(request, inputs, follow, cores)
    facts = {"Run by": f"The library, at {datetime.now(UTC):%Y-%m-%d %H:%M} UTC"}
    read = described_inputs(parse_request(file.job), request, inputs.at_hand)
    RUNS.put(result, Run(file.job, facts, read, named_models(request, inputs.one)))
    return result


def expected_loss(query: Mapping[str, Any], /, **objects: object) -> LossAnswer:
    """Expected damage and loss, in total and by group."""
    parsed, inputs = _opened(LossQuery, query, objects)
    QUERIES.put(answer := expected.expected_loss(parsed, inputs), parsed)
    return answer


def loss_by_building(query: Mapping[str, Any], /, **objects: object) -> pl.DataFrame:
    """Expected damage and loss, with a row for each row of the inventory. It raises the answer's warnings."""
    parsed, inputs = _opened(LossQuery, query, objects)
    found = by_building.loss_by_building(parsed, inputs)
    for message in found.warnings:
        if message not in inputs.raised:
            warnings.warn(message, FragilisWarning, stacklevel=2)
    return found.table


def compare_loss(query: Mapping[str, Any], /, **objects: object) -> comparison.LossComparison:
    """The same earthquake before and after a change of models."""
    return comparison.compare(*_opened(ComparisonQuery, query, objects))


def scenario_hazard(request: Mapping[str, Any], /, *files: str | Path, **objects: object) -> ScenarioShaking:
    """The shaking of a rupture at an inventory's buildings. `files` hold a rupture, stations or Vs30."""
    options, inputs = _opened(ScenarioOptions, request, objects, "the scenario")
    paths = [file for path in files for file in files_in(Path(path))]
    sources = [Source.from_path(path) for path in paths]
    hazard = shake_inventory(options, read_scenario_files(sources, options.tables).value, inputs)
    for message in hazard.warnings:
        warnings.warn(message, FragilisWarning, stacklevel=2)
    written = options.model_dump(mode="json", by_alias=True, exclude_unset=True)
    written["inventory"] = inputs.one(Inventory, options.inventory)
    remember_reading(hazard, Reading(list(map(FileRead.of, sources, paths)), written, is_scenario=True))
    return hazard


def select_records(request: Mapping[str, Any], /, **objects: object) -> Selection:
    """Records from a set, scaled to match a target spectrum, with their fit."""
    selection = select(*_opened(SelectionRequest, request, objects, "the selection"))
    for message in selection.warnings:
        warnings.warn(message, FragilisWarning, stacklevel=2)
    return selection


def opensees_script(request: Mapping[str, Any], /, **objects: object) -> str:
    """The text of an OpenSeesPy script that runs one frame under one record."""
    exported = write_script(*_opened(ScriptRequest, request, objects, "the request"))
    for message in exported.warnings:
        warnings.warn(message, FragilisWarning, stacklevel=2)
    return exported.data.decode()


def inventory_totals(
    inventory: Any, query: Mapping[str, Any], /, **objects: object
) -> totals.InventoryTotals:
    """Count and value, in total and by group. `inventory` is a path, an object, or the name of a keyword."""
    named, found = with_names({"inventory": inventory, "query": query})
    inputs = LocalInputs(objects | found)
    parsed = parse(TotalsQuery, named["query"], "the query")
    return totals.inventory_totals(parsed, inputs.one(Inventory, named["inventory"]), inputs)


def _opened(
    kind: type[R], given: Mapping[str, Any], objects: dict[str, object], subject: str = "the query"
) -> tuple[R, LocalInputs]:
    named, found = with_names(given)
    return parse(kind, named, subject), LocalInputs(objects | found)
