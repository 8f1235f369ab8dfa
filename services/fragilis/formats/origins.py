"""Which files an object was read from, so that a report can name them and a client can upload them."""

import hashlib
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from fragilis.formats.source import Source

T = TypeVar("T")


class Remembered(Generic[T]):
    """Something known of each of some objects, for as long as they live.

    It is kept beside them, so that it is no part of their value: of their equality, their JSON or a copy.
    """

    def __init__(self) -> None:
        self._known: dict[int, T] = {}

    def put(self, thing: object, known: T) -> None:
        self._known[id(thing)] = known
        weakref.finalize(thing, self._known.pop, id(thing), None)

    def get(self, thing: object) -> T | None:
        return self._known.get(id(thing))


@dataclass(frozen=True)
class FileRead:
    name: str
    checksum: str
    """SHA-256, as `sha256sum` prints it."""
    place: Path | Source
    """Its absolute path, or the file itself where it was made from a data frame."""

    @classmethod
    def of(cls, source: Source, path: Path | None) -> Self:
        return cls(source.name, hashlib.sha256(source.data).hexdigest(), path.absolute() if path else source)


@dataclass(frozen=True, eq=False)
class Reading:
    files: Sequence[FileRead]
    options: Mapping[str, Any] = field(default_factory=dict)
    """They may hold other inputs, as objects."""
    count: int = 1
    """How many records or models the files gave."""
    is_scenario: bool = False
    """Whether the options are the request of a scenario."""


_READINGS = Remembered[tuple[Reading, int]]()


def remember_reading(value: object, reading: Reading) -> None:
    """Of one object, or of each of a list."""
    for place, item in enumerate(value if isinstance(value, list) else [value]):
        if not isinstance(item, dict):
            _READINGS.put(item, (reading, place))


def reading_of(value: object) -> Reading | None:
    """None unless it is all that its files gave, and in their order."""
    known = [_READINGS.get(item) for item in (value if isinstance(value, list | tuple) else [value])]
    reading = known[0][0] if known and known[0] else None
    return reading if reading and known == [(reading, place) for place in range(reading.count)] else None
