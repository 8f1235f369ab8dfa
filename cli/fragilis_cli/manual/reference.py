"""Fills in each line of a page that reads `> Generated at /manual: NAME`."""

import re
from collections.abc import Callable

from fragilis_cli.manual import built_ins, commands, python, service

MARK = re.compile(r"^> Generated at /manual: (.*)$", re.MULTILINE)
PARTS: dict[str, Callable[[], str]] = {
    "jobs": service.jobs,
    "methods": service.methods,
    "uploads": service.uploads,
    "routes": service.routes,
    "request-parts": service.request_parts,
    "answer-parts": service.answer_parts,
    "commands": commands.commands,
    "settings": commands.settings,
    "python": python.python,
    "rises": built_ins.rises,
    "class-ranges": built_ins.class_ranges,
    "codes": built_ins.building_codes,
    "practice": built_ins.practices,
    "damage-scales": built_ins.damage_scales,
    "inventory-columns": built_ins.inventory_columns,
    "survey-columns": built_ins.survey_columns,
    "file-limits": built_ins.file_limits,
}


def filled(page: str) -> str:
    return MARK.sub(lambda found: PARTS[found[1]](), page)
