"""The head of a table: which column is which name, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from abaque.formula.tokens import RAISED
from abaque.units.quantity import starts_with_number
from abaque.units.registry import Units
from abaque.units.text import parse_unit

# Units that lose their case in a header of capitals.
_UNIT_IN_CAPITALS = r"(?:(?:[CKM]?M|FT|IN|L|KG|BAR|PSI|CFS|GPM)[23²³]?)(?:/(?:[CKM]?M|FT|S|MIN|H|DAY)[23²³]?)?"
_HEADING = re.compile(r"\s*(.*?)\s*(?:\((.*)\)|\[(.*)\])?[\s:*]*", re.DOTALL)
_NO_UNIT = ("", "-", "–", "—", "1")
_MOST_COLUMNS = 200  # that are searched for names
_LONGEST_HEADING = 200  # letters that are looked at; a longer cell is prose, and would slow the pattern down


class Column(NamedTuple):
    """A column whose header names one of the wanted names."""

    name: str
    place: int  # its index in the row
    unit: str
    exact: bool  # not matched by another case or spacing


def plain_width(text: str) -> str:
    """Return the text with full-width letters, digits and brackets made plain. Raised digits and ½ stay."""
    if text.isascii():
        return text
    return re.sub(f"[^{RAISED}¼-¾⅐-⅞º]+", lambda match: unicodedata.normalize("NFKC", match[0]), text)


def columns_named(cells: Sequence[str], aliases: Mapping[str, Sequence[str]]) -> list[Column]:
    """Return (name, index, unit, whether matched exactly) for each cell of a header row that names a key of `aliases`.

    Exact names win over aliases, and both over another case or spacing.
    """

    def fold(text: str) -> str:
        return re.sub(r"[\s_\u200b\ufeff-]", "", unicodedata.normalize("NFKC", text)).casefold()

    found = []
    for index, cell in enumerate(cells[:_MOST_COLUMNS]):
        label, unit = split_heading(cell)
        tiers = (
            [name for name in aliases if plain_width(name) == label],
            [name for name, name_aliases in aliases.items() if label in name_aliases],
            [name for name, name_aliases in aliases.items() if fold(label) in map(fold, (name, *name_aliases))],
        )
        names = next(filter(None, tiers), [])
        if label and len(names) == 1:
            found.append(Column(names[0], index, unit, bool(tiers[0] or tiers[1])))
    exact = {column.name for column in found if column.exact}
    # Beside a column n, a column N is something else.
    return [column for column in found if column.exact or column.name not in exact or len(column.name) > 1]


def split_heading(cell: str) -> tuple[str, str]:
    """Return a header's (label, unit in brackets). Either may be ""."""
    match = _HEADING.fullmatch(plain_width(cell[:_LONGEST_HEADING]).translate(str.maketrans("【】〔〕", "[][]")))
    label, unit = (match[1], (match[2] or match[3] or "").strip()) if match else ("", "")
    if label.isupper() and re.fullmatch(_UNIT_IN_CAPITALS, unit):
        unit = unit.lower()
    return label, "" if unit in _NO_UNIT[:-1] else unit


def read_unit_row(row: Sequence[str], columns: Sequence[Column]) -> list[str] | None:
    """Return the unit in each cell of the row under the header, or None if it is a row of data."""
    units = [_bare_unit(cell) for cell in row]
    if not any(units) and any(re.fullmatch(r"[(\[][-–—][)\]]", cell.strip()) for cell in row):
        return units  # [-] says that a column has no unit; a bare dash may be a missing value
    places = [column.place for column in columns if column.place < len(row)]
    candidates = [(row[place], units[place]) for place in places if units[place]]
    if any(starts_with_number(unit) and not re.match(r"(?:10+|1e)\S* *[^\s0-9]", unit) for _, unit in candidates):
        return None
    # 1000 ft alone is a value; it is a unit only beside a plainer one.
    return units if any(_is_plainly_unit(cell, unit) for cell, unit in candidates) else None


def _bare_unit(cell: str) -> str:
    """Return a cell's text as a unit, without brackets around it; "" if it says that there is none."""
    label, bracketed = split_heading(cell)
    unit = plain_width(cell).strip() if label else bracketed
    unit = unit.lower() if re.fullmatch(_UNIT_IN_CAPITALS, unit) and len(unit) > 1 else unit
    return "" if unit in _NO_UNIT else unit


def _is_plainly_unit(cell: str, unit: str) -> bool:
    """Return whether a cell, `unit` without its brackets, is surely a unit: [kg] or kg, not 5 kg."""
    if parse_unit(unit) is None or unit.casefold() in ("na", "n/a", "nan"):
        return False
    if not split_heading(cell)[0]:  # in brackets
        return True
    known = not Units().measure(unit).labels or any(unicodedata.category(sign) == "Sc" for sign in unit)
    return known and not starts_with_number(unit)
