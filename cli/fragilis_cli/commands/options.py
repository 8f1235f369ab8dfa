"""The options that many commands share, and how their text becomes a request's fields."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from fragilis.errors import InputError

Url = Annotated[
    str | None,
    typer.Option(help="The service.", show_default="FRAGILIS_URL, or else this user's data folder"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
Id = Annotated[str, typer.Argument(metavar="ID")]
Limit = Annotated[int, typer.Option(min=1, help="How many to list.")]
Offset = Annotated[int, typer.Option(min=0, help="How many to pass over.")]
Files = Annotated[list[Path], typer.Argument(help="Files or folders, which make one upload.")]
Name = Annotated[str | None, typer.Option(help="What lists call it.", show_default="the file's name")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Read and check the files, but store nothing.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="OURS=THEIRS", help="Which header holds one of our columns. Repeatable."
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="FIELD=VALUE", help="Any other field, as text or JSON; dots nest. Repeatable."
    ),
]
GroupBy = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Total by this. Repeatable.")]
Classes = Annotated[
    list[str] | None, typer.Option("--class", metavar="CLASS", help="Take only this class. Repeatable.")
]
Regions = Annotated[str | None, typer.Option(help="Total by the regions of this file or id.")]
OutFolder = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Save result.json, plot.png and report.html here.")
]
OutFile = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="Where to save it.", show_default="standard output"),
]
JobPath = Annotated[Path, typer.Argument(metavar="JOB_FILE", help="TOML or JSON.")]

_NESTING_DOT = re.compile(r"\.(?![^(]*\))")
"""A dot between the names of fields, and not one inside `SA(0.3)`."""


def pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not (name and equals):
            raise typer.BadParameter(f"{text!r} must have the form NAME=VALUE", param_hint=option)
        if found.setdefault(name, value) != value:
            raise typer.BadParameter(f"{name!r} is given twice", param_hint=option)
    return found


def values(option: str, texts: Iterable[str] | None) -> dict[str, Any]:
    return {name: value_of(text) for name, text in pairs(option, texts).items()}


def fields(settings: Iterable[str] | None = None, /, **given: Any) -> dict[str, Any]:
    """The options that were given, and then each `--set`."""
    found = {name: value for name, value in given.items() if value not in (None, [], {})}
    for path, value in values("--set", settings).items():
        for name in reversed(_NESTING_DOT.split(path)):
            value = {name: value}
        found = merged(found, value)
    return found


def merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    nested = {
        name for name in changes if isinstance(changes[name], dict) and isinstance(base.get(name), dict)
    }
    return base | changes | {name: merged(base[name], changes[name]) for name in nested}


def require_files(paths: Iterable[Path]) -> None:
    """Before any server starts."""
    if missing := [path for path in paths if not path.exists()]:
        raise InputError(f"there is no file {missing[0]}")


def require_writable(path: Path | None, *endings: str) -> None:
    if path and endings and path.suffix.lower() not in endings:
        raise InputError(f"the name of {path} must end in {' or '.join(endings)}")
    if path and not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")


def value_of(text: str) -> Any:
    """As JSON if it is that, and else as text."""
    try:
        value = json.loads(text)
        json.dumps(value, allow_nan=False)
    except (ValueError, RecursionError):
        return text
    return value
