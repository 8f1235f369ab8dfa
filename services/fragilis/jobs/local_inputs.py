"""The library's `Inputs`: objects, and files that are read when they are first named."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import polars as pl

from fragilis.cautions import warnings_of
from fragilis.curves.hazus import builtin_model
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import Model, with_states
from fragilis.errors import InputError, NotFoundError
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import ModelMapping
from fragilis.exposure.regions import RegionSet
from fragilis.formats import by_path
from fragilis.formats.data_frames import is_frame
from fragilis.formats.origins import reading_of, remember_reading
from fragilis.formats.source import Source
from fragilis.hazard.kinds import Hazard
from fragilis.jobs.job_file import NESTED, JobFile
from fragilis.jobs.registry import KINDS
from fragilis.motion.records import Record
from fragilis.schema import Reference, Request, find
from fragilis.studies.selection.select import Selection
from fragilis.surveys.survey import Survey

R = TypeVar("R", bound=Request)
_ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


def _imported_models(*paths: Path, **options: Any) -> list[Model]:
    """Marked as the service marks them: the file of a built-in model must not pass for the built-in one."""
    read = by_path.read_models(*paths, **options)
    marked: list[Model] = [
        model.model_copy(update={"provenance": model.provenance.model_copy(update={"source": "import"})})
        for model in read
    ]
    if reading := reading_of(read):
        remember_reading(marked, reading)
    return marked


def _an(noun: str) -> str:
    return f"{'an' if noun[0] in 'AEIOUaeiou' else 'a'} {noun}"


_READERS: dict[str, tuple[Any, str, Callable[..., object]]] = {
    "models": (Model, "model", _imported_models),
    "record-sets": (Record, "record", by_path.read_records),
    "surveys": (Survey, "survey", by_path.read_survey),
    "inventories": (Inventory, "inventory", by_path.read_inventory),
    "hazards": (Hazard, "hazard", by_path.read_hazard),
    "mappings": (ModelMapping, "mapping", by_path.read_mapping),
    "region-sets": (RegionSet, "region set", by_path.read_regions),
}
"""For each resource: its class, what messages call it, and its reader."""


class LocalInputs:
    """A reference is a key of `objects`, or else a path. The catalog is every Survey among the objects.

    The result of an earlier job among the objects stands for what the service would have stored of it: its
    models and mappings go by their ids.
    """

    def __init__(self, objects: Mapping[str, object]) -> None:
        self.objects = dict(objects)
        self._files: dict[tuple[Any, str], object] = {}
        self._stored: dict[str, object] = {}
        for given in self.objects.values():
            for kind in KINDS.values():
                if type(given) is kind.result:
                    self._stored |= {model.id: model for _, model in find(given, FragilityModel)}
                    self._stored |= kind.mappings(given)

    @property
    def raised(self) -> list[str]:
        """The warnings of the files read so far, which reading them has raised."""
        return warnings_of(*self._files.values())

    def one(self, kind: Any, reference: str) -> Any:
        if kind is FragilityModel:
            return with_states(self.one(Model, reference), "this job")
        if kind is Model and reference not in self.objects and (model := builtin_model(reference)):
            self._files[kind, reference] = model
        if isinstance(stored := self._stored.get(reference), FragilityModel | ModelMapping):
            self._files[kind, reference] = stored
        if kind is Inventory and isinstance(table := self.objects.get(reference), pl.DataFrame | dict):
            self.objects[reference] = Inventory.of(table)
        given = self.several(kind, reference)
        if len(given) > 1:
            raise InputError(f"{reference} holds {len(given)} models; read it and pass the one that you want")
        return given[0]

    def several(
        self, kind: Any, reference: str, read: Callable[[Any], object] | None = None
    ) -> Sequence[Any]:
        noun, reader = next((noun, reader) for each, noun, reader in _READERS.values() if each is kind)
        given = self.objects.get(reference)
        if kind in (Inventory, Survey, Hazard) and (isinstance(given, Source) or is_frame(given)):
            if (kind, reference) not in self._files:
                self._files[kind, reference] = (read or reader)(given)
            return [self._files[kind, reference]]
        if reference not in self.objects and (kind, reference) not in self._files:
            if not Path(reference).exists():
                hint = "; in the library, pass the object or the result itself" * bool(
                    _ID.fullmatch(reference)
                )
                raise NotFoundError(f"there is no {noun} or file named {reference!r}{hint}")
            self._files[kind, reference] = (read or reader)(reference)
        given = self.objects.get(reference, self._files.get((kind, reference)))
        given = given.records if isinstance(given, Selection) else given
        items = given if isinstance(given, list | tuple) and kind in (Model, Record) else [given]
        if not items or not all(isinstance(item, kind) for item in items):
            wanted = (
                "FragilityModel or VulnerabilityModel"
                if kind is Model
                else getattr(kind, "__name__", "Hazard")
            )
            found = "data frame" if isinstance(given, Source) else type(given).__name__
            raise InputError(f"{reference} must be {_an(wanted)}, not {_an(found)}")
        return items

    def at_hand(self, reference: Reference) -> list[Any]:
        """What a reference stands for, if that has been given or read. Several only for records."""
        given = self._files.get((_READERS[reference.resource][0], reference), self.objects.get(reference))
        given = given.records if isinstance(given, Selection) else given
        return list(given) if isinstance(given, list | tuple) else [] if given is None else [given]

    def matching(self, kind: Any, query: Any, scales: Sequence[Sequence[str]] = ()) -> list[Any]:
        if kind is FragilityModel:
            models = [one for one in self._stored.values() if isinstance(one, FragilityModel)]
            derived = {model.provenance.derivation: model for model in models}
            return [
                derived[key] for key in query if key in derived and derived[key].provenance.source != "import"
            ]

        read = partial(by_path.read_labelled_survey, scales=scales)
        catalog = [name for name, given in self.objects.items() if isinstance(given, kind)]
        references = dict.fromkeys(query.surveys or catalog)
        return [replace(self.several(kind, each, read)[0], id=str(each)) for each in references]

    def resolve(self, file: JobFile, data: dict[str, Any], parse: Callable[[Any], R]) -> R:
        """Read the files that a job names, where the service would store them."""
        return parse(file.resolve(data, parse(data), self._load, given=self.objects))

    def _load(self, resource: str, paths: list[Path], options: dict[str, Any]) -> str:
        options.pop("name", None)
        reference = str(paths[0])
        if resource == "surveys" and not options and len(paths) == 1:
            return reference  # Read later, when the states of the model that its labels may use are known.
        while reference in self.objects:
            reference += "+"
        for name, other in NESTED.get(resource, {}).items():
            if name in options:
                options[name] = self.one(_READERS[other][0], options[name])
        self.objects[reference] = _READERS[resource][2](*paths, **options)
        return reference
