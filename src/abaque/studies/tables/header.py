"""The head of a table: which column is which name, and in what unit."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from abaque.formula.spelling import RAISED
from abaque.units.quantity import starts_with_number
from abaque.units.registry import Units
from abaque.units.text import parse_unit

# Units that lose their case in a header of capitals.
_SHOUTED = r"(?:(?:[CKM]?M|FT|IN|L|KG|BAR|PSI|CFS|GPM)[23²³]?)(?:/(?:[CKM]?M|FT|S|MIN|H|DAY)[23²³]?)?"
_HEADING = re.compile(r"\s*(.*?)\s*(?:\((.*)\)|\[(.*)\])?[\s:*]*", re.DOTALL)
_NO_UNIT = ("", "-", "–", "—", "1")
_MOST_COLUMNS = 200


class Column(NamedTuple):
    name: str
    place: int
    unit: str
    exact: bool  # not matched by another case or spacing


def plain_width(text: str) -> str:
    """Full-width letters, digits and brackets as plain ones. Raised digits stay exponents, and ½ a fraction."""
    if text.isascii():
        return text
    return re.sub(f"[^{RAISED}¼-¾⅐-⅞º]+", lambda match: unicodedata.normalize("NFKC", match[0]), text)


def columns_named(cells: Sequence[str], aliases: Mapping[str, Sequence[str]]) -> list[Column]:
    """Exact names win over aliases, and both over another case or spacing."""

    def folded(text: str) -> str:
        return re.sub(r"[\s_\u200b\ufeff-]", "", unicodedata.normalize("NFKC", text)).casefold()

    found = []
    for index, cell in enumerate(cells[:_MOST_COLUMNS]):
        label, unit = _parts(cell)
        tiers = (
            [name for name in aliases if plain_width(name) == label],
            [name for name, own in aliases.items() if label in own],
            [name for name, own in aliases.items() if folded(label) in map(folded, (name, *own))],
        )
        names = next(filter(None, tiers), [])
        if label and len(names) == 1:
            found.append(Column(names[0], index, unit, bool(tiers[0] or tiers[1])))
    exact = {column.name for column in found if column.exact}
    # Beside a column n, a column N is something else.
    return [column for column in found if column.exact or column.name not in exact or len(column.name) > 1]


def _parts(cell: str) -> tuple[str, str]:
    """The label, and the unit in brackets."""
    match = _HEADING.fullmatch(plain_width(cell[:200]).translate(str.maketrans("【】〔〕", "[][]")))
    label, unit = (match[1], (match[2] or match[3] or "").strip()) if match else ("", "")
    if label.isupper() and re.fullmatch(_SHOUTED, unit):
        unit = unit.lower()
    return label, "" if unit in _NO_UNIT[:-1] else unit


def units_in(row: Sequence[str], columns: Sequence[Column]) -> list[str] | None:
    """The row as units, one for each of its cells, unless it is a row of data."""
    units = [_bare_unit(cell) for cell in row]
    if not any(units) and any(re.fullmatch(r"[(\[][-–—][)\]]", cell.strip()) for cell in row):
        return units  # [-] says that a column has no unit; a bare dash may be a missing value
    own = [(row[column.place], units[column.place]) for column in columns if column.place < len(row)]
    own = [(cell, unit) for cell, unit in own if unit]
    if any(starts_with_number(unit) and not re.match(r"(?:10+|1e)\S* *[^\s0-9]", unit) for _, unit in own):
        return None
    # 1000 ft alone is a value; it is a unit only beside a plainer one.
    return units if any(_is_plainly_unit(cell, unit) for cell, unit in own) else None


def _bare_unit(cell: str) -> str:
    label, bracketed = _parts(cell)
    unit = plain_width(cell).strip() if label else bracketed
    unit = unit.lower() if re.fullmatch(_SHOUTED, unit) and len(unit) > 1 else unit
    return "" if unit in _NO_UNIT else unit


def _is_plainly_unit(cell: str, unit: str) -> bool:
    if parse_unit(unit) is None or unit.casefold() in ("na", "n/a", "nan"):
        return False
    if not _parts(cell)[0]:  # in brackets
        return True
    known = not Units().measure(unit).labels or any(unicodedata.category(sign) == "Sc" for sign in unit)
    return known and not starts_with_number(unit)
