"""The sheets of an .xlsx or .ods workbook, as rows of text."""

import re
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from abaque.errors import ChartError

_SUFFIXES = (".xlsx", ".xlsm", ".ods")
_PERCENT_FORMAT = re.compile(rb'<xf [^>]*numFmtId="(?:9|10)"|formatCode="[^"]*0\s*%|value-type="percentage"')


@dataclass(frozen=True)
class Workbook:
    sheets: dict[str, list[list[str]]]
    formats_percent: bool  # some cell shows 0.05 as 5 %


def is_workbook(path: Path) -> bool:
    """A table of text that merely bears the name of a workbook is read as text."""
    with suppress(OSError, ValueError):  # reported when it is read as text
        if path.suffix.lower() in _SUFFIXES:
            with path.open("rb") as file:
                return file.read(4) == b"PK\x03\x04"
    return False


def read_workbook(path: Path, limit: int) -> Workbook:
    """A formula gives the value that was saved with it. Hidden sheets are left out."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > limit:
                raise ChartError(
                    f"unpacked, the workbook is larger than the limit of {limit // 2**20} MiB; save as CSV"
                )
            formats = [archive.read(name) for name in ("xl/styles.xml", "content.xml") if name in archive.namelist()]
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == SheetVisibleEnum.Visible]
        cells = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in visible}
    except (CalamineError, zipfile.BadZipFile, zlib.error, OSError, RuntimeError) as error:
        raise ChartError(f"cannot be read as a workbook: {error}; save it again, or as CSV") from None
    sheets = {name: [list(map(_text, row)) for row in rows] for name, rows in cells.items()}
    return Workbook(sheets, any(map(_PERCENT_FORMAT.search, formats)))


def _text(cell: object) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
