"""A formula's tree cut into boxes: the equation of each, and the numbers that are carried between them."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from itertools import count, product

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.tree.joints import Joint, Node
from abaque.formula.expression import (
    MULTIPLY,
    Array,
    Equation,
    Expression,
    Name,
    call,
    evaluate,
    replace_subexpression,
    substitute,
)
from abaque.formula.numerals import round_outwards, to_decimal
from abaque.formula.operands import is_product, tidy_products
from abaque.formula.relation import Relation, is_implicit
from abaque.formula.sampling import Cases, Range
from abaque.kinds.stages.carried_units import carried_unit
from abaque.kinds.stages.text_tree import InseparableError, TextTree
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Variable

_FEWEST_CASES = 20  # in range; fewer tell too little of a carried number's range
_MOST_STAGES = 40  # more boxes would be of no use to any reader
_NOISE = 1e-13  # of the largest value: cos 90° is not 6e-17
_RUNAWAY = 30  # times the 98th percentile: a pole, which the scale stops short of
_USUAL_QUANTILE = 0.98  # of a result's sizes; the rest may lie near a pole
_SMALLEST, _LARGEST = 1e-40, 1e40  # of a carried number's size, as for any variable
_LEAST_SPREAD = 1e-6  # of that size; a result that varies less is constant, and has no scale
_DOMAIN_DIGITS = 4  # of an end that is rounded inwards, so that it loses hardly any cases


@dataclass(frozen=True)
class Widths:
    """The most operands that one box takes."""

    sum: int
    product: int
    whole_pairs: bool = True  # any function of two numbers is one box, as it is on a grid


class StagePlan:
    """The boxes of a chart. Each is a run of joints, and a joint at which the tree is cut is a carried number."""

    def __init__(self, spec: ChartSpec, widths: Widths, true_cases: Cases) -> None:
        self.spec, self.ranges, self._widths = spec, dict(spec.relation.ranges), widths
        if len(next(iter(true_cases.values()))) < _FEWEST_CASES:
            raise InseparableError
        self._tree = tree = TextTree(spec, true_cases)
        self.in_show_units = dict(tree.in_show_units)
        self.equations: dict[str, Equation] = {}  # of each box by its result, in the order of working
        self.formulas: dict[str, Expression] = {}  # of the carried numbers
        self.carried: dict[str, Variable] = {}  # their words and units
        self.ties: dict[str, Equation] = {}  # of the drawn variables that follow from one other
        self._names: dict[Node, str] = {}  # of the joints that are carried
        self._undrawn: dict[Expression, str] = {}  # the user's names for parts of the formula
        known: dict[str, Expression] = {}
        results: dict[str, Expression] = {}
        for name, source in _definitions(spec):
            formula = source.substitute(known) if isinstance(source, Equation) else substitute(source, known)
            if isinstance(formula, Equation):
                self.equations[name] = self._cut_around(formula, name)
            elif not spec.variables[name].draw:
                known[name] = formula
                self._undrawn[self._in_inputs(formula)] = name
            elif len(tree.variables(formula)) == 1:
                known[name], self.ties[name] = formula, Equation(Name(name), formula)
            else:
                for earlier, part in results.items():
                    shorter = replace_subexpression(formula, part, Name(earlier))
                    formula = shorter if len(tree.variables(shorter)) > 1 else formula
                results[name] = formula
                self.equations[name] = Equation(Name(name), self._cut(tree.add_formula(formula)))
        self._keep_within_domains(self.with_intermediates(true_cases))

    def inputs(self, result: str) -> tuple[str, ...]:
        """Return the names that are set in the box that gives this result."""
        return tuple(name for name in self._tree.variables(self.equations[result].residual) if name != result)

    def with_intermediates(self, cases: Cases) -> dict[str, Array]:
        """Return the cases with the carried numbers added, in their show units."""
        values = dict(cases)
        for name, formula in self.formulas.items():
            values[name] = self._evaluate(formula, values) / self._evaluate(Name(name), {name: np.ones(())})
        return values

    def _evaluate(self, formula: Expression, cases: Cases) -> Array:
        """Return the formula's value in each case. The cases are in show units."""
        return evaluate(substitute(formula, self.in_show_units), cases)

    def _cut(self, formula: Expression) -> Expression:
        """Return the formula of the box that ends with this function of a joint, after adding the boxes before it."""
        nodes = [self._tree.nodes[name] for name in self._tree.variables(formula)]
        sides = self._sides(nodes[0]) if len(nodes) == 1 else nodes
        return tidy_products(self._written(formula, sides))

    def _cut_around(self, equation: Equation, unknown: str) -> Equation:
        """Return the equation of a box whose result cannot be isolated, after adding the boxes before it."""
        tree = self._tree
        alone, rest = sorted((equation.left, equation.right), key=lambda side: unknown not in side.names)
        if tree.variables(alone) == [unknown] and unknown not in rest.names:  # as in sin h = …
            return Equation(alone, self._cut(tree.add_formula(rest)))
        if len(tree.variables(equation.residual)) <= 3:
            return equation
        around = Equation(tree.add_around(equation.left, unknown), tree.add_around(equation.right, unknown))
        sides = [tree.nodes[name] for name in tree.variables(around.residual) if name != unknown]
        if len(sides) > 2:
            raise InseparableError
        return Equation(self._written(around.left, sides), self._written(around.right, sides))

    def _sides(self, last: Node) -> list[Node]:
        """Return the nodes whose numbers are set in the box that ends with this node."""
        if not isinstance(last, Joint):
            return [last]
        width = self._widths.product if is_product(self._tree.formulas[last]) else self._widths.sum
        run, first = [last.added], last
        while first in self._tree.prolongs and isinstance(first.carried, Joint) and len(run) + 1 < width:
            first = first.carried
            run.insert(0, first.added)
        pair = self._deepest_pair(last) if self._widths.whole_pairs else [last.carried, last.added]
        is_pair_whole = not any(isinstance(node, Joint) for node in pair)
        return pair if first is last or is_pair_whole else [first.carried, *run]

    def _deepest_pair(self, node: Node) -> list[Node]:
        """Return the two nodes, as far down the tree as they can be, of which this one is a function."""
        if not isinstance(node, Joint):
            return [node]
        cuts = product(*([self._deepest_pair(side), [side]] for side in (node.carried, node.added)))
        return next(pair for first, second in cuts if len(pair := list(dict.fromkeys(first + second))) <= 2)

    def _written(self, formula: Expression, sides: list[Node]) -> Expression:
        """Return the formula with its joints written out down to the `sides`. Joints among those are carried."""
        parts = {}
        for name in self._tree.variables(formula):
            if isinstance(node := self._tree.nodes.get(name), Joint):
                parts[name] = (
                    Name(self._carry(name)) if node in sides else self._written(self._tree.formulas[node], sides)
                )
        return substitute(formula, parts)

    def _in_inputs(self, formula: Expression) -> Expression:
        """Return the formula as the tree spells it, with no joint's name left in it."""
        try:
            return tidy_products(self._written(self._tree.add_formula(formula), []))
        except InseparableError:
            return formula

    def _carry(self, joint_name: str) -> str:
        """Return the name under which a joint's number is carried; the first time, add its box, unit and range."""
        joint, spec = self._tree.nodes[joint_name], self.spec
        if joint in self._names:
            return self._names[joint]
        formula, values = self._cut(Name(joint_name)), self._tree.cases[joint_name]
        if len(self.formulas) >= _MOST_STAGES:
            raise InseparableError
        taken = {*self.formulas, *spec.unit_context.quantities}
        self._names[joint] = name = next(f"s{number}" for number in count(1) if f"s{number}" not in taken)
        whole = tidy_products(self._written(Name(joint_name), []))
        low, high = _range_of(values)
        typical = np.sqrt(low * high) if low * high > 0 else high - low
        unit, size = carried_unit(spec, whole, typical)
        self.carried[name] = Variable(show=unit)
        if users_name := self._undrawn.get(whole):
            declared = spec.variables[users_name]
            unit = unit or spec.takes[users_name]
            self.carried[name] = Variable(name=declared.name, symbol=declared.symbol or users_name, show=unit)
        if size != 1:
            self.in_show_units[name] = call(MULTIPLY, Name(name), size)
        self.formulas[name], self.equations[name] = formula, Equation(Name(name), formula)
        self.ranges[name] = round_outwards(low / size, high / size)
        return name

    def _keep_within_domains(self, cases: Cases) -> None:
        """Narrow the range of a carried number where its round ends would leave a later box undefined.

        That happens, say, if the round end makes the number under a square root negative.
        """
        for equation in self.equations.values():
            for name in self.formulas.keys() & equation.names:
                values = cases[name]
                ends = list(self.ranges[name])
                for side, row in enumerate((np.nanargmin(values), np.nanargmax(values))):
                    case = {key: column[row] for key, column in cases.items()}
                    trial = {**case, name: np.array([values[row], ends[side]])}
                    there, rounded = np.isfinite(self._evaluate(equation.residual, trial))
                    if there and not rounded:
                        inwards = Context(_DOMAIN_DIGITS, ROUND_FLOOR if side else ROUND_CEILING)
                        ends[side] = float(inwards.plus(to_decimal(values[row])))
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
    """Return (low, high) for a scale that shows these values, cutting off any that run away towards infinity.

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
    return low, high
