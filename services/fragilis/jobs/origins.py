"""What a job or a query in the library was made from, as its report must say."""

import hashlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fragilis.cautions import warnings_of
from fragilis.curves.vulnerability import Model
from fragilis.errors import FragilisError
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import ModelMapping
from fragilis.formats.origins import Reading, Remembered, reading_of
from fragilis.motion.records import Record
from fragilis.schema import Reference, Request, find

MOST_MODELS = 500


@dataclass(frozen=True)
class Run:
    request: dict[str, Any]
    """As it was written, with names in place of objects."""
    facts: dict[str, Any]
    inputs: list[dict[str, Any]]
    models: dict[str, Model]


RUNS = Remembered[Run]()
"""For each result of `fragilis.run`. It holds no inventory or hazard, so that a kept result costs little."""
QUERIES = Remembered[Any]()
"""The query of each loss answer, by which a notebook says why a simulation would differ."""


def named_models(request: object, one: Callable[[Any, str], Any]) -> dict[str, Model]:
    """Those that a request names, itself or through its mappings. `one` is as in `Inputs`."""
    references = [reference for _, reference in find(request, Reference)]
    for mapping in dict.fromkeys(name for name in references if name.resource == "mappings"):
        with suppress(FragilisError):
            references += [name for _, name in find(one(ModelMapping, mapping), Reference)]
    models = {}
    for name in list(dict.fromkeys(name for name in references if name.resource == "models"))[:MOST_MODELS]:
        with suppress(FragilisError):  # A rule that no building meets may name a model that is not at hand.
            models[str(name)] = one(Model, name)
    return models


def described_inputs(
    written: Request, resolved: Request, at_hand: Callable[[Reference], list[Any]]
) -> list[dict[str, Any]]:
    """Each thing that a request names, as a report lists it. `at_hand` takes the references of `resolved`."""
    pairs = zip(find(written, Reference), find(resolved, Reference), strict=True)
    found: dict[tuple[str, str], dict[str, Any]] = {}
    for (_, name), (_, reference) in pairs:
        if (name.resource, name) not in found and (things := at_hand(reference)):
            found[name.resource, name] = _described(name, things)
    return list(found.values())


def _described(name: Reference, things: list[Any]) -> dict[str, Any]:
    first, reading = things[0], reading_of(things)
    files = [(file.name, file.checksum) for file in reading.files] if reading else []
    own_name = None if isinstance(first, Record) else getattr(first, "name", None)
    described = {
        "resource": name.resource,
        "id": str(name),
        "name": own_name
        if name.resource == "models"
        else files[0][0]
        if len(files) == 1
        else own_name or str(name),
        "warnings": [] if name.resource == "models" else warnings_of(*things),
        "files": files,
        "options": reading and _plain_options(reading),
        "checksum": None if reading else _checksum(things),
    }
    if report := getattr(first, "report", None):
        described |= {
            "name": f"Magnitude {report.rupture.magnitude:g} scenario",
            "scenario": report.model_dump(),
        }
    return described


def _plain_options(reading: Reading) -> dict[str, Any]:
    """An object among them goes by the names of its own files."""

    def plain(value: Any) -> Any:
        if isinstance(value, str | int | float | Mapping | list | tuple):
            return value
        inner = reading_of(value)
        return ", ".join(file.name for file in inner.files) if inner else type(value).__name__

    return {name: plain(value) for name, value in reading.options.items() if value is not None}


def _checksum(things: list[Any]) -> str | None:
    """Of what was made in memory: an inventory as CSV, records as their samples, or a mapping as JSON."""
    first = things[0]
    if isinstance(first, Inventory):
        data = first.table().write_csv().encode()
    elif isinstance(first, Record):
        data = b"".join(f"{one.time_step!r}".encode() + one.acceleration.tobytes() for one in things)
    elif isinstance(first, ModelMapping):
        data = first.model_dump_json().encode()
    else:
        return getattr(first, "digest", None)
    return hashlib.sha256(data).hexdigest()
