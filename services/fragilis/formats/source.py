"""A user's file, wherever it came from."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from fragilis.errors import InputError

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ASSETS = re.compile(rb"<assets>([^<]+)</assets>")


@dataclass(frozen=True)
class Source:
    """A file's bytes, and the name by which messages refer to it."""

    name: str
    data: bytes

    @classmethod
    def from_path(cls, path: str | Path) -> "Source":
        """A file on disk, under its own name."""
        try:
            return cls(Path(path).name, Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None


def files_in(path: Path) -> list[Path]:
    """The path itself, or the visible files of a folder."""
    if not path.is_dir():
        return [path]
    files = sorted(item for item in path.iterdir() if item.is_file() and not item.name.startswith("."))
    if not files:
        raise InputError(f"the folder {path} holds no files")
    return files


def files_of(paths: Iterable[str | Path]) -> list[Path]:
    """The files of one upload, with the other parts of a shapefile, and the tables of a lone exposure XML."""
    files = [file for path in paths for file in files_in(Path(path))]
    wanted = [
        (file, {(file.stem + end).lower() for end in SHAPEFILE_PARTS}) for file in files if _is(file, ".shp")
    ]
    if len(files) == 1:
        wanted.append((files[0], asset_tables(files[0])))
    beside = [
        other
        for file, names in wanted
        if names
        for other in files_in(file.parent)
        if other.name.lower() in names and other not in files
    ]
    return files + beside


def asset_tables(path: Path) -> set[str]:
    """The names, in lower case, of the tables that an exposure XML lists. They are sought only beside it."""
    if not _is(path, ".xml"):
        return set()
    try:
        with path.open("rb") as file:
            listed = _ASSETS.search(file.read(100_000))
    except OSError:
        return set()  # Reading it will say why.
    names = listed[1].decode(errors="replace").lower().split() if listed else []
    return {name for name in names if name.endswith(".csv")}


def _is(path: Path, ending: str) -> bool:
    return path.suffix.lower() == ending and path.is_file()
