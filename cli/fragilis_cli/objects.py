"""Storing the objects of a request in the service, so that their ids can take their place."""

from __future__ import annotations

import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from fragilis.curves.hazus import builtin_model
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import VulnerabilityModel
from fragilis.errors import FragilisWarning, InputError
from fragilis.exposure.inventory import COLUMNS, Inventory
from fragilis.exposure.mapping import ModelMapping
from fragilis.formats.accelerograms import write_at2
from fragilis.formats.data_frames import LAYOUT, frame_source, is_frame
from fragilis.formats.origins import FileRead, Reading, reading_of
from fragilis.formats.source import Source
from fragilis.jobs.job_file import NESTED, JobFile
from fragilis.motion.records import Record
from fragilis.studies.selection.select import Selection
from fragilis_cli.client import ApiError

if TYPE_CHECKING:
    from fragilis_cli.client import Client

_OWN_TO_A_COPY = {"id", "parent", "provenance"}


def store(client: Client, file: JobFile, resource: Any, value: Any) -> str:
    """The id of an object in the service. What is already stored there is not sent again."""
    if resource == "models":
        return _model(client, value[0] if isinstance(value, list) and len(value) == 1 else value)
    if resource == "mappings" and isinstance(value, ModelMapping):
        return _mapping(client, file, value)
    value = value.records if isinstance(value, Selection) else [value] if isinstance(value, Record) else value
    reading = reading_of(value) or _as_files(resource, value)
    options = {name: given for name, given in reading.options.items() if given is not None}
    nested: Any = {"inventory": "inventories"} if reading.is_scenario else NESTED.get(resource, {})
    for name in nested.keys() & options.keys():
        options[name] = store(client, file, nested[name], options[name])
    with _on_disk(reading.files) as paths:
        if reading.is_scenario:
            return _scenario(client, value, paths, options)
        upload = client.upload_once(resource, paths, options)
    for message in upload.warnings if reading_of(value) is None else ():  # Else reading it has raised them.
        warnings.warn(message, FragilisWarning, stacklevel=2)
    return upload.id


def _model(client: Client, model: Any) -> str:
    if not isinstance(model, FragilityModel | VulnerabilityModel):
        raise InputError(
            f"a model must be one FragilityModel or VulnerabilityModel, not a {type(model).__name__}"
        )
    if builtin_model(model.id) == model:
        return model.id
    numbers = model.model_dump(exclude=_OWN_TO_A_COPY)
    for id in filter(None, (client.stored_ids.get(model), model.id)):
        if (
            _is_stored(client, "models", id)
            and client.model(id).model_dump(exclude=_OWN_TO_A_COPY) == numbers
        ):
            return id
    client.stored_ids.put(model, id := client.create_model(model).id)
    return id


def _mapping(client: Client, file: JobFile, mapping: ModelMapping) -> str:
    if (id := client.stored_ids.get(mapping)) and _is_stored(client, "mappings", id):
        return id
    written = mapping.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    answer = client.request("POST", "/v1/mappings", json=client.upload_paths(file, written, mapping)).json()
    client.stored_ids.put(mapping, answer["id"])
    return str(answer["id"])


def _scenario(client: Client, hazard: object, paths: Sequence[Path], request: dict[str, Any]) -> str:
    """The service works the shaking out again, from the same request."""
    if (id := client.stored_ids.get(hazard)) and _is_stored(client, "hazards", id):
        return id
    if paths:
        answer = client.send_files("POST", "/v1/hazards/scenario/files", paths, request)
    else:
        answer = client.request("POST", "/v1/hazards/scenario", json=request).json()
    client.stored_ids.put(hazard, answer["id"])
    return str(answer["id"])


def _is_stored(client: Client, resource: str, id: str) -> bool:
    try:
        client.get(resource, id)
    except ApiError as error:
        if error.status != 404:
            raise
        return False
    return True


def _as_files(resource: str, value: Any) -> Reading:
    """For what was made in memory."""
    options: dict[str, Any]
    if resource == "inventories" and isinstance(value, Inventory | Mapping):
        inventory = value if isinstance(value, Inventory) else Inventory.of(value)
        sources = [frame_source(inventory.table())]
        options = LAYOUT | {"columns": {name: name for name in COLUMNS}, "currency": inventory.currency}
    elif isinstance(value, Source) or is_frame(value):
        sources, options = [value if isinstance(value, Source) else frame_source(value)], LAYOUT
    elif (
        resource == "record-sets"
        and isinstance(value, list | tuple)
        and all(isinstance(one, Record) for one in value)
    ):
        sources, options = _record_files(value), {"keep_vertical": True, "keep_borehole": True}
    else:
        raise InputError(
            f"this {type(value).__name__} cannot be sent as one of the {resource.replace('-', ' ')}; "
            "pass what a reader of fragilis gave, unchanged, or else the path of its file"
        )
    return Reading([FileRead.of(source, None) for source in sources], options)


def _record_files(records: Sequence[Record]) -> list[Source]:
    """An AT2 file for each, and an index of their origins."""
    names = [re.sub(r"[^\w .+()-]", "_", record.name).lstrip(".")[:100] or "record" for record in records]
    if len({name.casefold() for name in names}) < len(names):
        names = [f"{place} {name}" for place, name in enumerate(names, start=1)]
    files = [Source(f"{name}.AT2", write_at2(record)) for name, record in zip(names, records, strict=True)]
    origins = [{"file": file.name} | vars(record.origin) for file, record in zip(files, records, strict=True)]
    if not any(any(vars(record.origin).values()) for record in records):
        return files
    return [*files, Source("index.csv", frame_source(pl.DataFrame(origins, infer_schema_length=None)).data)]


@contextmanager
def _on_disk(files: Sequence[FileRead]) -> Iterator[list[Path]]:
    with tempfile.TemporaryDirectory() as folder:
        paths = []
        for file in files:
            if isinstance(file.place, Source):
                paths.append(Path(folder) / file.name)
                paths[-1].write_bytes(file.place.data)
            elif FileRead.of(Source.from_path(file.place), file.place) == file:
                paths.append(file.place)
            else:
                raise InputError(f"{file.place} has changed since it was read; read it again")
        yield paths
