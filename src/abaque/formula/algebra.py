"""Solving one equation for one name by rearranging it, where that has a single answer."""

from collections.abc import Collection

import numpy as np

from abaque.formula.expression import (
    ADD,
    DIVIDE,
    MULTIPLY,
    NEGATE,
    POWER,
    SUBTRACT,
    Call,
    Equation,
    Expression,
    Function,
    Name,
    Number,
    builtin_name,
    call,
    constant_value,
    substitute,
)

ODD_ROOT = Function("root", lambda value, degree: np.sign(value) * np.abs(value) ** (1 / degree), 2)
ROOTS = {"sqrt": 2, "cbrt": 3}  # the degree of each
_INVERSES = {
    "exp": "ln",
    "ln": "exp",
    "asin": "sin",
    "acos": "cos",
    "atan": "tan",
    "sinh": "asinh",
    "asinh": "sinh",
    "tanh": "atanh",
    "atanh": "tanh",
    "acosh": "cosh",
    "normcdf": "norminv",
    "norminv": "normcdf",
}


def isolate(equation: Equation, name: str, positive: Collection[str]) -> Expression | None:
    """Return a formula for `name`, found by rearranging the equation, or None if that gives no single answer.

    `positive` holds the names that are never negative. The answer may be spurious, as in sqrt(x) = −1, so callers check
    it in the equation.
    """
    side, other = (equation.left, equation.right) if name in equation.left.names else (equation.right, equation.left)
    while name not in other.names and isinstance(side, Call):
        holders = [i for i, argument in enumerate(side.arguments) if name in argument.names]
        undone = invert_call(side, holders[0], other, positive) if len(holders) == 1 else None
        if undone is None:
            break
        side, other = side.arguments[holders[0]], undone
    if name not in other.names and isinstance(side, Name):
        return other
    exponent = net_exponent(Equation(side, other), name) if name in positive else None
    if not exponent:
        return None
    return call(POWER, substitute(call(DIVIDE, other, side), {name: Number(1)}), 1 / exponent)


def invert_call(node: Call, index: int, result: Expression, positive: Collection[str]) -> Expression | None:
    """Return a formula for the argument at `index` that makes the call equal `result`; None if there is not just one.

    For a + b and index 0 it is result − b. `positive` holds the names that are never negative.
    """
    function, sibling = node.function, node.arguments[index - 1]
    if function is ADD:
        return call(SUBTRACT, result, sibling)
    if function is MULTIPLY:
        return call(DIVIDE, result, sibling)
    if function is SUBTRACT:
        return call(SUBTRACT, sibling, result) if index else call(ADD, result, sibling)
    if function is DIVIDE:
        return call(DIVIDE, sibling, result) if index else call(MULTIPLY, result, sibling)
    if function is NEGATE:
        return call(NEGATE, result)
    if function is POWER and index:
        return call(DIVIDE, call("ln", result), call("ln", sibling))
    if function is POWER:
        degree = None if sibling.names else constant_value(sibling)
        if degree is not None and degree % 2 == 1:
            return call(ODD_ROOT, result, sibling)
        single = (degree is not None and degree % 1 != 0) or _is_never_negative(node.arguments[0], positive)
        return call(POWER, result, call(DIVIDE, 1, sibling)) if single else None
    if builtin_name(node) in ROOTS:
        return call(POWER, result, ROOTS[function.name])
    if function.name in ("log10", "log2"):
        return call(POWER, float(function.name[3:]), result)
    return call(_INVERSES[function.name], result) if builtin_name(node) in _INVERSES else None


def net_exponent(equation: Equation, name: str) -> float | None:
    """Return the p for which the left side divided by the right is proportional to name^p, or None if there is none.

    For x, y = x² gives −2, and y = x + 1 gives None.
    """
    exponent = _exponent(call(DIVIDE, equation.left, equation.right), name)
    return 0.0 if exponent is not None and abs(exponent) < 1e-12 else exponent


def _exponent(node: Expression, name: str) -> float | None:
    """Return the p for which the expression is proportional to name^p, or None if there is none.

    For x, 3·x²/y gives 2, y gives 0, and x + 1 gives None.
    """
    if name not in node.names:
        return 0.0
    if not isinstance(node, Call):
        return 1.0
    inner = [_exponent(argument, name) for argument in node.arguments]
    first, last = inner[0], inner[-1]
    if first is None or last is None:
        return None
    if node.function in (MULTIPLY, DIVIDE):
        return first + last if node.function is MULTIPLY else first - last
    if node.function in (ADD, SUBTRACT, NEGATE):
        return first if first == last else None
    if node.function in (POWER, ODD_ROOT) and not node.arguments[1].names:
        degree = constant_value(node.arguments[1])
        return first * degree if node.function is POWER else first / degree
    return first / ROOTS[node.function.name] if builtin_name(node) in ROOTS else None


def _is_never_negative(node: Expression, positive: Collection[str]) -> bool:
    """Return whether the expression's form shows that it is never negative, given that no name in `positive` is."""
    if not node.names:
        return constant_value(node) >= 0
    if not isinstance(node, Call):
        return node.names <= set(positive)
    if node.function in (ADD, MULTIPLY, DIVIDE):
        return all(_is_never_negative(argument, positive) for argument in node.arguments)
    if node.function is POWER:
        return _is_never_negative(node.arguments[0], positive)
    return node.function.name in ("sqrt", "exp", "abs", "cosh")


def operands_with_powers(node: Call) -> list[tuple[Expression, float]] | None:
    """Return the call as a product of (operand, power) pairs, ignoring its sign: a/b gives [(a, 1), (b, −1)].

    None unless the call is a product, quotient, negation, root or constant power.
    """
    first, last = node.arguments[0], node.arguments[-1]
    if node.function in (MULTIPLY, DIVIDE):
        return [(first, 1), (last, 1 if node.function is MULTIPLY else -1)]
    if node.function in (POWER, ODD_ROOT) and not last.names and constant_value(last):
        return [(first, constant_value(last) ** (1 if node.function is POWER else -1))]
    if node.function is NEGATE or builtin_name(node) in ROOTS:
        return [(first, 1 / ROOTS.get(node.function.name, 1))]
    return None
