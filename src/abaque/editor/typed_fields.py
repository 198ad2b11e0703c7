"""Ranges and lists as people type them into a field."""

import re
from collections.abc import Iterable

from abaque.editor.form import Form, Row, last_typed
from abaque.errors import ChartError, quoted
from abaque.layout.text.language import load_language
from abaque.units.quantity import parse_quantity, starts_with_number

_OPENING = re.compile(r"^(?:from|between|de|entre|von|zwischen|da|tra)\s+", re.IGNORECASE)
# A hyphen parts two ends only after a number or between spaces, as it also stands in 1e-3 and in s-1.
_BETWEEN_ENDS = re.compile(r"\s*(?:\.\.+|[…–—])\s*|\s+(?:to|and|à|et|bis|und|a|y|e|-)\s+|(?<=[0-9%°])-(?=[0-9.,-])")


_GROUPED = re.compile(r"(?<![0-9,])(?<![0-9]\.)([1-9][0-9]{0,2})\.([0-9]{3})(?![0-9eE])")


def range_ends(typed: str) -> list[str]:
    """Return the two ends of a range such as "10-400" or "from 1 to 5", one for a value, or none for no text."""
    ends = _BETWEEN_ENDS.split(_OPENING.sub("", typed)) if typed else []
    if len(ends) > 2 or not all(map(starts_with_number, ends)):
        raise ChartError(f"{quoted(typed)} is neither a range nor a value; write one such as 1..400 or 9.81")
    return ends


def range_and_unit(row: Row) -> str:
    """Return a row's range or value with its unit, as a command takes it. The unit may stand in either field."""
    ends, unit = range_ends(row.range or ""), row.unit or ""
    # A time such as 1:30 has no unit of its own.
    units = {parse_quantity(end)[1] for end in ends if unit and ":" not in end} - {""}
    if others := sorted(units - {unit}):
        raise ChartError(f"it is in {others[0]}, but the unit is {unit}; write it in {unit}, or change that")
    has_unit = bool(units) and ends[-1].endswith(unit)
    return f"{'..'.join(ends)} {'' if has_unit else unit}".strip()


def listed_values(typed: str) -> list[str]:
    """Return the values of a list with semicolons, spaces or commas between them."""
    parts = re.split(r"\s*;\s*" if ";" in typed else r",?\s+", typed)
    if len(parts) == 1 and typed.count(",") == 1:
        raise ChartError(f"{quoted(typed)} may be one value or two; put a semicolon after each")
    return [part for part in (typed.split(",") if len(parts) == 1 else parts) if part]


def refuse_grouping_points(form: Form, names: Iterable[str]) -> None:
    """Raise a ChartError for a typed number such as 2.500, if the page's language writes thousands so."""
    if load_language(form.language).words["decimal mark"] != ",":
        return
    for name in (name for name in names if name in form.rows):
        row = form.rows[name]
        texts = {"range": row.range, "values": row.values, "bands": last_typed(row.zones), "case": row.case}
        for key, text in texts.items():
            if number := _GROUPED.search(text or ""):
                whole, decimals = number.groups()
                advice = f"write {whole}{decimals} or {with_decimal_comma(whole, decimals)}"
                raise ChartError(f"variables.{name}.{key}: {quoted(number[0])} is ambiguous; {advice}")


def with_decimal_comma(whole: str, decimals: str) -> str:
    """Return a number of three decimals with a comma, and with more or fewer of them, so that none groups thousands."""
    return f"{whole},{decimals}".rstrip("0").rstrip(",") if decimals.endswith("0") else f"{whole},{decimals}0"
