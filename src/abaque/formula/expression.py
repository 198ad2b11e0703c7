"""Expressions as trees, and their values."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from importlib import import_module
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]
_MISS_ALLOWED = 1e-6  # of the size of an equation's terms: above the error of a search, far below that of a false root


@dataclass(frozen=True, eq=False)
class Function:
    """An operator, a named function or a table."""

    name: str
    apply: Callable[..., Array]
    arity: int | None = 1  # None: two or more
    domain: tuple[tuple[float, float], ...] = ()  # of a table, for each argument
    coverage: Callable[..., Array] | None = None  # of a table with gaps: 1 where it has data, and else −1


@dataclass(frozen=True)
class Number:
    """A number in an expression."""

    value: float
    text: str = ""  # as the user wrote it
    names = frozenset[str]()
    size = 1
    depth = 1


@dataclass(frozen=True)
class Name:
    """A variable or a named constant in an expression."""

    name: str
    size = 1
    depth = 1

    @property
    def names(self) -> frozenset[str]:
        """The set that holds only this name."""
        return frozenset([self.name])


@dataclass(frozen=True)
class Call:
    """A function or an operator, applied to its arguments."""

    function: Function
    arguments: tuple[Expression, ...]

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of the variables and constants that occur anywhere in this call's arguments."""
        return frozenset[str]().union(*(argument.names for argument in self.arguments))

    @cached_property
    def size(self) -> int:
        """The number of nodes in the tree, this one included."""
        return 1 + sum(argument.size for argument in self.arguments)

    @cached_property
    def depth(self) -> int:
        """The number of levels in the tree, this one included."""
        return 1 + max((argument.depth for argument in self.arguments), default=0)


Expression: TypeAlias = Number | Name | Call

ADD = Function("+", np.add, 2)
SUBTRACT = Function("-", np.subtract, 2)
MULTIPLY = Function("*", np.multiply, 2)
DIVIDE = Function("/", np.divide, 2)
POWER = Function("^", np.power, 2)
NEGATE = Function("−", np.negative)


def _scipy_special(name: str) -> Callable[..., Array]:
    """Return a wrapper for the function of this name in scipy.special.

    scipy is slow to import, so it is imported only when the wrapper is called.
    """
    return lambda *values: getattr(import_module("scipy.special"), name)(*values)


