"""How warnings travel: an upload carries its own, and an answer lists each once, the gravest first."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any, Self, TypeVar

from pydantic import BaseModel

T = TypeVar("T")

UNUSED_COLUMNS = "these columns were not read"
OF_PRIOR = "Before the update: "
KEPT_AS_TAGS = "these columns were kept only as tags"
_GRAVE = re.compile(
    r"check (the |options\.)unit|not converged|too fragile|too steep|far outside|in none of these figures"
    r"|very weak shaking|far too (safe|high)|loss leaves out"
    r"|header says|swapped|every record is"
)


class Gravity(IntEnum):
    GRAVE = 0
    """The answer may be far out."""
    DOUBT = 1
    """Something was assumed, mended or left out."""
    REMARK = 2
    """Part of a file was not needed."""


@dataclass(frozen=True)
class Caution:
    text: str
    gravity: Gravity = Gravity.DOUBT
    share: float = 1.0
    """How much of the answer it concerns, which orders cautions of one gravity."""

    @classmethod
    def of(cls, text: str, share: float = 1.0) -> Self:
        """Warnings are stored as plain text, so the gravity of a stored one is told from its words."""
        if UNUSED_COLUMNS in text or KEPT_AS_TAGS in text:
            return cls(text, Gravity.REMARK, share)
        return cls(text, Gravity.GRAVE if _GRAVE.search(text) else Gravity.DOUBT, share)


@dataclass(frozen=True, eq=False, repr=False)
class Warned:
    """Something that may have been read from a file."""

    warnings: tuple[str, ...] = field(default=(), kw_only=True, compare=False, repr=False)
    """Those of its upload, which every answer made from it repeats."""


def carrying(value: T, warnings: Sequence[str]) -> T:
    """What was read, or each of a list of records, with its upload's warnings. A model keeps its own."""
    given: Any = value
    if not warnings:
        return value
    if isinstance(given, list):
        given = [carrying(item, warnings) for item in given]
    elif isinstance(given, Warned):
        given = replace(given, warnings=tuple(warnings))
    elif isinstance(given, BaseModel) and "_warnings" in given.__private_attributes__:
        given = given.model_copy()
        given._warnings = tuple(warnings)
    carried: T = given
    return carried


def warnings_of(*things: object) -> list[str]:
    """Those of uploads and models. Anything else, such as None, has none."""
    return list(dict.fromkeys(text for thing in things for text in getattr(thing, "warnings", ())))


def in_order(cautions: Iterable[Caution | str]) -> list[str]:
    """The gravest first, and each once, even where it comes again behind a label such as a file's name."""
    graded = (Caution.of(one) if isinstance(one, str) else one for one in cautions)
    kept: list[str] = []
    for caution in sorted(graded, key=lambda one: (one.gravity, -one.share)):
        if not any(repeats(caution.text, earlier) for earlier in kept):
            kept.append(caution.text)
    return kept


def repeats(one: str, other: str) -> bool:
    """Whether two warnings are the same, but for a label before one of them."""
    shorter, longer = sorted((one, other), key=len)
    return longer == shorter or longer.endswith((f": {shorter}", f") {shorter}"))
