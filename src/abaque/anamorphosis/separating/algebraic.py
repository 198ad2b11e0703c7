"""Rewriting an equation as f₁(x₁) + f₂(x₂) + … + c = 0, which is what makes its lines straight."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.scales.warp import Warp, is_monotonic
from abaque.formula.algebra import invert_call, operands_with_powers
from abaque.formula.expression import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POWER,
    Call,
    Equation,
    Expression,
    Number,
    call,
    constant_value,
    evaluate,
    terms,
)
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range

Parts: TypeAlias = list[tuple[float, Expression]]  # weighted summands, each in one variable at most


@dataclass(frozen=True)
class Separation:
    """An equation as a sum that is zero: a warp of each variable, a constant, and perhaps one joint term."""

    warps: Mapping[str, Warp]
    constant: float
    method: str  # "logarithmic" or "separable"
    joint: Expression | None = None  # in two variables that do not come apart
    exact: bool = True
    parts: Mapping[str, Parts] = field(default_factory=dict)  # what each warp adds up


def weakest(methods: set[str]) -> str:
    """Return the one of these methods that promises least, by which a chart that uses them all is described."""
    return next(method for method in ("curves", "fitted", "separable", "logarithmic") if method in methods)


def separate(
    equation: Equation,
    relation: Relation,
    suits: Callable[[Warp, Range], bool] = is_monotonic,
    pair: frozenset[str] = frozenset(),
) -> Separation | None:
    """Return the equation rewritten as f₁(x₁) + f₂(x₂) + … + c = 0, or None if no way is found.

    Each f must pass `suits` over its variable's range. The two names of `pair` may stay together in one term.
    """
    for method, parts in Rearranger(pair).rearrangements(equation, relation):
        apart = [name for name in relation.names if name in equation.names - pair]
        parts_by_name = {name: [part for part in parts if name in part[1].names] for name in apart}
        offset = sum(weight * constant_value(part) for weight, part in parts if not part.names)
        warps = {name: _to_warp(_weighted_sum(summands), name) for name, summands in parts_by_name.items() if summands}
        joint = [part for part in parts if part[1].names & pair]
        ranged = warps.keys() <= relation.ranges.keys()
        if ranged and np.isfinite(offset) and all(suits(warp, relation.ranges[name]) for name, warp in warps.items()):
            return Separation(warps, offset, method, _weighted_sum(joint) if joint else None, parts=parts_by_name)
    return None


def summands_by_name(node: Expression, x: str, y: str) -> tuple[Expression, Expression] | None:
    """Return (f, g) where the expression is f(x) + g(y), or None if it is no such sum. Constants go into f."""
    parts = Rearranger(frozenset()).summands(node, 1)
    if parts is None:
        return None
    nothing: Parts = [(1, Number(0))]
    in_x = [(weight, part) for weight, part in parts if y not in part.names]
    in_y = [(weight, part) for weight, part in parts if y in part.names]
    return _weighted_sum(in_x or nothing), _weighted_sum(in_y or nothing)


@dataclass(frozen=True)
class Rearranger:
    """The algebra that takes an equation apart into summands. The two names of `pair` count as one variable."""

    pair: frozenset[str]

    def variables(self, node: Expression) -> frozenset[str]:
        """Return the names in the expression.

        The two names of `self.pair` are both given as the first in sort order.
        """
        return frozenset(min(self.pair) if name in self.pair else name for name in node.names)

    def rearrangements(self, equation: Equation, relation: Relation) -> Iterator[tuple[str, Parts]]:
        """Yield (method, terms) for each way to write the equation as a sum that is zero, one variable to a term.

        A term is (weight, expression). The method is "logarithmic" if both sides' logarithms were taken, else
        "separable".
        """
        side, other = sorted((equation.left, equation.right), key=lambda side: -len(self.variables(side)))
        while True:
            if (parts := self.by_logarithms(side, other)) is not None:
                yield "logarithmic", parts
            if (parts := _concatenate([self.summands(side, 1), self.summands(other, -1)])) is not None:
                yield "separable", parts
            # Peel one operation off, as in c = sqrt(a² + b²), and try again.
            if not isinstance(side, Call):
                return
            index = int(np.argmax([len(self.variables(argument)) for argument in side.arguments]))
            peeled = invert_call(side, index, other, relation.positive_names)
            if peeled is None:
                return
            side, other = side.arguments[index], peeled

    def by_logarithms(self, left: Expression, right: Expression) -> Parts | None:
        """Return ln(left) - ln(right) as (weight, expression) terms in one variable each, which add up to zero.

        z = x y² gives ln |z| - ln |x| - 2 ln |y|. It is None unless the equation can be arranged as product = product.
        """
        summands = [(sign, term) for sign, term in terms(left) + terms(right, -1) if term.names or constant_value(term)]
        groups: dict[frozenset[str] | int, Parts] = {}
        lone = [self.variables(term) for _, term in summands if len(self.variables(term)) == 1]
        for number, (sign, term) in enumerate(summands):
            key = self.variables(term) or (lone[0] if lone else frozenset())
            groups.setdefault(key if len(key) <= 1 else number, []).append((sign, term))
        if len(groups) != 2:
            return None
        first, second = (_weighted_sum(group) for group in groups.values())
        return _concatenate([self.log_summands(first, 1), self.log_summands(second, -1)])

    def summands(self, node: Expression, weight: float) -> Parts | None:
        """Return weight · node as a list of (weight, expression) terms in one variable each, or None if impossible.

        With weight 2, x - sin(y) gives [(2, x), (-2, sin(y))], and x y gives None.
        """
        if len(self.variables(node)) <= 1 or not isinstance(node, Call):
            return [(weight, node)]
        if len(parts := terms(node)) > 1 or node.function is NEGATE:
            return _concatenate([self.summands(term, weight * sign) for sign, term in parts])
        first, last = node.arguments[0], node.arguments[-1]
        if node.function is MULTIPLY and not first.names:
            return self.summands(last, weight * constant_value(first))
        if node.function in (MULTIPLY, DIVIDE) and not last.names and constant_value(last):
            return self.summands(first, weight * constant_value(last) ** (1 if node.function is MULTIPLY else -1))
        if node.function.name in ("ln", "log10", "log2"):
            return self.log_summands(first, weight * constant_value(call(node.function, np.e)))
        return None

    def log_summands(self, node: Expression, weight: float) -> Parts | None:
        """Return weight · ln |node| as a list of (weight, expression) terms in one variable each, or None if
        impossible.

        With weight 1, x / y gives [(1, ln |x|), (-1, ln |y|)], and x + y gives None.
        """
        if len(self.variables(node)) <= 1 or not isinstance(node, Call):
            return [(weight, call("ln", call("abs", node)))]
        first, last = node.arguments[0], node.arguments[-1]
        if operands := operands_with_powers(node):
            return _concatenate([self.log_summands(operand, weight * power) for operand, power in operands])
        if node.function is POWER and not first.names:
            return self.summands(last, weight * constant_value(call("ln", first)))
        return self.summands(first, weight) if node.function.name == "exp" else None


def _concatenate(groups: list[Parts | None]) -> Parts | None:
    """Return the groups as one list, or None if any of them is None."""
    return None if None in groups else [part for group in groups for part in group or ()]


def _weighted_sum(parts: Parts) -> Expression:
    """Return the expression that adds up the weighted summands."""
    return reduce(lambda a, b: call(ADD, a, b), (call(MULTIPLY, weight, part) for weight, part in parts))


def _to_warp(expression: Expression, name: str) -> Warp:
    """Return an expression in one name as a function of that name's values."""
    return lambda values: evaluate(expression, {name: values})