FUNCTIONS = {
    function.name: function
    for function in [
        Function("sqrt", np.sqrt),
        Function("exp", np.exp),
        Function("ln", np.log),
        Function("log10", np.log10),
        Function("log2", np.log2),
        Function("cbrt", np.cbrt),
        Function("abs", np.abs),
        Function("atan2", np.arctan2, 2),
        *(Function(name, _scipy_special(name)) for name in ("erf", "erfc", "gamma", "ellipk", "ellipe")),
        Function("normcdf", _scipy_special("ndtr")),
        Function("norminv", _scipy_special("ndtri")),
        Function("tcdf", lambda t, degrees: _scipy_special("stdtr")(degrees, t), 2),
        Function("tinv", lambda share, degrees: _scipy_special("stdtrit")(degrees, share), 2),
        Function("min", lambda *values: np.min(np.broadcast_arrays(*values), axis=0), None),
        Function("max", lambda *values: np.max(np.broadcast_arrays(*values), axis=0), None),
        Function("cot", lambda angle: 1 / np.tan(angle)),
        *(Function(name, getattr(np, name)) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")),
        *(Function(f"a{name}", getattr(np, f"arc{name}")) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")),
    ]
}


def call(function: Function | str, *arguments: Expression | float) -> Call:
    """Return the expression tree for a function applied to these arguments, which may be trees or plain numbers.

    A string names a built-in function, as in call("sqrt", x).
    """
    return Call(
        FUNCTIONS[function] if isinstance(function, str) else function,
        tuple(Number(a) if isinstance(a, int | float) else a for a in arguments),
    )


def builtin_name(node: Expression) -> str:
    """Return the name of the built-in function that the node calls, or "" if it calls none.

    Operators do not count, and nor does a table or a Python function, which may bear any name.
    """
    return node.function.name if isinstance(node, Call) and FUNCTIONS.get(node.function.name) is node.function else ""


def evaluate(expression: Expression, values: Mapping[str, ArrayLike]) -> Array:
    """Return the expression's value for these values of its names, which broadcast; NaN where there is no real one."""
    with np.errstate(all="ignore"):
        return np.asarray(_evaluate_node(expression, values), dtype=float)


def _evaluate_node(node: Expression, values: Mapping[str, ArrayLike]) -> Array:
    """Return the expression's value for these values of its names. The caller must silence numpy's warnings."""
    # Not a closure: one that calls itself would keep the arrays until the collector comes.
    if isinstance(node, Call):
        return node.function.apply(*[_evaluate_node(argument, values) for argument in node.arguments])
    return np.asarray(node.value if isinstance(node, Number) else values[node.name], dtype=float)


def constant_value(expression: Expression) -> float:
    """Return the value of an expression that holds no names."""
    return float(evaluate(expression, {}))


def substitute(expression: Expression, replacements: Mapping[str, Expression]) -> Expression:
    """Return the expression with each name in `replacements` replaced by its expression."""
    if expression.names.isdisjoint(replacements):
        return expression
    if isinstance(expression, Call):
        return Call(expression.function, tuple(substitute(a, replacements) for a in expression.arguments))
    return replacements[expression.name] if isinstance(expression, Name) else expression


def replace_subexpression(node: Expression, old: Expression, new: Expression) -> Expression:
    """Return the expression with each subexpression that equals `old` replaced by `new`."""
    if node == old:
        return new
    if not isinstance(node, Call):
        return node
    return Call(node.function, tuple(replace_subexpression(argument, old, new) for argument in node.arguments))


def walk(expression: Expression) -> Iterator[Expression]:
    """Yield every node, each call before its arguments, from left to right."""
    yield expression
    if isinstance(expression, Call):
        for argument in expression.arguments:
            yield from walk(argument)


def names_in_order(equations: Iterable[Equation]) -> list[str]:
    """Return the variables and constants that the equations use, each once, in the order in which they first appear."""
    nodes = (node for equation in equations for node in walk(equation.residual))
    return list(dict.fromkeys(node.name for node in nodes if isinstance(node, Name)))


def terms(expression: Expression, sign: float = 1) -> list[tuple[float, Expression]]:
    """Return the terms of a sum as (1 or −1, term) pairs: a − (b + c) gives [(1, a), (−1, b), (−1, c)].

    `sign` multiplies all the signs.
    """
    if isinstance(expression, Call):
        if expression.function is NEGATE:
            return terms(expression.arguments[0], -sign)
        if expression.function in (ADD, SUBTRACT):
            left, right = expression.arguments
            return terms(left, sign) + terms(right, sign if expression.function is ADD else -sign)
    return [(sign, expression)]


@dataclass(frozen=True)
class Equation:
    """Two expressions that are equal."""

    left: Expression
    right: Expression

    @cached_property
    def residual(self) -> Expression:
        """The expression left − right, which is zero where the equation holds."""
        return call(SUBTRACT, self.left, self.right)

    @cached_property
    def names(self) -> frozenset[str]:
        """The names of the variables and constants on either side of the equation."""
        return self.left.names | self.right.names

    def substitute(self, replacements: Mapping[str, Expression]) -> Equation:
        """Return the equation with each name in `replacements` replaced by its expression."""
        return Equation(substitute(self.left, replacements), substitute(self.right, replacements))

    def holds(self, values: Mapping[str, ArrayLike]) -> NDArray[np.bool_]:
        """Return for each case whether the equation is true but for rounding, judged against the size of its terms."""
        parts = [sign * evaluate(term, values) for sign, term in terms(self.residual)]
        with np.errstate(all="ignore"):
            size = reduce(np.add, map(np.abs, parts))
            miss = np.abs(reduce(np.add, parts))
            # With zero on one side there is nothing to compare with.
            has_zero_term = reduce(np.logical_or, (part == 0 for part in parts))
            floor = np.where(has_zero_term, 1e-9, 0.0)
            return np.asarray(np.isfinite(size) & (miss <= _MISS_ALLOWED * size + floor))


@dataclass(frozen=True)
class Condition:
    """A chain of comparisons, such as 0.01 <= D <= 1."""

    operands: tuple[Expression, ...]
    signs: tuple[str, ...]

    @property
    def names(self) -> frozenset[str]:
        """The names of the variables and constants that occur anywhere in this comparison."""
        return frozenset[str]().union(*(operand.names for operand in self.operands))

    def substitute(self, replacements: Mapping[str, Expression]) -> Condition:
        """Return the condition with each name in `replacements` replaced by its expression."""
        return Condition(tuple(substitute(operand, replacements) for operand in self.operands), self.signs)

    def links(self) -> list[Condition]:
        """Return a chain of comparisons split into single ones: 0.01 <= D <= 1 gives 0.01 <= D and D <= 1."""
        return [Condition(self.operands[i : i + 2], (sign,)) for i, sign in enumerate(self.signs)]

    def margin(self, values: Mapping[str, ArrayLike]) -> Array:
        """Return for each case a number from −1 to 1, positive where the condition holds and negative where it fails.

        It is the gap between a comparison's two sides, relative to their size; in a chain such as a < x < b, the
        smallest gap. Equal sides count as holding.
        """
        sides = [evaluate(operand, values) for operand in self.operands]
        margin = np.ones(())
        with np.errstate(all="ignore"):
            for left, sign, right in zip(sides, self.signs, sides[1:], strict=False):
                size = np.abs(left) + np.abs(right)
                gap = (right - left) / np.where(left * right == 0, size + 1, size)
                margin = np.minimum(margin, (gap if sign[0] == "<" else -gap) + 1e-9)
        return margin
