"""Results as text and as JSON."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from abaque import progress
from abaque.errors import ChartWarning, join_names
from abaque.formula.numerals import brief_number

if TYPE_CHECKING:
    from abaque.drawing.audit import Report
    from abaque.solving.solution import Solution
    from abaque.spec.chart_spec import ChartSpec


def solution_json(solution: Solution) -> dict[str, Any]:
    """Return what `solve --json` prints, as a dict."""
    return {
        "values": _with_nulls(solution),
        "units": solution.units,
        "takes": solution.takes,
        "warnings": solution.warnings,
        "solutions": [_with_nulls(values) for values in solution.solutions],
        "sizes": [asdict(size) for size in solution.sizes],
        "choices": solution.choices,
        "bands": solution.bands,
    }


def _with_nulls(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values with None for each that is infinite, as JSON has no such number."""
    return {name: None if isinstance(value, float) and math.isinf(value) else value for name, value in values.items()}


def solution_lines(spec: ChartSpec, solution: Solution) -> Iterator[str]:
    """Yield the lines that `solve` prints: each solution, the formula's units, and the nearest listed values."""
    from abaque.solving import solution as solving
    from abaque.spec.discrete import band_names
    from abaque.spec.unit_warnings import units_taken_line

    def cited(values: Mapping[str, float], name: str) -> str:
        band = band_names(spec.variables[name], values[name])
        return solving.cite_value(spec, name, values[name]) + (f" ({band})" if band else "")

    width = max(map(len, solution))
    for number, values in enumerate(solution.solutions, 1):
        if len(solution.solutions) > 1:
            yield ("\n" if number > 1 else "") + f"Solution {number}"
        yield from (" " * (width - len(name)) + cited(values, name) for name in values)
    if taken := units_taken_line(spec, solution):
        yield taken
    heading = None
    for size in solution.sizes:
        if heading != (size.variable, size.holding):
            heading = size.variable, size.holding
            kept = f", keeping {join_names(cited(size.values, name) for name in size.holding)}" if size.holding else ""
            variable = spec.variables[size.variable]
            if variable.choices:
                what = "Choices"
            elif variable.values:
                what = "Listed sizes"
            else:
                what = "Whole values"
            yield f"\n{what} of {size.variable}{kept}:"
        others = [cited(size.values, name) for name in size.values if name not in (size.variable, *size.holding)]
        yield f"  {cited(size.values, size.variable)} gives {', '.join(others)}"
        yield from (f"    ({warning})" for warning in size.warnings)


def report_lines(report: Report) -> Iterator[str]:
    """Yield the lines that `check` prints, as two aligned columns."""
    reading = ", ".join(f"{name} {brief_number(percent, 2)} %" for name, percent in report.reading_percent.items())
    numbers = "number" if report.carried == 1 else "numbers"
    yield from aligned_lines(
        [
            ("kind", report.kind),
            ("method", report.method),
            ("error", f"{report.error_mm:.3f} mm at worst"),
            ("0.5 mm is", f"at worst {reading}"),
            ("moves", f"{report.moves}, with {report.carried or 'no'} {numbers} carried"),
            *(("answer", _answer_text(report, name)) for name in report.answer_percent),
            ("unread", f"{brief_number(report.unread_percent, 2)} % of the cases"),
            *(("warning", warning) for warning in report.warnings),
            *(("fault", fault) for fault in report.faults),
            *([] if report.faults else [("faults", "none")]),
        ]
    )


def _answer_text(report: Report, name: str) -> str:
    """Return a result's typical and worst error as text, such as "U to 0.85 %, at worst 2.5 %; in its unit …"."""
    percent, error = (
        {key: brief_number(value, 2) for key, value in errors[name].items()}
        for errors in (report.answer_percent, report.answer_error)
    )
    return (
        f"{name} to {percent['typical']} %, at worst {percent['worst']} %; "
        f"in its unit to {error['typical']}, at worst {error['worst']}"
    )


def echo(text: str, err: bool = False) -> None:
    """Print the text, to standard error if `err`, without mixing it with the progress line."""
    with progress.paused():
        click.echo(text, err=err)


def echo_lines(lines: Iterable[str]) -> None:
    """Print the lines to standard output."""
    echo("\n".join(lines))


def aligned_lines(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Return the lines of a table, with the rows' cells set left in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows)


def hide_warnings_if(as_json: bool) -> AbstractContextManager[Any]:
    """Return a context manager that hides ChartWarnings if `as_json`, as the JSON carries them itself."""
    return warnings.catch_warnings(action="ignore", category=ChartWarning) if as_json else nullcontext()


def echo_json(data: Any) -> None:
    """Print the data as indented JSON, with arrays as lists in which NaN is null."""

    def plain(array: Any) -> Any:
        return [None if value != value else value for value in array.tolist()] if array.ndim else array.item()

    echo(json.dumps(data, indent=2, default=plain))
