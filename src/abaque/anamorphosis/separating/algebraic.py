"""Rewriting an equation as f₁(x₁) + f₂(x₂) + … + c = 0, which is what makes its lines straight."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.scales.warp import Warp, is_monotonic
from abaque.formula.algebra import operands_with_powers, undo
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
    constant,
    evaluate,
    terms,
)
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range

_Parts: TypeAlias = list[tuple[float, Expression]]  # weighted summands, each in one variable at most


@dataclass(frozen=True)
class Separation:
    """The sum of each variable's warp, the joint term and the constant is zero."""

    warps: Mapping[str, Warp]
    constant: float
    method: str  # "logarithmic" or "separable"
    joint: Expression | None = None  # in two variables that do not come apart
    exact: bool = True
    parts: Mapping[str, _Parts] = field(default_factory=dict)  # what each warp adds up


def separate(
    equation: Equation,
    relation: Relation,
    suits: Callable[[Warp, Range], bool] = is_monotonic,
    pair: frozenset[str] = frozenset(),
) -> Separation | None:
    """The first rearrangement whose warps all suit their ranges. The two names of `pair` may stay together."""
    for method, parts in _Rearranger(pair).rearrangements(equation, relation):
        own = {
            name: [p for p in parts if name in p[1].names] for name in relation.names if name in equation.names - pair
        }
        offset = sum(weight * constant(part) for weight, part in parts if not part.names)
        warps = {name: _warp(_total(summands), name) for name, summands in own.items() if summands}
        joint = [part for part in parts if part[1].names & pair]
        ranged = warps.keys() <= relation.ranges.keys()
        if ranged and np.isfinite(offset) and all(suits(warp, relation.ranges[name]) for name, warp in warps.items()):
            return Separation(warps, offset, method, _total(joint) if joint else None, parts=own)
    return None


def summands_by_name(node: Expression, x: str, y: str) -> tuple[Expression, Expression] | None:
    """As f(x) + g(y), if it is such a sum."""
    parts = _Rearranger(frozenset()).summands(node, 1)
    if parts is None:
        return None
    nothing: _Parts = [(1, Number(0))]
    return _total([p for p in parts if y not in p[1].names] or nothing), _total(
        [p for p in parts if y in p[1].names] or nothing
    )


@dataclass(frozen=True)
class _Rearranger:
    pair: frozenset[str]

    def variables(self, node: Expression) -> frozenset[str]:
        """With the pair counted as one."""
        return frozenset(min(self.pair) if name in self.pair else name for name in node.names)

    def rearrangements(self, equation: Equation, relation: Relation) -> Iterator[tuple[str, _Parts]]:
        side, other = sorted((equation.left, equation.right), key=lambda side: -len(self.variables(side)))
        while True:
            if (parts := self.by_logarithms(side, other)) is not None:
                yield "logarithmic", parts
            if (parts := _joined([self.summands(side, 1), self.summands(other, -1)])) is not None:
                yield "separable", parts
            # Peel one operation off, as in c = sqrt(a² + b²), and try again.
            if not isinstance(side, Call):
                return
            index = int(np.argmax([len(self.variables(argument)) for argument in side.arguments]))
            peeled = undo(side, index, other, relation.positive)
            if peeled is None:
                return
            side, other = side.arguments[index], peeled

    def by_logarithms(self, left: Expression, right: Expression) -> _Parts | None:
        """Takes logarithms where the equation is, or can be gathered into, product = product."""
        summands = [(sign, term) for sign, term in terms(left) + terms(right, -1) if term.names or constant(term)]
        groups: dict[frozenset[str] | int, _Parts] = {}
        lone = [self.variables(term) for _, term in summands if len(self.variables(term)) == 1]
        for number, (sign, term) in enumerate(summands):
            key = self.variables(term) or (lone[0] if lone else frozenset())
            groups.setdefault(key if len(key) <= 1 else number, []).append((sign, term))
        if len(groups) != 2:
            return None
        first, second = (_total(group) for group in groups.values())
        return _joined([self.factors(first, 1), self.factors(second, -1)])

    def summands(self, node: Expression, weight: float) -> _Parts | None:
        if len(self.variables(node)) <= 1 or not isinstance(node, Call):
            return [(weight, node)]
        if len(parts := terms(node)) > 1 or node.function is NEGATE:
            return _joined([self.summands(term, weight * sign) for sign, term in parts])
        first, last = node.arguments[0], node.arguments[-1]
        if node.function is MULTIPLY and not first.names:
            return self.summands(last, weight * constant(first))
        if node.function in (MULTIPLY, DIVIDE) and not last.names and constant(last):
            return self.summands(first, weight * constant(last) ** (1 if node.function is MULTIPLY else -1))
        if node.function.name in ("ln", "log10", "log2"):
            return self.factors(first, weight * constant(call(node.function, np.e)))
        return None

    def factors(self, node: Expression, weight: float) -> _Parts | None:
        """The summands of ln |node|."""
        if len(self.variables(node)) <= 1 or not isinstance(node, Call):
            return [(weight, call("ln", call("abs", node)))]
        first, last = node.arguments[0], node.arguments[-1]
        if operands := operands_with_powers(node):
            return _joined([self.factors(operand, weight * power) for operand, power in operands])
        if node.function is POWER and not first.names:
            return self.summands(last, weight * constant(call("ln", first)))
        return self.summands(first, weight) if node.function.name == "exp" else None


def _joined(groups: list[_Parts | None]) -> _Parts | None:
    return None if None in groups else [part for group in groups for part in group or ()]


def _total(parts: _Parts) -> Expression:
    return reduce(lambda a, b: call(ADD, a, b), (call(MULTIPLY, weight, part) for weight, part in parts))


def _warp(expression: Expression, name: str) -> Warp:
    return lambda values: evaluate(expression, {name: values})
