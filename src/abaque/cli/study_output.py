"""The results of studies as text."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from abaque.cli.output import aligned_lines
from abaque.formula.numerals import brief_number, format_named_value

if TYPE_CHECKING:
    from abaque.studies.compare import Comparison
    from abaque.studies.fit import Fit
    from abaque.studies.profile import Profile

_USUAL_DIGITS, _MOST_DIGITS = 5, 12  # of a fitted constant; more than twelve would be noise


def _heading(name: str, units: Any) -> str:
    """Return the heading of a column, such as "D (m)". `units` holds each name's unit."""
    return f"{name} ({units[name]})" if units[name] else name


def case_lines(result: Comparison) -> Iterator[str]:
    """Return the lines of a table of one case: each chart's answers, then their mean and spread."""
    columns = [result.column(name) for name in result.compared]
    rows = [
        [row.chart, *(brief_number(c[k]) for c in columns), "" if row.valid else "outside its validity"]
        for k, row in enumerate(result.rows)
    ]
    rows += [
        ["mean", *(brief_number(c.mean()) for c in columns), ""],
        ["spread", *(f"{brief_number(result.spread(n), 2)} %" for n in result.compared), ""],
    ]
    return aligned_lines([["chart", *(_heading(name, result.rows[0].units) for name in result.compared), ""], *rows])


def sweep_lines(result: Comparison) -> Iterator[str]:
    """Yield the lines of a table that compares charts as one variable changes: a row for each of some values of it.

    Each chart has a column of answers, with * where its formula is not valid.
    """
    over, name, units = str(result.over), result.compared[0], result.rows[0].units
    swept, curves = result.column(over)[0], result.column(name)

    def cell(answer: float, is_valid: bool) -> str:
        if math.isnan(answer):
            return "-"
        return brief_number(answer) if is_valid else f"{brief_number(answer)} *"

    rows = []
    for index, value in enumerate(swept):
        if value in result.sizes:
            cells = [cell(curve[index], row.valid[index]) for row, curve in zip(result.rows, curves, strict=True)]
            rows.append([brief_number(value), *cells])
    yield f"{_heading(name, units)}; * is outside the chart's validity"
    yield from aligned_lines([[_heading(over, units), *(row.chart for row in result.rows)], *rows])


def fit_lines(result: Fit) -> Iterator[str]:
    """Yield the lines that `fit` prints: the constants with their intervals, the residuals, and their units."""
    digits = min(result._digits_needed(_USUAL_DIGITS), _MOST_DIGITS)
    spans = {name: " to ".join(brief_number(end, digits) for end in ends) for name, ends in result.intervals.items()}
    rows = [
        [f"{name} = {brief_number(value, digits)}", spans.get(name, "held")] for name, value in result.constants.items()
    ]
    yield from aligned_lines([["constant", "95 % interval"], *rows])
    unit, worst = " %" if result.relative else "", abs(result.residuals).argmax()
    yield (
        f"{len(result.residuals)} runs; residuals {brief_number(result.rms, 2)}{unit} rms, "
        f"at worst {brief_number(result.residuals[worst], 2)}{unit} in run {worst + 1}"
    )
    if taken := [f"{name} in {unit}" for name, unit in result.units.items() if unit]:
        yield f"The equation takes {', '.join(taken)}."


def profile_points(result: Profile) -> list[dict[str, float]]:
    """Return a dict for each point of the pipe, with its distance, level, piezometric level and pressure head in m."""
    keys = ("distance", "level", "piezometric", "pressure_head")
    return [{key: float(getattr(result, key)[k]) for key in keys} for k in range(len(result.distance))]


def profile_lines(result: Profile) -> Iterator[str]:
    """Yield the lines that `profile` prints: the diameter if it is one throughout, and the pressure at each point.

    If the pipe needs several diameters, a line for each section follows.
    """

    def pipe(values: Mapping[str, float]) -> str:
        return ", ".join(format_named_value(name, values[name], result.units[name]) for name in "DJQ")

    points = profile_points(result)
    yield f"One diameter: {pipe(result.values)}\n"
    head = [f"{key.replace('_', ' ')} (m)" for key in points[0]]
    yield from aligned_lines([head, *([brief_number(value, 6) for value in point.values()] for point in points)])
    if len(result.sections) > 1:
        yield "\nBy sections:"
        for part in result.sections:
            listed = f"; next listed size {brief_number(part.size)}" if part.size else ""
            yield f"  {brief_number(part.start, 6)} to {brief_number(part.end, 6)} m: {pipe(part.values)}{listed}"
