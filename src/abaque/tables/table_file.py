"""A table that is named as a CHART. This file loads nothing heavy, as every command asks it."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
_SNIFFED = 256 * 1024  # bytes, within which a chart file has its equations


@dataclass(frozen=True)
class TableFile:
    """The path of a table, with the headings of its result and of a matrix's second argument, if they are given."""

    path: str
    result: str | None = None
    columns: str | None = None

    def __fspath__(self) -> str:
        return self.path


def is_table_file(chart: object) -> bool:
    """Return whether a CHART names a table, by its ending. A chart file with such an ending is still a chart file."""
    if not isinstance(chart, str | os.PathLike) or Path(chart).suffix.lower() not in _SUFFIXES:
        return False
    try:
        if not Path(chart).is_file():
            return "=" not in os.fspath(chart)
        with Path(chart).open("rb") as file:
            start = file.read(_SNIFFED).replace(b"\0", b"")
    except OSError:  # reported when it is read
        return True
    return not re.search(rb"""equations["']?\s*=""", start)
