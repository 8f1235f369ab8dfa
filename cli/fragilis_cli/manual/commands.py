"""The reference of the commands, from their own help, and of the servers' settings."""

import re
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import typer.main

from fragilis_cli.main import app
from fragilis_cli.manual.markdown import attribute_docs, entries, number, paragraphs, prose, size
from fragilis_worker.settings import Settings

_FACTS = re.compile(r"(?:^|  )\[(.*)\]$")
_BY_MACHINE = {
    "api_memory_bytes": "half the memory of the machine or the container, and at least 4 GiB",
    "heavy_processes": "half the cores, from 2 to 4",
    "start_method": "`fork` on Linux, and otherwise `spawn`",
}


def commands() -> str:
    return "".join(_commands(typer.main.get_command(app), []))


def _commands(group: Any, path: list[str]) -> Iterator[str]:
    for name, command in group.commands.items():
        if command.hidden:
            continue
        words = [*path, name]
        summary = re.sub(r"Example: (.*)", r"Example: `\1`", command.help or "")
        yield f"{'#' * (len(words) + 1)} `{' '.join(words)}`\n\n{paragraphs(summary)}"
        if hasattr(command, "commands"):
            yield from _commands(command, words)
            continue
        context = command.context_class(command)
        yield f"```text\n{' '.join(['fragilis', *words, *command.collect_usage_pieces(context)])}\n```\n\n"
        records = filter(None, (one.get_help_record(context) for one in command.params))
        yield entries((_parameter(*record) for record in records), style="long-fields")


def _parameter(name: str, help: str) -> tuple[str, str, str]:
    """Its help ends with such facts as `[default: 8000; required]`."""
    found = _FACTS.search(help)
    if found is None:
        return f"`{name}`", prose(help), ""
    facts = found[1].replace("default", "Default", 1).replace("required", "Required")
    return f"`{name}`", prose(help[: found.start()]), f"{prose(facts)}."


def settings() -> str:
    meanings = attribute_docs(Settings.__module__, Settings.__name__)
    return entries(
        (
            (f"`FRAGILIS_{one.name.upper()}`", meanings.get(one.name, ""), _default(one.name, one.default))
            for one in fields(Settings)
        ),
        style="long-fields",
    )


def _default(name: str, value: Any) -> str:
    if name in _BY_MACHINE:
        return f"Default: {_BY_MACHINE[name]}."
    if not value:
        return ""
    if isinstance(value, str):
        return f"Default: `{value}`."
    return f"Default: {number(value)}{f' ({size(value)})' if name.endswith('bytes') else ''}."
