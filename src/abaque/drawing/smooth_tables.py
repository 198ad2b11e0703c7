"""What a chart draws for a table: the table itself, or the smooth function that its rounded entries stand for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from abaque.anamorphosis.lines.panel import MOST_PANELS
from abaque.errors import ChartError
from abaque.formula.expression import Array, Call, Function, names_in_order
from abaque.formula.numerals import brief_number, plain_number, round_up
from abaque.solving.table_entries import TableEntries
from abaque.spec.build import build_spec
from abaque.spec.chart_spec import ChartSpec, TableMiss
from abaque.spec.lookup_tables import table_arrays, table_calls
from abaque.spec.schema import ChartFile
from abaque.tables.rounding import rounding_steps
from abaque.tables.smoothing import TableFit

_MOST_MISS, _MOST_MISS_IF_ASKED = 0.04, 0.15  # of an entry, or of their spread, for a smooth chart to be drawn
_LEAST_NAMED = 0.002  # the same, for a miss that a reader could see
_SCALE_LENGTH = 200  # mm that a result's scale commonly has, to turn its rounding into a tolerance
_FEWEST_LINES, _MOST_LINES = 4, 14  # of an argument whose own values get the lines of a grid
_THIN_LINES = 5  # steps from one of those to the next
_MOST_ON_GRID = 3  # inputs of a grid of the table itself, which takes a set of panels for three


def with_drawn_tables(spec: ChartSpec, kind: str | None) -> tuple[ChartSpec, list[str]]:
    """Return the spec as a chart of this kind draws it, and warnings on entries that rounding does not explain.

    Only tables that have `axes` are smoothed. On a grid, a table has no value in its gaps.
    """
    inputs = spec.relation.degrees_of_freedom
    can_be_grid = inputs <= _MOST_ON_GRID and (kind == "grid" or (kind is None and inputs < _MOST_ON_GRID))
    functions: dict[str, Function] = {}
    misses, misprints, warnings = [], list[dict[str, float]](), list[str]()
    for name, call in {call.function.name: call for call in table_calls(spec.printed_equations)}.items():
        function, is_smoothed = call.function, False
        if spec.file.tables[name].axes:
            table = TableEntries(spec, call)
            if inputs > 1 and len(call.arguments) > 1:
                is_smoothed = _is_smoothed(table.fit, call, kind, inputs, can_be_grid)
            warnings += _entry_warnings(table, is_smoothed)
            if places := table.in_show_units():
                misprints += ({key: float(places[key][row]) for key in places} for row in table.misprinted_rows)
            if is_smoothed:
                function = replace(function, apply=table.fit.function)
                misses.append(_largest_miss(table))
        if function.coverage and (can_be_grid or (kind is None and not is_smoothed)):
            function = _blank_in_gaps(function)
        if function is not call.function:
            functions[name] = function
    has_own_lines = (inputs == _MOST_ON_GRID and not misses) or (inputs == 2 and can_be_grid)
    file = _with_own_values(spec) if spec.is_one_table and has_own_lines else spec.file
    if functions or file is not spec.file:
        drawn = build_spec(file, {**spec.functions, **functions}, spec.overrides)
        spec = replace(spec, variables=drawn.variables, unit_context=drawn.unit_context, relation=drawn.relation)
    return replace(spec, table_misses=tuple(misses), misprints=tuple(misprints)), warnings


def _with_own_values(spec: ChartSpec) -> ChartFile:
    """Return the file with the table's own values listed for its shortest argument, so each gets a line or a panel.

    Thin lines go between those that are evenly spaced.
    """
    (call,) = table_calls(spec.printed_equations)
    axes, _ = table_arrays(spec.file.tables[call.function.name])
    by_name = dict(zip(names_in_order(spec.printed_equations)[1:], axes, strict=False))
    on_axes = [spec.file.chart.x, spec.file.chart.y, *(name for name in by_name if name not in spec.variables)]
    free = [name for name in reversed(by_name) if name not in on_axes and not spec.variables[name].scale]
    if not free or any(
        variable.listed_values or variable.step or variable.bands for variable in spec.variables.values()
    ):
        return spec.file
    name = min(free, key=lambda name: len(by_name[name]))
    variable, has_panels = spec.variables[name], spec.relation.degrees_of_freedom == _MOST_ON_GRID
    values = by_name[name]
    is_as_listed = spec.takes[name] == variable.show and np.isclose(values[[0, -1]], spec.relation.ranges[name]).all()
    if (
        not is_as_listed
        or not (has_panels or len(values) >= _FEWEST_LINES)
        or len(values) > (MOST_PANELS if has_panels else _MOST_LINES)
    ):
        return spec.file
    update: dict[str, Any] = {"values": tuple(values.tolist())}
    gaps = np.diff(values)
    if not has_panels and np.allclose(gaps, gaps[0]) and not variable.whole:
        update["step"] = float(f"{gaps[0] / _THIN_LINES:.6g}")
    return spec.file.model_copy(update={"variables": {**spec.file.variables, name: variable.model_copy(update=update)}})


def _is_smoothed(fit: TableFit, call: Call, kind: str | None, inputs: int, can_be_grid: bool) -> bool:
    """Return whether to draw the smooth function; or raise a ChartError if the named kind needs one, and it is far off.

    A grid shows a table as it is, unless rounding explains every miss.
    """
    if can_be_grid:
        panels_would_hide_gaps = inputs == _MOST_ON_GRID and call.function.coverage
        return fit.is_explained and fit.smooths and not fit.misprints.any() and not panels_would_hide_gaps
    worst = float(fit.shares[~fit.misprints].max())
    if fit.is_explained or worst <= (_MOST_MISS if kind is None and inputs <= _MOST_ON_GRID else _MOST_MISS_IF_ASKED):
        return True
    if kind is None and inputs <= _MOST_ON_GRID:
        return False
    advice = "draw it --as grid" if inputs <= _MOST_ON_GRID else "hold an input (--set), and draw it --as grid"
    raise ChartError(
        f"the nearest smooth chart misses the table by {brief_number(100 * worst, 2)} %; "
        f"{advice}, which shows the table itself"
    )


def _blank_in_gaps(table: Function) -> Function:
    """Return the table's function without any value in its gaps."""

    def apply(*arguments: Array) -> Array:
        assert table.coverage
        return np.where(table.coverage(*arguments) > 0, table.apply(*arguments), np.nan)

    return replace(table, apply=apply)


