"""The reference of the Python interface, from its signatures and docstrings."""

import inspect
import re
from dataclasses import fields, is_dataclass
from importlib import import_module
from typing import Any

from pydantic import BaseModel

import fragilis
import fragilis_cli
from fragilis.schema import Result
from fragilis_cli.manual import schemas
from fragilis_cli.manual.markdown import attribute_docs, entries, paragraphs, prose

BELOW_THE_TOP = {
    "curves.matrices": "damage_matrix",
    "damage.indices": "evaluate",
    "formats.accelerograms": "read_records write_at2 RecordOptions",
    "formats.consequences": "read_consequences",
    "formats.hazards": "read_hazard HazardOptions",
    "formats.inventories": "read_inventory InventoryOptions",
    "formats.job_files": "read_job_file",
    "formats.mappings": "read_mapping MappingOptions",
    "formats.models": "read_models export_model ModelOptions",
    "formats.regions": "read_regions RegionOptions",
    "formats.scenarios": "read_scenario_files",
    "formats.source": "Source",
    "formats.surveys": "read_survey SurveyOptions",
    "formats.writers": "write_csv write_geojson write_xlsx",
    "motion.generators": "SuiteRequest synthetic_suite",
    "motion.intensity": "measure",
    "motion.spectra": "response_spectrum",
    "structure.outline": "outline",
    "structure.population": "nominal_frame",
    "structure.solver": "condense time_history",
    "structure.stock.taxonomy": "why_not_modelled frame_class",
}
"""What users may import from modules below `fragilis`. Once a release has listed a name, it stays."""

_LONGEST_LINE = 80


def python() -> str:
    text = "## The library\n\nImport these from `fragilis`.\n\n" + _exports(fragilis)
    text += "## Every result\n\n" + _members(Result)
    text += "## The client\n\nImport these from `fragilis_cli`.\n\n" + _exports(fragilis_cli)
    text += "## Lower-level functions\n\n"
    for path, names in BELOW_THE_TOP.items():
        module = import_module(f"fragilis.{path}")
        text += f"### `fragilis.{path}`\n\n"
        text += "".join(_entry(name, getattr(module, name), "####") for name in names.split())
    return text


def _exports(package: Any) -> str:
    found = {name: getattr(package, name) for name in package.__all__ if not name.startswith("_")}
    names = sorted(found, key=lambda name: (inspect.isclass(found[name]), name))
    return "".join(_entry(name, found[name], "###") for name in names)


def _entry(name: str, thing: Any, level: str) -> str:
    text, summary = f"{level} `{name}`\n\n", paragraphs(inspect.cleandoc(thing.__doc__ or ""))
    if not inspect.isclass(thing):
        return text + _signature(name, thing) + summary
    if issubclass(thing, BaseException):
        return f"{text}{summary}It is a kind of `{thing.__mro__[1].__name__}`.\n\n"
    if issubclass(thing, BaseModel):
        listed = next(filter(schemas.exists, (name, f"{name}Part")), None)
        summary += f"See [its fields](#object-{listed.lower()}).\n\n" if listed else ""
    elif is_dataclass(thing):
        meanings = attribute_docs(thing.__module__, name)
        summary += entries(
            (f"`{one.name}`", meanings.get(one.name, ""), f"`{_type(one.type)}`")
            for one in fields(thing)
            if not one.name.startswith("_")
        )
    else:
        text += _signature(name, thing)
    return text + summary + _members(thing)


def _members(owner: type) -> str:
    """Its own public methods and properties, where they have a docstring."""
    rows = []
    for name, member in vars(owner).items():
        is_property = isinstance(member, property)
        is_method = inspect.isfunction(member) or isinstance(member, classmethod)
        if not name.startswith("_") and (is_property or is_method) and (doc := member.__doc__):
            call = "" if is_property else _bare(getattr(owner, name))
            rows.append((f"`{name}{call}`", prose(doc), ""))
    return entries(rows, style="long-fields")


def _bare(method: Any) -> str:
    """Its parameters, without `self` and without their types."""
    parameters = inspect.signature(method).parameters.values()
    kept = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return str(inspect.Signature(kept))


def _signature(name: str, function: Any) -> str:
    """On one line if it fits, and otherwise with a line for each parameter."""
    signature = inspect.signature(function)
    types = {one.name: one.annotation for one in signature.parameters.values()}
    parts = []
    for part in re.split(r", (?=[*/]|\w+(?:=|,|$))", _bare(function)[1:-1]):
        head, is_set, default = part.partition("=")
        kind = types.get(head.lstrip("*"), signature.empty)
        typed = head if kind is signature.empty else f"{head}: {_type(kind)}"
        parts.append(f"{typed} = {default}" if is_set else typed)
    gives = signature.return_annotation
    ending = "" if gives in (signature.empty, None, "None") else f" -> {_type(gives)}"
    line = f"{name}({', '.join(parts)}){ending}"
    if len(line) > _LONGEST_LINE:
        line = f"{name}(\n" + "".join(f"    {part},\n" for part in parts) + f"){ending}"
    return f"```text\n{line}\n```\n\n"


def _type(annotation: Any) -> str:
    """Without the modules' names, and without what only pydantic reads."""
    text = annotation if isinstance(annotation, str) else inspect.formatannotation(annotation)
    text = re.sub(r"\b(?:[a-z_0-9]+\.)+(?=\w)", "", text)
    text = re.sub(r"ndarray\[tuple\[Any, \.\.\.\], dtype\[\w+\]\]", "ndarray", text)
    return "..." if "Annotated[" in text or len(text) > _LONGEST_LINE else text
