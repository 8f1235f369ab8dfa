"""What is needed to repeat a result: its request, seed, release and inputs."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic_core import to_jsonable_python

from fragilis.curves.model import FragilityModel
from fragilis.schema import find
from fragilis.version import __version__
from fragilis.views.display import DisplayTable, fields_table, number, printable, table_of
from fragilis.views.report.contents import Report
from fragilis.views.summaries.models import measure_label

LINE_LENGTH = 96
_NOUNS = {
    "models": "Model",
    "record-sets": "Records",
    "surveys": "Survey",
    "inventories": "Inventory",
    "hazards": "Hazard",
    "mappings": "Mapping",
    "region-sets": "Regions",
}


def repeating_tables(report: Report) -> list[DisplayTable]:
    seed = getattr(report.parsed, "seed", None)
    run = {
        "Report written by": f"Fragilis {__version__}",
        "Seed of the random numbers": "none is needed" if seed is None else str(seed),
        "Structural analyses": getattr(report.result, "analyses", None),
    }
    inputs = [_input_row(one) for one in report.uploads if one["resource"] != "models" or one.get("files")]
    files = [
        {"File": name, "SHA-256 checksum": checksum}
        for name, checksum in dict.fromkeys(pair for one in report.uploads for pair in one.get("files", ()))
    ]
    models = [
        {
            "Model": model.name,
            "Id": model.id,
            "Updated from": model.parent,
            "Source": model.provenance.source,
            "Release": model.provenance.version,
        }
        for model in report.all_models
    ]
    surveys = {
        str(survey.get("digest")): {
            "Survey": survey.get("name"),
            "Buildings": survey.get("buildings"),
            "Checksum of its rows": survey.get("digest"),
        }
        for model in report.all_models
        for survey in model.provenance.data
    }
    return [
        fields_table("The run", run | dict(report.job)),
        table_of("Inputs", inputs),
        table_of("Files", files),
        table_of("Models", models),
        table_of("Observations in the models", surveys.values()),
    ]


def curves_read(report: Report) -> DisplayTable:
    """Those that a loss, a validation or the like rests on. An update's tables already show its priors."""
    shown = {model.id for _, model in find(report.result, FragilityModel)}
    rows = [
        {
            "Model": model.name,
            "Measure": measure_label(model.intensity),
            "Median and beta of each state": "; ".join(
                f"{state.name} {number(state.median)}, {number(state.beta)}" for state in model.states
            ),
        }
        for model in {model.id: model for model in report.models}.values()
        if isinstance(model, FragilityModel) and model.id not in shown
    ]
    return table_of("The curves that were given", rows)


def as_json(value: Any) -> str:
    """Indented, but with whatever fits on one line kept there."""
    return "\n".join(map(printable, _lines(to_jsonable_python(value, fallback=str), "", "")))


def _input_row(one: Mapping[str, Any]) -> dict[str, Any]:
    return {
        "Input": _NOUNS[one["resource"]],
        "Name": one["name"],
        "In the request": one["id"] if one["id"] != one["name"] else None,
        "Revision": one.get("revision"),
        "Read with": one.get("options"),
        "SHA-256 checksum": one.get("checksum"),
    }


def _lines(value: Any, indent: str, lead: str) -> list[str]:
    whole = indent + lead + json.dumps(value, ensure_ascii=False)
    items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    is_flat = not isinstance(value, dict) and not any(isinstance(item, dict | list) for item in items)
    if len(whole) <= LINE_LENGTH or is_flat:
        return [whole]
    is_dict = isinstance(value, dict)
    leads = [f"{json.dumps(key, ensure_ascii=False)}: " for key in value] if is_dict else [""] * len(items)
    lines = [indent + lead + "[{"[is_dict]]
    for place, (inner, item) in enumerate(zip(leads, items, strict=True), start=1):
        lines += _lines(item, indent + "  ", inner)
        lines[-1] += "," * (place < len(items))
    return [*lines, indent + "]}"[is_dict]]
