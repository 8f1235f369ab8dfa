"""All that the commands print: answers on stdout, and the rest on stderr. Text is never markup."""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from fragilis.errors import FragilisError, InputError
from fragilis.views.display import DisplayTable, Summary, cell, printable
from fragilis_cli.interrupts import Interrupted

MOST_ROWS = 40
"""Of a result's table. A list prints all that was asked for."""
_SIGPIPE = 13
_GAP = "  "
_NARROWEST = 12


def say(line: str = "") -> None:
    _write(printable(line) + "\n")


def notice(line: str) -> None:
    with suppress(OSError):
        print(_encodable(printable(line), sys.stderr), file=sys.stderr, flush=True)


def warn(*messages: str) -> None:
    for message in messages:
        notice(f"warning: {message}")


def print_json(value: Any) -> None:
    _write(json.dumps(value, indent=2 if sys.stdout.isatty() else None) + "\n")


def print_file(data: bytes) -> None:
    """A download, as it is. A terminal gets it as harmless text."""
    if sys.stdout.isatty():
        return _write("".join(printable(line) + "\n" for line in data.decode(errors="replace").splitlines()))
    with _writing():
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()


def show_table(table: DisplayTable, most_rows: int | None = None) -> None:
    """The last row is always shown, as it may be a total."""
    rows, hidden = list(table.rows), max(0, len(table.rows) - (most_rows or len(table.rows)))
    del rows[len(rows) - hidden - 1 : -1]
    cells = [[cell(value) for value in row] for row in (table.columns, *rows)]
    numeric = [table.is_numeric(column) for column in range(len(table.columns))]
    lines = list(_laid_out(cells, numeric)) if rows else ["(none)"]
    if hidden:
        lines.insert(-1, f"({hidden:,} more rows, which --json gives)")
    title = [_bold(printable(table.title))] if table.title else []
    _write("\n".join([*title, *lines, *map(printable, table.legend)]) + "\n\n")


def show_summary(summary: Summary) -> None:
    for one in summary.leading():
        _write("\n".join([_bold(printable(str(one))), *map(printable, one.remarks)]) + "\n\n")
    for table in summary.tables:
        show_table(table, MOST_ROWS)
    for text in summary.notes:
        say(f"Note: {text}")
    for text in summary.warnings:
        say(f"Warning: {text}")
    if summary.notes or summary.warnings:
        say()


def save(path: Path, data: bytes) -> None:
    try:
        path.write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    notice(f"Saved {path}")


def drop_unwritable_output() -> None:
    """Python flushes once more as it exits, and would complain of a closed pipe or a full disk."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _laid_out(cells: list[list[str]], numeric: list[bool]) -> Iterable[str]:
    """Long text wraps to fit a terminal. Numbers and ids are never cut, nor is anything in a pipe."""
    from textwrap import wrap

    from rich.cells import cell_len

    columns = list(zip(*cells, strict=True))
    widths = [max(map(cell_len, column)) for column in columns]
    if sys.stdout.isatty():
        longest_words = [
            max(cell_len(word) for text in column for word in text.split(" ")) for column in columns
        ]
        least = [
            width if is_number else max(word, _NARROWEST)
            for width, word, is_number in zip(widths, longest_words, numeric, strict=True)
        ]
        _narrow(widths, least, shutil.get_terminal_size().columns - len(_GAP) * (len(widths) - 1))
    for row in [cells[0], ["-" * width for width in widths], *cells[1:]]:
        parts = [
            wrap(text, width, break_on_hyphens=False) if cell_len(text) > width else [text]
            for text, width in zip(row, widths, strict=True)
        ]
        for line in range(max(map(len, parts))):
            texts = [part[line] if line < len(part) else "" for part in parts]
            pads = [" " * (width - cell_len(text)) for text, width in zip(texts, widths, strict=True)]
            padded = zip(texts, pads, numeric, strict=True)
            yield _GAP.join(pad + text if right else text + pad for text, pad, right in padded).rstrip()


def _narrow(widths: list[int], least: list[int], room: int) -> None:
    while sum(widths) > room:
        column = max(range(len(widths)), key=lambda index: widths[index] - least[index])
        if widths[column] <= least[column]:
            return
        widths[column] -= 1


def _bold(text: str) -> str:
    return f"\x1b[1m{text}\x1b[0m" if sys.stdout.isatty() and not os.environ.get("NO_COLOR") else text


def _write(text: str) -> None:
    with _writing():
        sys.stdout.write(_encodable(text, sys.stdout))
        sys.stdout.flush()


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise Interrupted(_SIGPIPE) from None
    except OSError as error:
        raise FragilisError(f"cannot write the output: {error.strerror}") from None


def _encodable(text: str, stream: TextIO) -> str:
    return text.encode(stream.encoding, "replace").decode(stream.encoding)
