"""A job as a file gives it: paths in place of ids, options for reading them, and a loss query to follow."""

import copy
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from fragilis.errors import InputError, quote
from fragilis.formats.job_files import read_job_file
from fragilis.formats.source import Source, files_of
from fragilis.jobs.objects import with_names
from fragilis.schema import Reference, Request, find

THIS_MODEL = "this"
"""In the `loss` table, the model that the job makes."""
NESTED = {
    "surveys": {"hazard": "hazards", "inventory": "inventories"},
    "inventories": {"regions": "region-sets"},
}
"""The options of an upload that name other uploads."""

Loader = Callable[[str, list[Path], dict[str, Any]], str]
"""Takes a kind of resource, its files and their options, and gives the reference that stands for them."""
Storer = Callable[[str, object], str]
"""The same for an object."""


@dataclass
class JobFile:
    job: dict[str, Any]
    folder: Path
    """Relative paths start here."""
    uploads: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The options for reading each path. `files` among them lists the paths that make one upload."""
    loss: dict[str, Any] | None = None
    objects: dict[str, object] = field(default_factory=dict)
    """Those that stood in a mapping in place of ids, by the names that now stand for them."""
    _loaded: dict[tuple[str, str], str] = field(default_factory=dict)

    @classmethod
    def of(cls, given: Mapping[str, Any] | str | Path) -> Self:
        """From a TOML or JSON file, or from the same fields in a mapping."""
        if isinstance(given, Mapping):
            (job, objects), folder = with_names(given), Path()
        else:
            job, objects, folder = read_job_file(Source.from_path(given)), {}, Path(given).parent
        uploads, loss = job.pop("uploads", {}), job.pop("loss", None)
        if not isinstance(uploads, dict) or not all(isinstance(item, dict) for item in uploads.values()):
            raise InputError("uploads: must hold a table of options for each file")
        if loss is not None and not isinstance(loss, dict):
            raise InputError("loss: must be a table that holds a loss query")
        if loss is not None and (kind := job.get("kind")) not in ("fragility", "update", "stock"):
            found = "is missing" if kind is None else f"is {quote(str(kind))}"
            raise InputError(
                f"kind: {found}, but a job with a loss table must be 'fragility' or 'update', or 'stock'"
            )
        if loss is not None and kind == "stock":
            loss = _following_stock(job, loss)
        return cls(job, folder, uploads, loss, objects)

    def resolve(
        self,
        data: dict[str, Any],
        parsed: Request,
        load: Loader,
        given: Container[str] = (),
        store: Storer | None = None,
    ) -> dict[str, Any]:
        """A copy of `data`, in which each reference that is a path has been loaded and replaced.

        A name in `given` is an object, even if a file has the same name. With `store`, each of
        `objects` is replaced too.
        """
        data = copy.deepcopy(data)
        for keys, reference in find(parsed, Reference):
            if reference in given:
                continue
            if (resolved := self._resolve_one(reference.resource, str(reference), load, store)) != reference:
                _replace(data, keys, reference, resolved)
        return data

    def refuse_unused_uploads(self) -> None:
        """Options under a misspelt path would otherwise be ignored in silence."""
        if unused := self.uploads.keys() - {reference for _, reference in self._loaded}:
            raise InputError(f"uploads: the job does not use {', '.join(map(repr, sorted(unused)))}")

    def _resolve_one(self, resource: str, reference: str, load: Loader, store: Storer | None) -> str:
        if (resource, reference) in self._loaded:
            return self._loaded[resource, reference]
        if reference in self.objects:
            stored = store(resource, self.objects[reference]) if store else reference
            return self._loaded.setdefault((resource, reference), stored)
        options = dict(self.uploads.get(reference, {}))
        if reference not in self.uploads and not _is_path(self._path(reference), reference):
            return reference
        names = options.pop("files", [reference])
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise InputError(f"uploads.{reference}.files: must be a list of paths")
        for name, kind in NESTED.get(resource, {}).items():
            if isinstance(options.get(name), str):
                options[name] = self._resolve_one(kind, options[name], load, store)
        paths = files_of(map(self._path, names))
        return self._loaded.setdefault((resource, reference), load(resource, paths, options))

    def _path(self, name: str) -> Path:
        return self.folder / Path(name.replace("\\", "/")).expanduser()


def _following_stock(job: dict[str, Any], loss: dict[str, Any]) -> dict[str, Any]:
    """The loss of the job's own buildings, unless the table names others."""
    if "mapping" in loss:
        raise InputError("loss.mapping: the query takes the job's mapping; give this one to the job instead")
    if with_model(loss, "") != loss:
        raise InputError(f"loss: a stock job makes several models, so none is {THIS_MODEL!r}")
    return loss if "inventory" in loss else {k: job[k] for k in ("inventory", "filter") if k in job} | loss


def with_model(query: Any, model_id: str) -> Any:
    """A loss query with `this` replaced by a model's id, under `models` and in a mapping's rules."""
    if isinstance(query, list):
        return [with_model(item, model_id) for item in query]
    if not isinstance(query, dict):
        return query
    changed = {key: with_model(item, model_id) for key, item in query.items()}
    if isinstance(changed.get("models"), dict):
        changed["models"] = {
            key: model_id if item == THIS_MODEL else item for key, item in changed["models"].items()
        }
    return changed | ({"model": model_id} if changed.get("model") == THIS_MODEL else {})


def _is_path(path: Path, reference: str) -> bool:
    """What has a folder or a file's ending is a path even if it is missing, so that the error says so."""
    return path.exists() or "/" in reference or path.suffix[1:2].isalpha()


def _replace(data: Any, keys: tuple[str | int, ...], old: str, new: str) -> Any:
    """Follow the keys as far as the data has them: a request may be written in a short form."""
    if isinstance(data, str):
        return new if data == old else data
    if isinstance(data, dict | list):
        present = list(data) if isinstance(data, dict) else list(range(len(data)))
        for key in [keys[0]] if keys and keys[0] in present else present:
            data[key] = _replace(data[key], keys[1:], old, new)  # type: ignore[index]
    return data
