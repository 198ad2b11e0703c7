"""Ranges and lists as people type them into a field."""

import re

from abaque.editor.form import Row
from abaque.errors import ChartError, error_prefix, quoted
from abaque.units.quantity import parse_quantity, starts_with_number

_OPENING = re.compile(r"^(?:from|between|de|entre|von|zwischen|da|tra)\s+", re.IGNORECASE)
# A hyphen parts two ends only after a number or between spaces, as it also stands in 1e-3 and in s-1.
_BETWEEN_ENDS = re.compile(r"\s*(?:\.\.+|[…–—])\s*|\s+(?:to|and|à|et|bis|und|a|y|e|-)\s+|(?<=[0-9%°])-(?=[0-9.,-])")


def range_ends(typed: str) -> list[str]:
    """Return the two ends of a range such as "10-400" or "from 1 to 5", one for a value, or none for no text."""
    ends = _BETWEEN_ENDS.split(_OPENING.sub("", typed)) if typed else []
    if len(ends) > 2 or not all(map(starts_with_number, ends)):
        raise ChartError(f"{quoted(typed)} is neither a range nor a value; write one such as 1..400 or 9.81")
    return ends


def range_and_unit(name: str, row: Row) -> str:
    """Return a row's range or value with its unit, as a command takes it. The unit may stand in either field."""
    with error_prefix(f"variables.{name}.range"):
        ends = range_ends(row.range)
        # A time such as 1:30 has no unit of its own.
        units = {parse_quantity(end)[1] for end in ends if row.unit and ":" not in end} - {""}
        if others := sorted(units - {row.unit}):
            raise ChartError(
                f"it is in {others[0]}, but the unit is {row.unit}; write it in {row.unit}, or change that"
            )
    has_unit = bool(units) and ends[-1].endswith(row.unit)
    return f"{'..'.join(ends)} {'' if has_unit else row.unit}".strip()


def listed_values(typed: str) -> list[str]:
    """Return the values of a list with semicolons, spaces or commas between them."""
    parts = re.split(r"\s*;\s*" if ";" in typed else r",?\s+", typed)
    if len(parts) == 1 and typed.count(",") == 1:
        raise ChartError(f"{quoted(typed)} may be one value or two; put a semicolon after each")
    return [part for part in (typed.split(",") if len(parts) == 1 else parts) if part]
