"""The sentence on a sheet that says what its answers are worth."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from abaque.formula.numerals import round_significant
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, join_phrases
from abaque.reader.precision import Precision
from abaque.spec.chart_spec import ChartSpec


def precision_text(formatter: Formatter, precisions: Mapping[str, Precision]) -> Phrase:
    """Return a sentence such as "A careful reader gets Q to about 1.4 % (4.1 % at worst)", for all the
    results given.
    """
    stated = []
    for name, precision in precisions.items():
        typical, worst, unit = stated_figures(formatter.spec, name, precision)
        usual = formatter.amount(typical, unit)
        if unit == "%" and _holds_zero(formatter.spec, name):  # and not per cent of the answer
            usual = formatter.fill_in("percentage points", formatter.amount(typical, ""))
            unit = ""
        stated.append(formatter.fill_in("answer share", formatter.symbol(name), usual, formatter.amount(worst, unit)))
    return formatter.fill_in("careful reader", join_phrases(stated, formatter.word("steps"))) if stated else ()


def stated_figures(spec: ChartSpec, name: str, precision: Precision) -> tuple[Decimal, Decimal, str]:
    """Return a result's median and 95th-percentile reading errors, each to two digits, and their unit.

    The unit is "%". If the result's range includes zero it is the show unit, as a percentage of that range would
    flatter the small answers.
    """
    if not _holds_zero(spec, name):
        return round_significant(precision.typical_percent, 2), round_significant(precision.worst_percent, 2), "%"
    return (
        round_significant(precision.typical_error, 2),
        round_significant(precision.worst_error, 2),
        spec.variables[name].show,
    )


def _holds_zero(spec: ChartSpec, name: str) -> bool:
    """Return whether the variable's range includes zero."""
    low, high = spec.relation.ranges[name]
    return low * high <= 0


def longest_precisions(spec: ChartSpec, names: Sequence[str]) -> dict[str, Precision]:
    """Return made-up reading errors by name, which take as much room in print as any real ones.

    They serve to size the foot of the sheet before the real errors are measured.
    """
    spans = {name: float(np.ptp(spec.relation.ranges[name])) for name in names}
    errors = {name: span * (1e-4 if span < 1e4 else 0.1) for name, span in spans.items()}
    return {name: Precision(0.088, 0.88, error, error, np.empty(0)) for name, error in errors.items()}
