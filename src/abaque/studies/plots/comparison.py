"""The plots of a comparison."""

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.numerals import round_outwards, round_significant
from abaque.layout.context import LayoutContext
from abaque.layout.paper.style import family_role
from abaque.layout.text.phrase import Phrase, join_phrases, phrase
from abaque.studies.answers import AnswerRow, Answers
from abaque.studies.plots.plot import Plot, Series
from abaque.studies.plots.saving import even_axis

_LOGARITHMIC_RATIO = 20  # high / low beyond which an even axis would squeeze the small values together


def case_plot(comparison: Answers, context: LayoutContext) -> Plot:
    """Return what to plot to compare charts on one case: a dot at each one's answer, and a line at the mean."""
    formatter, name = context.formatter, comparison.compared[0]
    values = comparison.column(name)
    order = np.argsort(-values, kind="stable")
    rows, values = [comparison.rows[k] for k in order], values[order]
    valid, places = np.array([row.valid for row in rows]), np.arange(len(rows), dtype=float)
    series = [
        Series(
            np.full(2, values.mean()),
            np.array([-1.0, len(rows)]),
            family_role(1, major=False),
            phrase(formatter.word("mean")),
        )
    ]
    within_limits = valid, family_role(0), "", 0
    beyond_limits = ~valid, "mark", formatter.word("beyond"), 1
    for chosen, role, legend, shape in (within_limits, beyond_limits):
        if chosen.any():
            labels = [formatter.number(round_significant(value, 3)) for value in values[chosen]]
            series.append(Series(values[chosen], places[chosen], role, phrase(legend), shape, labels))
    remark = phrase(
        _knowns_sentence(comparison, context),
        " ",
        formatter.fill_in("spread", formatter.amount(round_significant(float(comparison.spread(name)), 2), "%")),
    )
    return Plot(
        formatter.word("comparison"),
        (even_axis(name, values), formatter.caption(name, plain=True)),
        [_row_title(row, context) for row in rows],
        series,
        remark,
    )


def sweep_plot(comparison: Answers, context: LayoutContext) -> Plot:
    """Return what to plot to compare charts as one variable changes: a curve for each, plain where not valid."""
    formatter, over, name = context.formatter, str(comparison.over), comparison.compared[0]
    x, curves, several = comparison.column(over)[0], comparison.column(name), len(comparison.rows) > 1
    series, spots = [], np.isin(x, comparison.sizes)
    for number, (row, y) in enumerate(zip(comparison.rows, curves, strict=True)):
        # One point into the valid part, so that the two pieces meet.
        beyond = np.convolve(~row.valid, [1, 1, 1], "same") > 0
        series += [
            Series(x, np.where(beyond, y, np.nan), "rule"),
            Series(x, np.where(row.valid, y, np.nan), family_role(number)),
        ]
        # There are four pens and five markers, so the markers go into the legend.
        if several:
            series.append(Series(x[spots], y[spots], family_role(number), _row_title(row, context), number))
    if any(not row.valid.all() for row in comparison.rows):
        series.append(Series(np.empty(0), np.empty(0), "rule", phrase(formatter.word("beyond"))))
    if not several:
        labels = [
            join_phrases([formatter.number(a), formatter.number(round_significant(b, 3))], " → ")
            if np.isfinite(b)
            else ()
            for a, b in zip(x[spots], curves[0][spots], strict=True)
        ]
        series.append(
            Series(
                x[spots],
                curves[0][spots],
                "mark",
                join_phrases([formatter.symbol(over), formatter.symbol(name)], " → "),
                0,
                labels,
            )
        )
    title = formatter.word("comparison") if several else formatter.text(context.spec.file.title)
    return Plot(
        title,
        (_sweep_axis(over, x), formatter.caption(over, plain=True)),
        (_sweep_axis(name, curves), formatter.caption(name, plain=True)),
        series,
        _knowns_sentence(comparison, context),
    )


def _sweep_axis(name: str, values: Array) -> Axis:
    """Return an axis with round ends that holds the values: logarithmic if they span a wide ratio, else even."""
    low, high = np.nanmin(values), np.nanmax(values)
    if low > 0 and high > _LOGARITHMIC_RATIO * low:
        return Axis.plain(name, round_outwards(low, high))
    return even_axis(name, values, 0)


def _row_title(row: AnswerRow, context: LayoutContext) -> Phrase:
    """Return the title of the chart that gave these answers, or its name if it has none, as styled text."""
    return phrase(context.formatter.text(row._spec.file.title) or row.chart)


def _knowns_sentence(comparison: Answers, context: LayoutContext) -> Phrase:
    """Return the sentence that states the known values; empty if there are none."""
    values = comparison.rows[0].values
    stated = [
        context.formatter.statement(name, float(round_significant(np.ravel(values[name])[0], 6)))
        for name in comparison._given
    ]
    return context.formatter.fill_in("given values", context.formatter.list_in_words(stated)) if stated else ()
