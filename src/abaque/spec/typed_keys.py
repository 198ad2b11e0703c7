"""Values that a chart file gives as text, such as "4.7k" or "1:30", as numbers in the show unit."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from abaque.errors import ChartError, error_prefix, quoted
from abaque.formula.numerals import to_decimal
from abaque.units.quantity import Expected, parse_quantity, parse_range
from abaque.units.registry import Units

PLAIN_NUMBER = r"^-?[0-9.]+$"
_VALUE_KEYS = ("range", "values", "step", "typical", "value", "from", "to")
_NESTED_KEYS = ("bands", "named")


def with_numbers(keys: Any) -> Any:
    """Return a variable's or a constant's keys with each value that is text as a number. What is malformed stays."""
    return _with_numbers(keys, expected_by(keys)) if isinstance(keys, Mapping) else keys


def expected_by(keys: Mapping[str, Any]) -> Expected:
    """Return the show unit and the notation that a quantity's keys name."""
    return Expected(str(keys.get("show") or keys.get("unit") or ""), str(keys.get("notation") or ""))


def to_number(value: Any, expected: Expected) -> Any:
    """Return text as a number in the expected unit, and anything else as it is. A plain number takes no quotes."""
    if not isinstance(value, str) or re.match(PLAIN_NUMBER, value):
        return value
    return _converted(*parse_quantity(value, expected), expected)


def _with_numbers(keys: Mapping[str, Any], expected: Expected) -> dict[str, Any]:
    """Return the keys of a quantity, a band or a named value, with numbers for the values that are text."""
    found = dict(keys)
    for key, value in keys.items():
        is_list = isinstance(value, list | tuple)
        with error_prefix(str(key)):
            if key == "range" and isinstance(value, str):
                found[key] = [_converted(*end, expected) for end in parse_range(value, expected)]
            elif key in _VALUE_KEYS and is_list and _is_all_text(value):
                found[key] = [_converted(*parse_quantity(item, expected), expected) for item in value]
            elif key in _VALUE_KEYS:
                found[key] = [to_number(item, expected) for item in value] if is_list else to_number(value, expected)
            elif key in _NESTED_KEYS and is_list:
                found[key] = [_with_numbers(item, expected) if isinstance(item, Mapping) else item for item in value]
    return found


def _is_all_text(items: Sequence[Any]) -> bool:
    """Return whether all items are text and one must be, as in ["100", "1M"]. The others may then keep their quotes."""
    return all(isinstance(item, str) for item in items) and not all(re.match(PLAIN_NUMBER, item) for item in items)


def _converted(number: float, unit: str, expected: Expected) -> float:
    """Return a number that was typed with `unit`, or with none, in the expected unit."""
    if not unit or unit == expected.unit:
        return number
    units = Units()
    conversion = units.conversion(unit, expected.unit)
    # Whether it is a difference, or which gallon is meant, is not known while the file is being read.
    if conversion.offset or units.conversion_remarks(unit, expected.unit):
        raise ChartError(f"{quoted(unit)} can be converted in more than one way; write it in {expected.unit}")
    return float(to_decimal(conversion(number)))
