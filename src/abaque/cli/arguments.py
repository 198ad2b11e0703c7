"""From CHART and NAME=VALUE arguments to a Chart."""

import os
import re
from collections.abc import Iterable, Sequence
from typing import Any

from abaque.chart import Chart, load
from abaque.errors import ChartError, place, quoted, unknown
from abaque.formula.dimensions import is_pure
from abaque.formula.expression import names_in_order
from abaque.formula.parse import NAME, Vocabulary, parse_equation
from abaque.formula.quantity import parse_quantity, parse_range, starts_with_number
from abaque.formula.units import Units
from abaque.spec.schema import checked_range


def assignments(texts: Iterable[str]) -> dict[str, str]:
    """Each text holds one NAME=VALUE, or several with commas between. A decimal comma has no name after it."""
    found: dict[str, str] = {}
    for text in texts:
        for part in re.split(rf"[,;]\s*(?={NAME}\s*=)", text):
            match = re.fullmatch(rf"\s*({NAME})\s*=\s*(\S.*?)\s*", part)
            if not match:
                raise ChartError(f"{quoted(part)} is not NAME=VALUE; write it without spaces, as in Q=35l/s")
            if ends := re.fullmatch(r"([0-9.,]+)\s*(?:[-–:…]|to)\s*([0-9].*)", match[2]):
                raise ChartError(f"{quoted(part)}: a range has two dots; write {match[1]}={ends[1]}..{ends[2]}")
            if match[1] in found:
                raise ChartError(f"{match[1]} is given twice; give it once")
            found[match[1]] = match[2]
    return found


def open_chart(
    chart: str, arguments: Sequence[str], settings: Sequence[str], ranges: Sequence[str], solving: bool
) -> tuple[Chart, dict[str, str]]:
    """The chart with its ranges and constants, and the knowns if it is to be solved."""
    given, values, bounds = assignments(arguments), assignments(settings), assignments(ranges)
    # A known may have a range too, but a constant may not.
    ranged_twice = {name for name in given.keys() & bounds.keys() if ".." in given[name] or not solving}
    for name in ranged_twice | values.keys() & (given.keys() | bounds.keys()):
        raise ChartError(f"{name} is given twice; give it once")
    bounds |= {name: text for name, text in given.items() if ".." in text}
    plain = {name: text for name, text in given.items() if ".." not in text}
    known = {name: text for name, text in plain.items() if starts_with_number(text)}
    if "=" in chart and not os.path.lexists(chart):
        return load(_chart_file(chart, plain | values | bounds, values if solving else values | known)), known
    if re.search(r"[*^+]|\w\(", chart) and not os.path.lexists(chart) and not chart.lower().endswith(".toml"):
        raise ChartError(f"{quoted(chart)} is neither a file nor an equation; name its result, as in y = {chart[:70]}")
    opened = load(chart)
    with place("--range" if ranges else ""):
        opened = opened.range(**bounds)
    with place("--set" if settings else ""):
        return opened.set(**(values if solving else values | plain)), plain


def open_case(chart: str, arguments: Sequence[str], settings: Sequence[str], ranges: Sequence[str]) -> Chart:
    """The chart with one reading marked. The knowns may name constants."""
    opened, known = open_chart(chart, arguments, settings, ranges, solving=True)
    opened, rest = opened._with_constants(known)
    return opened.mark(**rest)


def _chart_file(formula: str, described: dict[str, str], constants: dict[str, str]) -> dict[str, Any]:
    """A chart file for equations on the command line. Each name takes the unit that it is written with."""
    equations = [text.strip() for text in formula.split(";") if text.strip()]
    parsed = [parse_equation(text, Vocabulary(declared=described)) for text in equations]
    names = names_in_order(parsed)
    file: dict[str, Any] = {"equations": equations, "variables": {}, "constants": {}}
    for name in described:
        if name not in names:
            raise unknown("name", name, [other for other in names if other not in described] or names)
    for name in dict.fromkeys([*described, *names]):
        text = described.get(name, "")
        with place(name):
            if name in constants:
                file["constants"][name] = dict(zip(("value", "unit"), parse_quantity(text), strict=True))
            elif ".." in text:
                (low, low_unit), (high, unit) = parse_range(text)
                ends = checked_range((Units().conversion(low_unit, unit)(low), high))
                file["variables"][name] = {"range": ends, "unit": unit}
            else:
                file["variables"][name] = {"unit": parse_quantity(text)[1] if starts_with_number(text) else text}
    # In I = P * r the user's 5 % means 0.05; in I = P * r / 100 it means 5.
    for name, quantity in (file["variables"] | file["constants"]).items():
        if quantity["unit"] in ("%", "‰") and all(is_pure(e) for e in parsed if name in e.names):
            quantity.update(unit="1", show=quantity["unit"])
    return file
