"""One case across several charts, or swept over one variable."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from abaque.api.chart import Chart, ChartSource, opened
from abaque.api.options import PictureOptions
from abaque.errors import ChartError, listed, place, unknown
from abaque.formula.expression import Array
from abaque.formula.numerals import brief, round_values
from abaque.formula.sampling import spread
from abaque.solving.solution import solve
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.values import shown_range, shown_value
from abaque.studies.answers import AnswerRow, Answers, converted
from abaque.units.quantity import parse_quantity


class Comparison(Answers):
    def save(self, path: str | os.PathLike[str], **options: Unpack[PictureOptions]) -> None:
        """A plot of the first compared variable, as PDF, SVG or PNG."""
        from abaque.studies.plots.comparison import case_plot, sweep_plot
        from abaque.studies.plots.saving import save_plot

        plot = sweep_plot if self.over else case_plot
        save_plot(path, self.rows[0]._spec, lambda context: plot(self, context), options)


def compare(
    charts: Iterable[ChartSource],
    known: Mapping[str, Any],
    over: str | None = None,
    span: Any = None,
    sizes: Sequence[Any] = (),
) -> Comparison:
    """Each chart takes the knowns that it has a name for. `span` and `sizes` are values of `over`."""
    loaded = [opened(chart) for chart in ([charts] if isinstance(charts, str) else charts)]
    if not loaded:
        raise ChartError("name at least one chart to compare")
    known = {_name_of(loaded, typed): value for typed, value in known.items()}
    for name, value in known.items():
        _require_one_meaning([chart._spec for chart in loaded], name, value)
    if over is None and (span is not None or len(sizes)):
        raise ChartError("a span and sizes belong to a sweep; name its variable with --over")
    first = loaded[0]._spec
    sweep, marked = (np.empty(0), ()) if over is None else _sweep(loaded, known, over, span, sizes)
    rows = tuple(
        _row(
            chart,
            known,
            over,
            converted(first, over, sweep, first.variables[over].show, chart._spec.variables[over].show)
            if over
            else sweep,
        )
        for chart in loaded
    )
    common = [
        name
        for name in rows[0].values
        if name not in known and name != over and all(name in row.values for row in rows)
    ]
    shown = [name for name in common if any(name in row._spec.drawn for row in rows)] or common
    if not shown:
        raise ChartError("the charts have no unknown in common; compare charts that use the same names")
    # First what most of the charts draw, and in a sweep what the first has on its other axis.
    shown.sort(
        key=lambda name: (
            over is not None and name not in (first.file.chart.x, first.file.chart.y),
            -sum(name in row._spec.drawn for row in rows),
        )
    )
    return Comparison(rows, tuple(shown), over, marked, tuple(name for name in known if name in rows[0].values))


def _name_of(charts: Sequence[Chart], typed: str) -> str:
    """A printed symbol serves where it stands for one name in all the charts."""
    quantities = [pair for chart in charts for pair in chart._spec.working.quantities.items()]
    names = {name for name, quantity in quantities if typed in (name, quantity.symbol)}
    return names.pop() if len(names) == 1 else typed


def _require_one_meaning(specs: Sequence[ChartSpec], name: str, value: Any) -> None:
    holders = [spec for spec in specs if name in spec.variables or name in spec.file.constants]
    if not holders:
        raise unknown("name", name, dict.fromkeys(n for spec in specs for n in [*spec.variables, *spec.file.constants]))
    with place(name):
        bare = not parse_quantity(value)[1] if isinstance(value, str) else not hasattr(value, "unit_items")
    units = list(dict.fromkeys(spec.quantity(name).show for spec in holders))
    if (
        bare
        and len({(round(np.log(m.size), 9), str(sorted(m.bases))) for m in map(holders[0].units.measure, units)}) > 1
    ):
        raise ChartError(f"{name}: the charts show it in {listed(unit or 'no unit' for unit in units)}; give its unit")


def _own(chart: Chart, known: Mapping[str, Any]) -> tuple[ChartSpec, dict[str, Array]]:
    spec = chart._spec
    chart, rest = chart._with_constants(
        {n: v for n, v in known.items() if n in spec.variables or n in spec.file.constants}
    )
    return chart._spec, {name: np.asarray(shown_value(spec, name, value)) for name, value in rest.items()}


def _sweep(
    charts: Sequence[Chart], known: Mapping[str, Any], over: str, span: Any, sizes: Sequence[Any]
) -> tuple[Array, tuple[float, ...]]:
    """In the first chart's unit; by default, as far as that chart reaches with these knowns."""
    for chart in charts:
        with place(chart._origin):
            if over not in chart._spec.variables:
                raise unknown("variable to sweep", over, chart._spec.variables)
    if over in known:
        raise ChartError(f"{over} is swept, so it cannot be given too; leave it out")
    spec, given = _own(charts[0], known)
    if span is None and over not in spec.relation.ranges:
        raise ChartError(f"{over} has no range to sweep; give one")
    low, high = spec.relation.ranges[over] if span is None else shown_range(spec, over, span)
    if span is None:
        trials = spread(low, high, 400)
        row = _row(charts[0], known, over, trials)
        on = trials[
            ~np.any(
                [
                    spec.relation.outside(n, row.values[n]) | np.isnan(row.values[n])
                    for n in spec.drawn
                    if n not in given
                ],
                axis=0,
            )
        ]
        low, high = (on.min(), on.max()) if len(on) > 1 else (low, high)
    listed_sizes = [shown_value(spec, over, size) for size in sizes] or spec.variables[over].values
    marked = sorted(size for size in listed_sizes if low <= size <= high) or round_values(low, high, 18)
    return np.union1d(spread(low, high, 121), marked), tuple(marked)


def _row(chart: Chart, known: Mapping[str, Any], over: str | None, sweep: Array) -> AnswerRow:
    name = Path(chart._origin).stem or "; ".join(chart._spec.file.equations)
    with place(name), warnings.catch_warnings(action="ignore"):
        spec, given = _own(chart, known)
        given |= {over: sweep} if over else {}
        assumed = []
        for key, variable in spec.variables.items():
            if variable.typical is not None and key not in spec.relation.determined(given):
                given[key] = np.asarray(variable.typical)
                assumed.append(f"{key} = {brief(variable.typical)} {variable.show}".rstrip() + " is assumed")
        found = solve(spec, given)
    valid = np.all(
        [
            np.ones(sweep.shape if over else ()),
            *(np.broadcast_to(limit.working.margin(found) >= 0, sweep.shape if over else ()) for limit in spec.limits),
        ],
        axis=0,
    )
    return AnswerRow(name, dict(found), found.units, valid if over else bool(valid), (*assumed, *found.warnings), spec)
