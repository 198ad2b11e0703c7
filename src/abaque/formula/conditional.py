"""`if` and its conditions. A condition is a number: 1 where it holds, 0 where it does not."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from abaque.formula.expression import Array, Call, Expression, Function, walk

_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "!=": np.not_equal,
}
_NOISE = 1e-12  # a limit that was converted to another unit is still met exactly


def _choose_branch(condition: Array, one: Array, other: Array) -> Array:
    """Return `one` where the condition is 1, `other` where it is 0, and a blend of the two in between.

    The branch that is not taken may be NaN.
    """
    return np.where(condition == 1, one, np.where(condition == 0, other, condition * one + (1 - condition) * other))


IF = Function("if", _choose_branch, 3)
AND = Function("and", np.minimum, 2)
OR = Function("or", np.maximum, 2)


def _comparison(sign: str) -> Function:
    """Return the function for a sign such as "<=": 1 where it holds, 0 where it does not, NaN where a side is NaN."""

    def holds(left: Array, right: Array) -> Array:
        gap = np.where(np.abs(left - right) <= _NOISE * np.abs(left), 0, left - right)
        return np.where(np.isnan(gap), np.nan, _RELATIONS[sign](gap, 0))

    return Function(sign, holds, 2)


COMPARISONS = {sign: _comparison(sign) for sign in _RELATIONS}


def choice_comparison(sign: str, choices: Collection[float]) -> Function:
    """Return the function for a comparison such as "<=" on a variable that has only the values `choices`.

    It gives 1 at the values where it holds and 0 at the others, and runs linearly in between, so that the variable can
    still have a scale.
    """
    values = np.unique(list(choices))

    def holds(variable: Array, limit: Array) -> Array:
        return np.asarray(np.interp(variable, values, COMPARISONS[sign].apply(values, np.ravel(limit)[0])))

    return Function(sign, holds, 2)


def is_comparison(node: Expression) -> bool:
    """Return whether the node itself is a comparison, such as x < 2."""
    return isinstance(node, Call) and node.function.name in COMPARISONS


def is_conditional(node: Expression) -> bool:
    """Return whether the expression holds an `if` anywhere."""
    return any(isinstance(part, Call) and part.function is IF for part in walk(node))
