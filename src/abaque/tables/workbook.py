"""The sheets of an .xlsx or .ods workbook."""

import zipfile
import zlib
from bisect import bisect_left
from contextlib import suppress
from pathlib import Path

from abaque.errors import ChartError
from abaque.tables.cells import ErrorCell, NumberCell, WorkbookSheet, require_few_cells

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".ods")
# What a damaged archive or its XML may raise. The XML parser's own error is a SyntaxError.
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, SyntaxError, LookupError, ValueError)


def is_workbook(path: Path) -> bool:
    """Return whether the file has a workbook's ending and is a zip archive. Text that merely bears the name is not."""
    with suppress(OSError, ValueError):  # reported when it is read as text
        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            with path.open("rb") as file:
                return file.read(4) == b"PK\x03\x04"
    return False


def read_workbook(path: Path, limit: int) -> list[WorkbookSheet]:
    """Return the workbook's visible sheets, unless it unpacks to more than `limit` bytes.

    A formula gives the value that was saved with it, and a merged cell fills its rows.
    """
    from abaque.tables.ods import read_ods
    from abaque.tables.xlsx import read_xlsx

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limit:
                raise ChartError(
                    f"unpacked, the workbook is larger than the limit of {limit // 2**20} MiB; save as CSV"
                )
            sheets = list(read_ods(archive) if "content.xml" in archive.namelist() else read_xlsx(archive))
    except ChartError:
        raise
    except _DAMAGE as error:
        raise ChartError(f"cannot be read as a workbook: {error}; save it again, or as CSV") from None
    for sheet in sheets:
        _fill_merged_cells(sheet)
    return sheets


def _fill_merged_cells(sheet: WorkbookSheet) -> None:
    """Copy each merged cell's content into the cells that it covers, in place, in rows that hold something else.

    Text is not spread sideways: there it is a title or a remark.
    """
    used_rows, filled = sorted(sheet.rows), 0
    for rows, columns in sheet.merges:
        if cell := sheet.rows.get(rows.start, {}).get(columns.start):
            covered_rows = used_rows[bisect_left(used_rows, rows.start) : bisect_left(used_rows, rows.stop)]
            covered_columns = columns if isinstance(cell, NumberCell | ErrorCell) else columns[:1]
            filled += len(covered_rows) * len(covered_columns)
            require_few_cells(filled)
            for row in covered_rows:
                sheet.rows[row].update(dict.fromkeys(covered_columns, cell))
