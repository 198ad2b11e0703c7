"""Results as text and as JSON."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from abaque import progress
from abaque.errors import ChartWarning, listed
from abaque.formula.numerals import brief

if TYPE_CHECKING:
    from abaque.drawing.audit import Report
    from abaque.solving.solution import Solution
    from abaque.spec.chart_spec import ChartSpec


def solution_json(solution: Solution) -> dict[str, Any]:
    return {
        "values": dict(solution),
        "units": solution.units,
        "takes": solution.takes,
        "warnings": solution.warnings,
        "solutions": solution.solutions,
        "sizes": [asdict(size) for size in solution.sizes],
        "choices": solution.choices,
        "bands": solution.bands,
    }


def solution_lines(spec: ChartSpec, solution: Solution) -> Iterator[str]:
    from abaque.solving import solution as solving
    from abaque.spec.discrete import band_names
    from abaque.spec.doubts import units_taken_line

    def cited(values: Mapping[str, float], name: str) -> str:
        band = band_names(spec.variables[name], values[name])
        return solving.cited(spec, name, values[name]) + (f" ({band})" if band else "")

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
            kept = f", keeping {listed(cited(size.values, name) for name in size.holding)}" if size.holding else ""
            own = spec.variables[size.variable]
            what = "Choices" if own.choices else "Listed sizes" if own.values else "Whole values"
            yield f"\n{what} of {size.variable}{kept}:"
        others = [cited(size.values, name) for name in size.values if name not in (size.variable, *size.holding)]
        yield f"  {cited(size.values, size.variable)} gives {', '.join(others)}"
        yield from (f"    ({warning})" for warning in size.warnings)


def report_lines(report: Report) -> Iterator[str]:
    reading = ", ".join(f"{name} {brief(percent, 2)} %" for name, percent in report.reading_percent.items())
    yield from table(
        [
            ("kind", report.kind),
            ("method", report.method),
            ("error", f"{report.error_mm:.3f} mm at worst"),
            ("0.5 mm is", f"at worst {reading}"),
            ("moves", f"{report.moves}, with {report.carried or 'no'} number{'s' * (report.carried != 1)} carried"),
            *(("answer", _answer_text(report, name)) for name in report.answer_percent),
            ("unread", f"{brief(report.unread_percent, 2)} % of the cases"),
            *(("warning", warning) for warning in report.warnings),
            *(("fault", fault) for fault in report.faults),
            *([] if report.faults else [("faults", "none")]),
        ]
    )


def _answer_text(report: Report, name: str) -> str:
    percent, error = report.answer_percent[name], report.answer_error[name]
    typical, worst = (f"{brief(error[key], 2)} ({brief(percent[key], 2)} %)" for key in ("typical", "worst"))
    return f"{name} to {typical}, at worst {worst}"


def echo(text: str, err: bool = False) -> None:
    with progress.cleared():
        click.echo(text, err=err)


def echo_lines(lines: Iterable[str]) -> None:
    echo("\n".join(lines))


def table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows)


def quiet(as_json: bool) -> AbstractContextManager[Any]:
    """JSON carries its own warnings."""
    return warnings.catch_warnings(action="ignore", category=ChartWarning) if as_json else nullcontext()


def echo_json(data: Any) -> None:
    def plain(array: Any) -> Any:
        return [None if value != value else value for value in array.tolist()] if array.ndim else array.item()

    echo(json.dumps(data, indent=2, default=plain))
