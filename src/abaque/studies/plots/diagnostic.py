"""The laboratory's diagnostic: the coefficient that each run gives by itself, against the measured value."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from abaque.formula.algebra import isolate, net_exponent
from abaque.formula.expression import Array, Equation, evaluate
from abaque.formula.numerals import round_significant
from abaque.layout.context import LayoutContext
from abaque.layout.paper.style import family_role
from abaque.layout.text.phrase import phrase
from abaque.studies.plots.plot import Plot, Series
from abaque.studies.plots.saving import even_axis

_MOST_SERIES = 8  # with more, their pens and markers are hard to tell apart
_X_MARGIN = 0.04  # of the values' span, at either end: keeps the outer dots off the frame
_Y_MARGIN = 0.15  # likewise, and wider, so that the dots read as a band around their line
_LEAST_Y_SPAN = 0.16  # of the coefficient's size, so that a scatter of a per cent or two looks level


@dataclass(frozen=True)
class FittedRuns:
    """What the diagnostic plot needs of a fit: its equation, constants, runs and residuals."""

    equation: Equation
    constants: Mapping[str, float]
    runs: Mapping[str, Array]  # as the equation takes them
    shown: Mapping[str, Array]  # the same in show units
    residuals: Array
    relative: bool  # the residuals are in per cent


def diagnostic_plot(fit: FittedRuns, context: LayoutContext) -> Plot:
    """Return what to plot to judge a fit: the a of y = a·x^n that each measurement alone would give, against its y.

    If no constant is such a factor, the residuals are plotted instead.
    """
    formatter, equation = context.formatter, fit.equation
    measured = [name for name in fit.runs if name in equation.names and name in context.spec.variables]
    across = min(measured, key=lambda name: name not in equation.left.names)
    factor = next((name for name in fit.constants if net_exponent(equation, name)), None)
    formula = isolate(equation, factor, [factor]) if factor else None
    if factor and formula:
        title, caption, level = formatter.word("each run"), formatter.caption(factor, plain=True), fit.constants[factor]
        y = np.broadcast_to(evaluate(formula, {**fit.runs, **fit.constants}), fit.residuals.shape)
    else:
        title = formatter.word("residuals")
        caption = phrase(formatter.word("residual"), " (%)" if fit.relative else "")
        level, y = 0, fit.residuals
    x = fit.shown[across]
    x_axis = even_axis(across, x, _X_MARGIN)
    series = [Series(np.array([x_axis.low, x_axis.high]), np.full(2, level), "rule")]
    # One series for each value of what was set rather than measured, such as the diameter.
    group = min(
        (name for name in measured if name != across), key=lambda name: len(np.unique(fit.runs[name])), default=None
    )
    settings = np.unique(fit.shown[group]) if group else np.empty(0)
    if group and len(settings) <= min(_MOST_SERIES, len(x) // 2):
        for number, value in enumerate(settings):
            in_series = fit.shown[group] == value
            series.append(
                Series(x[in_series], y[in_series], family_role(number), formatter.statement(group, value), number)
            )
    else:
        series.append(Series(x, y, family_role(0), marker=0))
    stated = [formatter.statement(name, float(round_significant(value, 4))) for name, value in fit.constants.items()]
    y_axis = even_axis(factor or "residual", np.append(y, level), _Y_MARGIN, least=_LEAST_Y_SPAN)
    return Plot(
        title,
        (x_axis, formatter.caption(across, plain=True)),
        (y_axis, caption),
        series,
        formatter.fill_in("flat", formatter.list_in_words(stated)) if stated else (),
    )
