"""How much a file may hold. Past a limit the refusal comes before the memory is spent."""

from fragilis.errors import TooLargeError

MB = 2**20

FILE_BYTES = 512 * MB
"""One table or grid, and everything that the archives of one upload expand to."""
DOCUMENT_BYTES = 32 * MB
"""A model file, an accelerogram, or one GeoJSON feature: whatever is parsed whole."""
JOB_FILE_BYTES = 4 * MB
"""A job file."""
ARCHIVE_MEMBERS = 5_000
"""Files in an archive."""
ROWS = 10_000_000
"""Rows of a table."""
COLUMNS = 2_000
"""Columns of a table."""
CELLS = 60_000_000
"""Cells of a table."""
CELL_CHARACTERS = 100_000
"""Characters in one cell."""
NESTING = 64
"""Levels of nesting in JSON, TOML and XML."""
XML_ELEMENTS = 1_000_000
"""Elements of an XML file."""
RECORDS = 5_000
"""Records in one upload."""
RECORD_POINTS = 1_000_000
"""Points of one record."""
TOTAL_RECORD_POINTS = 50_000_000
"""Points of all the records of one upload."""
MODELS = 5_000
"""Models in one upload."""
GRID_POINTS = 5_000_000
"""Points of a ShakeMap or a raster."""
DECODER_BYTES = 2048 * MB
"""On Linux, the memory of the process that opens a workbook, or a Parquet, GIS or miniSEED file."""
DECODER_SECONDS = 120
"""Seconds that such a process may take."""


def check_count(name: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise TooLargeError(f"{name} has more than {limit:,} {things}, which is the limit; split it")


def check_bytes(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise TooLargeError(f"{name} is larger than {limit // MB} MB, which is the limit for such a file")


def check_shape(name: str, rows: int, columns: int) -> None:
    check_count(name, rows, ROWS, "rows")
    check_count(name, columns, COLUMNS, "columns")
    check_count(name, rows * columns, CELLS, "cells")
