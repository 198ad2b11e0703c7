"""One case across several charts, or swept over one variable."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from abaque.api.chart import Chart
from abaque.api.loading import ChartSource, as_chart
from abaque.api.options import PictureOptions
from abaque.errors import ChartError, error_prefix, join_names, unknown_name_error
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number, round_values
from abaque.formula.sampling import sample_range
from abaque.solving.solution import solve
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.values import shown_range, shown_value
from abaque.studies.answers import AnswerRow, Answers, convert_values
from abaque.units.quantity import parse_quantity

_REACH_TRIALS = 400  # values that find how far the first chart reaches, to a quarter of a per cent of its range
_CURVE_POINTS = 121  # of a swept curve: enough for it to look smooth across a page
_MOST_MARKED = 18  # round values that are marked on a curve; more would crowd their labels


class Comparison(Answers):
    """The answers of several charts to one question, as `compare` returns them.

    Attributes
    ----------
    rows : tuple of AnswerRow
        The answers of each chart, in the order of the charts.
    compared : tuple of str
        The unknowns that all the charts have. The first is the one that `save` plots.
    over : str or None
        The variable that is swept, or None for a single case.
    sizes : tuple of float
        The values of `over` that the plot marks, in the first chart's show unit.

    Examples
    --------
    >>> import abaque
    >>> small = abaque.load("y = 2*x", x="1..10")
    >>> large = abaque.load("y = 3*x", x="1..10")
    >>> comparison = abaque.compare([small, large], {"x": 4})
    >>> comparison.compared, [row.values["y"] for row in comparison.rows]
    (('y',), [8.0, 12.0])
    """

    def save(self, path: str | os.PathLike[str], **options: Unpack[PictureOptions]) -> None:
        """Write a plot of the first compared variable: a dot for each chart, or in a sweep a curve.

        Parameters
        ----------
        path : str or path
            The file to write. Its ending, .pdf, .svg or .png, gives the format.
        size : str or (float, float), optional
            Width and height, as text such as "120x90mm" or as a pair in mm. By default 180 by 125 mm.
        style : str or path, optional
            The name of a bundled style, or a style file.
        lang : str or path, optional
            The code of a bundled language, such as "fr", or a language file.

        Raises
        ------
        ChartError
            If an option is wrong, the plot does not fit, or the file cannot be written.

        Examples
        --------
        >>> import abaque
        >>> small = abaque.load("y = 2*x", x="1..10")
        >>> large = abaque.load("y = 3*x", x="1..10")
        >>> abaque.compare([small, large], {}, over="x").save("curves.svg", size="120x90mm")
        """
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
    """Answer one question by several charts, for one case or over a range of one variable.

    Parameters
    ----------
    charts : iterable of Chart, str or path
        The charts, each loaded already or given by its bundled name or its file.
    known : mapping
        The known values by name: numbers in the show unit, text such as "2 m", or pint quantities. Each chart takes
        those that it has a name for. A value needs its unit if the charts show it in different ones.
    over : str, optional
        A variable to sweep, which all the charts have.
    span : str or pair, optional
        The range of `over`, such as "5..20 cm" or (5, 20) in the first chart's show unit. By default it goes as far as
        the first chart reaches with these knowns.
    sizes : sequence, optional
        The values of `over` to mark in the plot. By default they are its listed values, or else round ones.

    Returns
    -------
    Comparison
        The answers of each chart. Their warnings are kept in its rows, and are not issued.

    Raises
    ------
    ChartError
        If no chart has one of the names, a chart cannot be solved, or the charts have no unknown in common.

    Examples
    --------
    >>> import abaque
    >>> small = abaque.load("y = 2*x", x="1..10")
    >>> large = abaque.load("y = 3*x", x="1..10")
    >>> abaque.compare([small, large], {"x": 4}).column("y").tolist()
    [8.0, 12.0]
    >>> abaque.compare([small, large], {}, over="x", span=(2, 8), sizes=[2, 5]).sizes
    (2.0, 5.0)
    """
    loaded = [as_chart(chart) for chart in ([charts] if isinstance(charts, str) else charts)]
    if not loaded:
        raise ChartError("name at least one chart to compare")
    known = {_resolve_symbol(loaded, typed): value for typed, value in known.items()}
    for name, value in known.items():
        _require_one_meaning([chart._spec for chart in loaded], name, value)
    if over is None and (span is not None or len(sizes)):
        raise ChartError("a span and sizes belong to a sweep; name its variable with --over")
    first = loaded[0]._spec
    sweep, marked = (np.empty(0), ()) if over is None else _sweep_values(loaded, known, over, span, sizes)

    def sweep_for(chart: Chart) -> Any:
        if not over:
            return sweep
        return convert_values(first, over, sweep, first.variables[over].show, chart._spec.variables[over].show)

    rows = tuple(_answer_row(chart, known, over, sweep_for(chart)) for chart in loaded)
    common = [
        name
        for name in rows[0].values
        if name not in known and name != over and all(name in row.values for row in rows)
    ]
    shown = [name for name in common if any(name in row._spec.drawn_names for row in rows)] or common
    if not shown:
        raise ChartError("the charts have no unknown in common; compare charts that use the same names")
    # First what most of the charts draw, and in a sweep what the first has on its other axis.
    shown.sort(
        key=lambda name: (
            over is not None and name not in (first.file.chart.x, first.file.chart.y),
            -sum(name in row._spec.drawn_names for row in rows),
        )
    )
    return Comparison(rows, tuple(shown), over, marked, tuple(name for name in known if name in rows[0].values))


def _resolve_symbol(charts: Sequence[Chart], typed: str) -> str:
    """Return the name that a printed symbol stands for, if that is the same in all the charts; else `typed`."""
    quantities = [pair for chart in charts for pair in chart._spec.unit_context.quantities.items()]
    names = {name for name, quantity in quantities if typed in (name, quantity.symbol)}
    return names.pop() if len(names) == 1 else typed


def _require_one_meaning(specs: Sequence[ChartSpec], name: str, value: Any) -> None:
    """Raise a ChartError if no chart has the name, or if its value has no unit and their show units differ."""
    holders = [spec for spec in specs if name in spec.variables or name in spec.file.constants]
    if not holders:
        raise unknown_name_error(
            "name", name, dict.fromkeys(n for spec in specs for n in [*spec.variables, *spec.file.constants])
        )
    with error_prefix(name):
        bare = not parse_quantity(value)[1] if isinstance(value, str) else not hasattr(value, "unit_items")
    units = list(dict.fromkeys(spec.quantity(name).show for spec in holders))
    if not bare:
        return
    measures = map(holders[0].units.measure, units)
    if len({(round(np.log(measure.size), 9), str(sorted(measure.bases))) for measure in measures}) > 1:
        raise ChartError(
            f"{name}: the charts show it in {join_names(unit or 'no unit' for unit in units)}; give its unit"
        )


def _apply_knowns(chart: Chart, known: Mapping[str, Any]) -> tuple[ChartSpec, dict[str, Array]]:
    """Return (the chart's description with any constants in `known` set, the other known values in its show units).

    Known values for names that the chart does not have are ignored.
    """
    spec = chart._spec
    chart, rest = chart._with_constants(
        {n: v for n, v in known.items() if n in spec.variables or n in spec.file.constants}
    )
    return chart._spec, {name: np.asarray(shown_value(spec, name, value)) for name, value in rest.items()}


def _sweep_values(
    charts: Sequence[Chart], known: Mapping[str, Any], over: str, span: Any, sizes: Sequence[Any]
) -> tuple[Array, tuple[float, ...]]:
    """Return (the values of the variable `over` at which to solve, the few of them to label on the plot).

    Both are in the first chart's show unit. Without a `span`, they go as far as that chart's answers stay in range.
    """
    for chart in charts:
        with error_prefix(chart._origin):
            if over not in chart._spec.variables:
                raise unknown_name_error("variable to sweep", over, chart._spec.variables)
    if over in known:
        raise ChartError(f"{over} is swept, so it cannot be given too; leave it out")
    spec, given = _apply_knowns(charts[0], known)
    if span is None and over not in spec.relation.ranges:
        raise ChartError(f"{over} has no range to sweep; give one")
    low, high = spec.relation.ranges[over] if span is None else shown_range(spec, over, span)
    if span is None:
        trials = sample_range(low, high, _REACH_TRIALS)
        values = _answer_row(charts[0], known, over, trials).values
        sought = [name for name in spec.drawn_names if name not in given]
        off_chart = [spec.relation.is_out_of_range(name, values[name]) | np.isnan(values[name]) for name in sought]
        on_chart = trials[~np.any(off_chart, axis=0)]
        if len(on_chart) > 1:
            low, high = on_chart.min(), on_chart.max()
    listed_sizes = [shown_value(spec, over, size) for size in sizes] or spec.variables[over].values
    marked = sorted(size for size in listed_sizes if low <= size <= high) or round_values(low, high, _MOST_MARKED)
    return np.union1d(sample_range(low, high, _CURVE_POINTS), marked), tuple(marked)


def _answer_row(chart: Chart, known: Mapping[str, Any], over: str | None, sweep: Array) -> AnswerRow:
    """Solve one chart, and return its name, values, units and warnings, and whether its formula is valid.

    Missing inputs get their typical values. `sweep` holds the values of the variable `over`, if one is swept.
    """
    name = Path(chart._origin).stem or "; ".join(chart._spec.file.equations)
    with error_prefix(name), warnings.catch_warnings(action="ignore"):
        spec, given = _apply_knowns(chart, known)
        if over:
            given[over] = sweep
        assumed = []
        for key, variable in spec.variables.items():
            if variable.typical is not None and key not in spec.relation.determined_names(given):
                given[key] = np.asarray(variable.typical)
                assumed.append(f"{key} = {brief_number(variable.typical)} {variable.show}".rstrip() + " is assumed")
        found = solve(spec, given)
    valid = np.ones(sweep.shape if over else (), bool)
    for limit in spec.limits:
        valid &= limit.in_show_units.margin(found) >= 0
    return AnswerRow(name, dict(found), found.units, valid if over else bool(valid), (*assumed, *found.warnings), spec)
