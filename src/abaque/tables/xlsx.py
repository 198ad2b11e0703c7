"""The visible sheets of an Excel workbook (ECMA-376), with each cell read by its type and its number format."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache, reduce
from string import digits
from typing import Literal
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from abaque.tables.cells import ErrorCell, Merge, WorkbookSheet, formatted_cell, number_cell, percent_cell
from abaque.tables.formats import LITERAL, section_for, suffix_and_divisor
from abaque.tables.xml_parts import attributes, children, elements, local_name

# The built-in formats that are no plain numbers, each with a code of its kind.
_BUILT_IN = {
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 37), *range(50, 59)], "d"),
    **dict.fromkeys([*range(18, 22), *range(45, 48)], "h"),
}
_SECONDS_PER_DAY = 86_400


@dataclass(frozen=True)
class _Book:
    """What the cells of every sheet refer to."""

    strings: Sequence[str]
    formats: Sequence[str]  # the number format of each style
    epoch: datetime
    is_uncalculated: bool  # written by a program that saves 0 for every formula


def read_xlsx(archive: ZipFile) -> Iterator[WorkbookSheet]:
    """Yield each visible sheet of an Excel workbook."""
    (main,) = (path for kind, path in _related_parts(archive, "").values() if kind == "officeDocument")
    parts = _related_parts(archive, main)
    by_kind = dict(parts.values())
    entries = [(name, attributes(entry)) for name, entry in elements(archive, main, ("sheet", "workbookPr", "calcPr"))]
    flags = {key for name, keys in entries if name != "sheet" for key, value in keys.items() if value in ("1", "true")}
    strings = elements(archive, by_kind["sharedStrings"], ["si"]) if "sharedStrings" in by_kind else ()
    book = _Book(
        strings=[_string_text(item) for _, item in strings],
        formats=_number_formats(archive, by_kind["styles"]) if "styles" in by_kind else [],
        epoch=datetime(1904, 1, 1) if "date1904" in flags else datetime(1899, 12, 30),
        is_uncalculated="fullCalcOnLoad" in flags,
    )
    for name, keys in entries:
        if name == "sheet" and keys.get("state", "visible") == "visible" and parts[keys["id"]][0] == "worksheet":
            yield _read_sheet(archive, keys["name"], parts[keys["id"]][1], book)


def _related_parts(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Map the id of each file in the archive that `part` refers to, to its (kind, path)."""
    folder, name = posixpath.split(part)
    related = {}
    for _, link in elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), ["Relationship"]):
        path = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
        related[link.attrib["Id"]] = posixpath.basename(link.attrib["Type"]), path
    return related


def _number_formats(archive: ZipFile, part: str) -> list[str]:
    """Return the code of the number format of each cell style, in order; "" for a plain number."""
    codes, used = dict(_BUILT_IN), []
    for name, group in elements(archive, part, ("numFmts", "cellXfs")):
        if name == "numFmts":
            codes |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in group}
        else:
            used = [int(style.get("numFmtId", 0)) for style in group]
    return [codes.get(number, "") for number in used]


def _read_sheet(archive: ZipFile, name: str, part: str, book: _Book) -> WorkbookSheet:
    """Return the sheet that the archive's file `part` holds, with its merges and hidden rows."""
    sheet, row = WorkbookSheet(name), -1
    for kind, element in elements(archive, part, ("row", "mergeCell")):
        if kind == "mergeCell":
            corners = element.attrib["ref"].split(":")
            (top, left), (bottom, right) = _position(corners[0]), _position(corners[-1])
            sheet.merges.append(Merge(range(top, bottom + 1), range(left, right + 1)))
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in ("1", "true"):
            sheet.hidden.add(row)
        for cell in children(element, "c"):
            reference = cell.get("r")
            column = _column_index(reference.rstrip(digits)) if reference else column + 1
            if len(cell) and (text := _read_cell(cell, book)):
                sheet.rows.setdefault(row, {})[column] = text
    return sheet


def _position(reference: str) -> tuple[int, int]:
    """Return (row, column) from 0 for a cell's reference: (2, 1) for B3."""
    letters = reference.rstrip(digits)
    return int(reference[len(letters) :]) - 1, _column_index(letters)


@cache
def _column_index(letters: str) -> int:
    """Return the index from 0 for a column's letters: 26 for AA."""
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("A") + 1, letters[:3].upper(), 0) - 1


def _string_text(item: Element) -> str:
    """Return the text of an Excel string element, joining its pieces if it is set in several fonts."""
    text = "".join(piece.text or "" for holder in [item, *children(item, "r")] for piece in children(holder, "t"))
    return text.replace("_x000D_", "")


def _read_cell(cell: Element, book: _Book) -> str:
    """Return a cell's content: a NumberCell, an ErrorCell or plain text; "" if it is empty."""
    kind = cell.get("t", "n")
    if kind == "inlineStr":
        return "".join(map(_string_text, children(cell, "is")))
    parts = {local_name(part.tag): part.text or "" for part in cell}
    value = parts.get("v", "")
    is_empty_text = kind == "str" and "v" in parts
    if "f" in parts and ((not value and not is_empty_text) or (value == "0" and book.is_uncalculated)):
        return ErrorCell(f"={parts['f']}")
    if not value or kind in ("str", "d"):
        return value
    if kind == "s":
        return book.strings[int(value)]
    if kind == "e":
        return ErrorCell(value)
    if kind == "b":
        return str(value in ("1", "true"))
    style = int(cell.get("s", 0))
    return _number_as_shown(value, book.formats[style] if style < len(book.formats) else "", book.epoch)


def _number_as_shown(value: str, code: str, epoch: datetime) -> str:
    """Return the cell for a stored number in the format `code`: a NumberCell, or the text of a date or a time."""
    section = section_for(code, float(value))
    match _format_kind(section):
        case "percent":
            return percent_cell(value)
        case "number":
            return formatted_cell(value, *suffix_and_divisor(section))
        case "date" if 0 <= float(value) < (datetime.max - epoch).days:
            moment = epoch + timedelta(seconds=round(float(value) * _SECONDS_PER_DAY))
            return str(moment).removesuffix(" 00:00:00")
        case "time" if abs(float(value)) < timedelta.max.days:
            hours, seconds = divmod(round(float(value) * _SECONDS_PER_DAY), 3600)
            return f"{hours:02}:{seconds // 60:02}:{seconds % 60:02}"
    return number_cell(value)


@cache
def _format_kind(section: str) -> Literal["percent", "date", "time", "number"]:
    """Return whether an Excel number format shows a "percent", "date", "time" or "number".

    0% is a "percent", but 0"%" is a "number", as it only writes the sign after it.
    """
    symbols = re.sub(LITERAL, "", section.lower()).replace("general", "").replace("standard", "")
    if "%" in symbols:
        return "percent"
    if re.search("[hs]", symbols) and not re.search("[dy]", symbols):
        return "time"
    return "date" if re.search("[dmy]", symbols) and not re.search("[0#]", symbols.replace("s.0", "")) else "number"
