"""The visible sheets of an OpenDocument workbook, with each cell read by its type."""

import re
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from abaque.tables.cells import ErrorCell, Merge, WorkbookSheet, formatted_cell, percent_cell, require_few_cells
from abaque.tables.xml_parts import attributes, children, elements, local_name

_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:[0-9]+")
_SHOWN = re.compile(r"([0-9](?:[0-9.,'’\s]*[0-9])?)(?:[eE][-+]?[0-9]+|/[0-9]+)?(.*)", re.DOTALL)


def read_ods(archive: ZipFile) -> Iterator[WorkbookSheet]:
    """Yield each visible sheet of an OpenDocument workbook."""
    hidden_styles = set()
    divisors: dict[str, set[float]] = {}  # of the formats that end in each text
    if "styles.xml" in archive.namelist():
        for _, element in elements(archive, "styles.xml", ["number-style"]):
            _add_divisor(element, divisors)
    sheet, row, cell_count = WorkbookSheet(""), 0, 0
    for kind, element in elements(archive, "content.xml", ("number-style", "style", "table-row", "table")):
        keys = attributes(element)
        if kind == "number-style":
            _add_divisor(element, divisors)
        elif kind == "style":
            if any(attributes(look).get("display") == "false" for look in children(element, "table-properties")):
                hidden_styles.add(keys.get("name"))
        elif kind == "table":
            if keys.get("style-name", "") not in hidden_styles:
                yield WorkbookSheet(keys.get("name", ""), sheet.rows, sheet.merges, sheet.hidden)
            sheet, row = WorkbookSheet(""), 0
        else:
            repeats = int(keys.get("number-rows-repeated", 1))
            for columns, text, merge in _row_cells(element, row, divisors):
                cell_count += repeats * len(columns)
                require_few_cells(cell_count)
                for copy in range(row, row + repeats):
                    sheet.rows.setdefault(copy, {}).update(dict.fromkeys(columns, text))
                if keys.get("visibility", "visible") != "visible":
                    sheet.hidden.update(range(row, row + repeats))
                if len(merge.rows) * len(merge.columns) > 1:
                    sheet.merges.append(merge)
            row += repeats


def _add_divisor(style: Element, divisors: dict[str, set[float]]) -> None:
    """Add to `divisors` what an OpenDocument number format divides by, keyed by its suffix: {"kW": {1000}}."""
    text, divisor = "", 1.0
    for part in children(style, "number", "scientific-number", "fraction", "text"):
        if local_name(part.tag) == "text":
            text += part.text or ""
        else:
            text, divisor = "", float(attributes(part).get("display-factor", 1)) or 1.0
    divisors.setdefault(text.strip(), set()).add(divisor)


def _number_as_shown(value: str, shown: str, divisors: Mapping[str, set[float]]) -> str:
    """Return the cell for the stored number `value`, keeping any unit that follows the digits in `shown`, as in "4 kW".

    `divisors` maps such suffixes to what their formats divide by; of several, the one that gives the shown digits is
    used.
    """
    match = _SHOWN.search(shown)
    if not match or not match[2]:
        return formatted_cell(value, "", 1)
    parts = re.split("[.,]", re.sub(r"[^0-9.,]", "", match[1]))
    # The last mark may group thousands, or be the decimal mark.
    as_whole = float("".join(parts))
    as_decimal = float(f"{''.join(parts[:-1])}.{parts[-1]}") if len(parts) > 1 else as_whole

    def miss(divisor: float) -> float:
        return min(abs(abs(float(value)) / divisor - number) for number in (as_whole, as_decimal))

    return formatted_cell(value, match[2], min(sorted(divisors.get(match[2].strip(), [1.0])), key=miss))


def _row_cells(element: Element, row: int, divisors: Mapping[str, set[float]]) -> Iterator[tuple[range, str, Merge]]:
    """Yield for each cell that holds something (the columns in which it is repeated, its text, the cells it spans)."""
    column = 0
    for cell in children(element, "table-cell", "covered-table-cell"):
        keys = attributes(cell)
        repeats = int(keys.get("number-columns-repeated", 1))
        if local_name(cell.tag) == "table-cell" and (text := _read_cell(cell, keys, divisors)):
            height, width = (int(keys.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            yield range(column, column + repeats), text, Merge(range(row, row + height), range(column, column + width))
        column += repeats


def _read_cell(cell: Element, keys: dict[str, str], divisors: Mapping[str, set[float]]) -> str:
    """Return a cell's content: a NumberCell, an ErrorCell or plain text; "" if it is empty."""
    # LibreOffice gives the type twice, and only its own attribute knows of errors.
    kinds = {value for name, value in cell.items() if local_name(name) == "value-type"}
    paragraphs = children(cell, "p")
    shown = "\n".join(map(_element_text, paragraphs))
    if "error" in kinds or ("formula" in keys and _ERROR.fullmatch(shown)):
        return ErrorCell(shown or "#VALUE!")
    if "value" in keys and kinds & {"float", "currency", "percentage"}:
        return (
            percent_cell(keys["value"]) if "percentage" in kinds else _number_as_shown(keys["value"], shown, divisors)
        )
    if "formula" in keys and not paragraphs and not any(key.endswith("-value") for key in keys):
        return ErrorCell(f"={keys['formula'].partition('=')[2]}")
    if "boolean-value" in keys:
        return str(keys["boolean-value"] == "true")
    return keys.get("date-value") or shown or keys.get("string-value") or keys.get("time-value", "")


def _element_text(element: Element) -> str:
    """Return all the text within an element, with a space for each tab or line break."""
    start = " " if local_name(element.tag) in ("s", "tab", "line-break") else element.text or ""
    return start + "".join(_element_text(child) + (child.tail or "") for child in element)
