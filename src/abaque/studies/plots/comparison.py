"""The plots of a comparison."""

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.formula.expression import Array
from abaque.formula.numerals import round_outwards, significant
from abaque.layout.context import LayoutContext
from abaque.layout.paper.style import family_role
from abaque.layout.text.phrase import Phrase, joined, phrase
from abaque.studies.answers import AnswerRow, Answers
from abaque.studies.plots.frame import Plot, Series
from abaque.studies.plots.saving import even_axis


def case_plot(comparison: Answers, context: LayoutContext) -> Plot:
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
    for chosen, role, legend, shape in ((valid, family_role(0), "", 0), (~valid, "mark", formatter.word("beyond"), 1)):
        if chosen.any():
            labels = [formatter.number(significant(value, 3)) for value in values[chosen]]
            series.append(Series(values[chosen], places[chosen], role, phrase(legend), shape, labels))
    remark = phrase(
        _given(comparison, context),
        " ",
        formatter.say("spread", formatter.amount(significant(float(comparison.spread(name)), 2), "%")),
    )
    return Plot(
        formatter.word("comparison"),
        (even_axis(name, values), formatter.caption(name)),
        [_title(row, context) for row in rows],
        series,
        remark,
    )


def sweep_plot(comparison: Answers, context: LayoutContext) -> Plot:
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
            series.append(Series(x[spots], y[spots], family_role(number), _title(row, context), number))
    if any(not row.valid.all() for row in comparison.rows):
        series.append(Series(np.empty(0), np.empty(0), "rule", phrase(formatter.word("beyond"))))
    if not several:
        labels = [
            joined([formatter.number(a), formatter.number(significant(b, 3))], " → ") if np.isfinite(b) else ()
            for a, b in zip(x[spots], curves[0][spots], strict=True)
        ]
        series.append(
            Series(
                x[spots],
                curves[0][spots],
                "mark",
                joined([formatter.symbol(over), formatter.symbol(name)], " → "),
                0,
                labels,
            )
        )
    title = formatter.word("comparison") if several else formatter.text(context.spec.file.title)
    return Plot(
        title,
        (_axis(over, x), formatter.caption(over)),
        (_axis(name, curves), formatter.caption(name)),
        series,
        _given(comparison, context),
    )


def _axis(name: str, values: Array) -> Axis:
    low, high = np.nanmin(values), np.nanmax(values)
    return Axis.plain(name, round_outwards(low, high)) if low > 0 and high > 20 * low else even_axis(name, values, 0)


def _title(row: AnswerRow, context: LayoutContext) -> Phrase:
    return phrase(context.formatter.text(row._spec.file.title) or row.chart)


def _given(comparison: Answers, context: LayoutContext) -> Phrase:
    values = comparison.rows[0].values
    stated = [
        context.formatter.statement(name, float(significant(np.ravel(values[name])[0], 6)))
        for name in comparison._given
    ]
    return context.formatter.say("given values", context.formatter.enumerated(stated)) if stated else ()
