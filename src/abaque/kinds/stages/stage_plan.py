"""A spec as stages: which formulas give its results, and which values their intermediate results take."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import count

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.formula.expression import Array, Equation, Expression, Name, evaluate, substitute
from abaque.formula.numerals import round_outwards, to_decimal
from abaque.formula.relation import Relation, is_implicit
from abaque.formula.sampling import Cases, Range
from abaque.kinds.stages.splitting import InseparableError, Splitter, Stage, Widths
from abaque.spec.chart_spec import ChartSpec

_FEWEST_CASES = 20  # in range; fewer tell too little of those ranges
_MOST_STAGES = 40  # more boxes would be of no use to any reader
_NOISE = 1e-13  # of the largest value: cos 90° is not 6e-17
_RUNAWAY = 30  # times the 98th percentile: a pole, which the scale stops short of
_ROUND_ENOUGH = 0.85  # of a scale that the values must still fill once its ends are rounded
_USUAL_QUANTILE = 0.98  # of a result's sizes; the rest may lie near a pole
_SMALLEST, _LARGEST = 1e-40, 1e40  # of an intermediate result's size, as for any variable
_LEAST_SPREAD = 1e-6  # of that size; a result that varies less is constant, and has no scale
_DOMAIN_DIGITS = 4  # of an end that is rounded inwards, so that it loses hardly any cases
_FEWEST_DIGITS = 2  # of an end that is not quite round; a narrow range gets more


class StagePlan:
    """A formula split into stages, with the formulas and ranges of its intermediate results.

    Those are in the units of the printed formula, so that a stage's title is true of its numbers.
    """

    def __init__(self, spec: ChartSpec, widths: Widths, true_cases: Cases) -> None:
        self.spec, self.ranges, self._cases = spec, dict(spec.relation.ranges), dict(true_cases)
        working = spec.unit_context
        self.in_show_units = working.show_unit_substitutions(working.quantities)
        self.formulas: dict[str, Expression] = {}  # of the intermediate results
        self.ties: dict[str, Equation] = {}  # of the drawn variables that follow from one other
        self.helpers: dict[Expression, str] = {}  # the user's names for what is not drawn
        splitter = Splitter(frozenset(spec.file.constants), widths, self._add_intermediate, self._runs_evenly)
        known: dict[str, Expression] = {}
        for name, source in _definitions(spec):
            formula = source.substitute(known) if isinstance(source, Equation) else substitute(source, known)
            if isinstance(formula, Equation):
                splitter.define(name, formula)
            elif not spec.variables[name].draw:
                known[name], self.helpers[formula] = formula, name
            elif len(splitter.variables(formula)) == 1:
                known[name], self.ties[name] = formula, Equation(Name(name), formula)
            else:
                splitter.define(name, formula)
        self.stages: Sequence[Stage] = splitter.stages
        self._keep_within_domains()

    def with_intermediates(self, cases: Cases) -> dict[str, Array]:
        """Return the cases with the intermediate results added."""
        values = dict(cases)
        for name, formula in self.formulas.items():
            values[name] = self._evaluate(formula, values)
        return values

    def _evaluate(self, formula: Expression, cases: Cases) -> Array:
        """Return the formula's value in each case, after converting the cases from show units to those the equation
        takes.
        """
        return evaluate(substitute(formula, self.in_show_units), cases)

    def _add_intermediate(self, formula: Expression) -> str:
        """Record the formula as a new intermediate result, with its values and its range, and return its name."""
        names = (f"s{number}" for number in count(1))
        name = next(
            name for name in names if name not in self.formulas and name not in self.spec.unit_context.quantities
        )
        if len(self.formulas) >= _MOST_STAGES:
            raise InseparableError
        self.formulas[name], self._cases[name] = formula, self._evaluate(formula, self._cases)
        self.ranges[name] = _range_of(self._cases[name])
        return name

    def _runs_evenly(self, operand: Expression, as_factor: bool) -> bool:
        """Return whether an expression in one variable only rises or only falls over that variable's range.

        With `as_factor`, the logarithm of its magnitude is tested instead. For a constant, return whether it is
        positive.
        """
        names = operand.names - self.spec.file.constants.keys()
        if not names:
            return bool(self._evaluate(operand, {}) > 0)
        (name,) = names
        if name not in self.ranges:
            return False

        def warp(values: Array) -> Array:
            level = self._evaluate(operand, {name: values})
            return np.log(np.abs(level)) if as_factor else level

        return is_monotonic(warp, self.ranges[name])

    def _keep_within_domains(self) -> None:
        """Narrow the range of an intermediate result where rounding its ends would leave a later stage undefined.

        That happens, say, if the rounded end makes the number under a square root negative.
        """
        for stage in self.stages:
            for name in self.formulas.keys() & stage.inputs:
                values = self._cases[name]
                ends = list(self.ranges[name])
                for side, row in enumerate((np.nanargmin(values), np.nanargmax(values))):
                    case = {key: column[row] for key, column in self._cases.items()}
                    trial = {**case, name: np.array([values[row], ends[side]])}
                    there, rounded = np.isfinite(self._evaluate(stage.equation.residual, trial))
                    if there and not rounded:
                        ends[side] = _round_to_digits(values[row], values[row], _DOMAIN_DIGITS)[1 - side]
                self.ranges[name] = (ends[0], ends[1]) if ends[0] < ends[1] else self.ranges[name]


def _definitions(spec: ChartSpec) -> Iterator[tuple[str, Expression | Equation]]:
    """Yield (name, its formula or the equation to solve for it) for each computed variable, in the order of working.

    Constants appear by name, not as numbers. Raises InseparableError if a formula is implicit.
    """
    working, constants = spec.unit_context, spec.file.constants
    ends = {**spec.relation.ranges, **{name: (c.value, c.value) for name, c in constants.items()}}
    ranges = {
        name: (working.to_equation_unit(name, low), working.to_equation_unit(name, high))
        for name, (low, high) in ends.items()
    }
    relation = Relation(working.interpretation.meant, tuple(working.quantities), ranges)
    for name, source in relation.steps([*inputs_of(spec), *constants]):
        if not isinstance(source, Equation) and is_implicit(source):
            raise InseparableError
        yield name, source


def _range_of(values: Array) -> Range:
    """Return round (low, high) for a scale that shows these values, cutting off any that run away towards infinity.

    Raises InseparableError if the values are too few, nearly constant, or too large or small.
    """
    values = values[np.isfinite(values)]
    largest = np.abs(values).max(initial=0)
    if len(values) < _FEWEST_CASES or not _SMALLEST < largest < _LARGEST or np.ptp(values) < _LEAST_SPREAD * largest:
        raise InseparableError
    low, high = (0.0 if abs(end) < _NOISE * largest else float(end) for end in (values.min(), values.max()))
    usual = float(np.quantile(np.abs(values), _USUAL_QUANTILE))
    if low < 0 < high and largest > _RUNAWAY * usual > 0:
        low, high = max(low, -usual), min(high, usual)
    round_ends = round_outwards(low, high)
    filled = np.ptp(Axis.plain("", round_ends).position([low, high]))
    keeps_sign = (low * high > 0) == (round_ends[0] * round_ends[1] > 0)
    digits = _FEWEST_DIGITS + max(0, int(np.log10(max(-low, high) / (high - low))))
    return round_ends if filled > _ROUND_ENOUGH and keeps_sign else _round_to_digits(low, high, digits)


def _round_to_digits(low: float, high: float, digits: int) -> Range:
    """Return `low` rounded down and `high` rounded up, to this many significant digits."""
    return float(Context(digits, ROUND_FLOOR).plus(to_decimal(low))), float(
        Context(digits, ROUND_CEILING).plus(to_decimal(high))
    )