def _largest_miss(table: TableEntries) -> TableMiss:
    """Return the record, for the sheet, of how far the smooth function is from the table."""
    fit = table.fit
    steps = rounding_steps(fit.entries.values)
    return TableMiss(
        size=float(np.abs(fit.misses).max()),
        unit=table.unit,
        is_rounding=fit.is_explained and bool((np.abs(fit.misses) <= steps).all()),
        tolerance=float(_SCALE_LENGTH * np.median(steps) / 2 / np.ptp(fit.entries.values)),
    )


def _entry_warnings(table: TableEntries, is_smoothed: bool) -> Iterator[str]:
    """Yield a warning for each likely misprint, and for the worst miss if it shows and rounding does not explain it."""
    fit = table.fit
    outcome = "the chart follows the others" if is_smoothed else "the chart shows it as it is"
    for row in table.misprinted_rows:
        expected = table.expected(row)
        yield f"{table.cite(row)} may be a misprint, as the others suggest {expected}; {outcome}, so check it"
    row = int(np.where(fit.misprints, 0, fit.in_steps).argmax())
    if is_smoothed and not fit.is_explained and fit.shares[row] > _LEAST_NAMED:
        size = table.with_unit(plain_number(round_up(abs(fit.misses[row]), 2)))
        yield (
            f"the smooth chart misses {table.cite(row)} by {size}, which is more than rounding explains; "
            "check that entry, or draw the table itself --as grid"
        )
