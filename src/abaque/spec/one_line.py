"""A chart that is typed as one line: equations, and a range, a value or a unit for each name."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Real
from typing import Any

from abaque.errors import ChartError, error_prefix, quoted, unknown_name_error
from abaque.formula.expression import names_in_order
from abaque.formula.notations import is_equation_without_equals, plain_equations
from abaque.formula.parse import Vocabulary, parse_equations
from abaque.spec.schema import checked_range
from abaque.spec.values import pint_unit
from abaque.units.quantity import parse_quantity, parse_range, starts_with_number, typed_notation
from abaque.units.registry import Units


def is_one_line(chart: object) -> bool:
    """Return whether `chart` is a typed formula, rather than a name, a path or a dict."""
    return isinstance(chart, str) and ("=" in chart or is_equation_without_equals(chart)) and not os.path.lexists(chart)


def to_argument_text(name: str, value: Any) -> str:
    """Return a Python value as it would stand on the command line: "1.0..400.0" for (1, 400). `name` is for errors."""
    if isinstance(value, tuple | list) and len(value) == 2:
        return "..".join(to_argument_text(name, end) for end in value)
    if hasattr(value, "unit_items") and isinstance(value.magnitude, Real):
        return f"{float(value.magnitude)!r} {pint_unit(value)}"
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise ChartError(f'{name}: {quoted(value)} is not a range, a value or a unit; write one such as "1..400 V"')
    return value.strip() if isinstance(value, str) else repr(float(value))


def one_line_keys(
    formula: str, described: Mapping[str, str], constants: Collection[str], units: Mapping[str, str]
) -> dict[str, Any]:
    """Return the keys of a chart file for a typed formula.

    `described` maps names to their typed range, value or unit, and `constants` says which of them are constants. A
    variable that is typed without a unit gets its entry in `units`, if it has one.
    """
    equations = plain_equations(formula, described)
    names = names_in_order(parse_equations(equations, Vocabulary(declared=described, new_letter=True)))
    file: dict[str, Any] = {"equations": equations, "variables": {}, "constants": {}}
    for name in described:
        if name not in names:
            raise unknown_name_error("name", name, [other for other in names if other not in described] or names)
    for name in dict.fromkeys([*described, *names]):
        text = described.get(name, "")
        with error_prefix(name):
            if name in constants:
                file["constants"][name] = dict(zip(("value", "unit"), parse_quantity(text), strict=True))
            elif ".." in text:
                (low, low_unit), (high, unit) = parse_range(text)
                ends = checked_range((Units().conversion(low_unit, unit)(low), high))
                file["variables"][name] = {"range": ends, "unit": unit, "notation": typed_notation(text)}
            elif starts_with_number(text):
                file["variables"][name] = dict(zip(("typical", "unit"), parse_quantity(text), strict=True))
            else:
                file["variables"][name] = {"unit": text}
    for name, variable in file["variables"].items():
        variable["unit"] = variable["unit"] or units.get(name, "")
    return file


@contextmanager
def times_hint(equations: Iterable[str], given: Collection[str]) -> Iterator[None]:
    """Re-raise a ChartError about the name x with the advice to write *, if the equations have "a x b".

    An x that is among the `given` names gets no advice.
    """
    try:
        yield
    except ChartError as error:
        for letter in re.findall(r"(?<=[\w)%]) +([xX])(?= +[\w(√])", ";".join(equations)):
            if letter not in given and re.search(rf"\b{letter}\b", str(error)):
                raise ChartError(f"{error}; if {letter} means times, write * instead") from None
        raise
