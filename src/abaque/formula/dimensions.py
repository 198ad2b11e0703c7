"""What its units say about an equation: whether angles are in degrees, and whether a factor is missing."""

import math
from collections.abc import Iterator, Mapping

from abaque.formula.expression import (
    ADD,
    DIVIDE,
    FUNCTIONS,
    MULTIPLY,
    NEGATE,
    POWER,
    SUBTRACT,
    Call,
    Equation,
    Expression,
    Name,
    Number,
    call,
    constant,
    walk,
)
from abaque.formula.units import Measure

DEGREE_UNITS = ("deg", "degree", "degrees", "°")
_TRIGONOMETRIC = ("sin", "cos", "tan", "cot")
_INVERSE = ("asin", "acos", "atan")
_CALENDAR = (52, 360, 365)


def in_degrees(equation: Equation, degrees: frozenset[str]) -> Equation:
    """With sines and their inverses in degrees, where these names are, unless the equation converts them itself."""
    converts = any(
        math.isclose(n, k, rel_tol=0.002) for n in _literals(equation) for k in (180, 57.296, 0.017453, math.pi)
    )
    nodes = list(walk(equation.residual))
    angles = [n.arguments[0] for n in nodes if isinstance(n, Call) and n.function.name in _TRIGONOMETRIC]
    converted_inside = any(literal for angle in angles if angle.names & degrees for literal in _conversions(angle))
    if not equation.names & degrees or converted_inside:
        return equation
    bare = any(name in degrees for name in _outside_sines(equation.residual))

    def convert(node: Expression) -> Expression:
        if not isinstance(node, Call):
            return node
        inner = Call(node.function, tuple(map(convert, node.arguments)))
        if node.function.name in _TRIGONOMETRIC and any(name in degrees for name in _outside_sines(node.arguments[0])):
            return call(node.function, call(MULTIPLY, inner.arguments[0], math.pi / 180))
        return (
            call(MULTIPLY, inner, 180 / math.pi) if node.function.name in _INVERSE and bare and not converts else inner
        )

    return Equation(convert(equation.left), convert(equation.right))


def _conversions(angle: Expression) -> Iterator[bool]:
    """180 − x is an angle in degrees; x · π / 180 is one in radians."""
    numbers = (node.value for node in walk(angle) if isinstance(node, Number))
    return (any(math.isclose(n, k, rel_tol=0.002) for k in (math.pi, 57.296, 0.017453)) for n in numbers)


def _outside_sines(node: Expression) -> Iterator[str]:
    if isinstance(node, Name):
        yield node.name
    elif isinstance(node, Call) and node.function.name not in _TRIGONOMETRIC:
        for argument in node.arguments:
            yield from _outside_sines(argument)


def _literals(equation: Equation) -> list[float]:
    """Its numbers, less those that are only exponents."""

    def found(node: Expression) -> Iterator[float]:
        if isinstance(node, Number):
            yield node.value
        elif isinstance(node, Call):
            for argument in (
                node.arguments[:1] if node.function is POWER and not node.arguments[1].names else node.arguments
            ):
                yield from found(argument)

    return list(found(equation.residual))


def is_pure(equation: Equation) -> bool:
    """Whether its numbers are all those of pure mathematics, so that none can hide a conversion of units."""
    return all(
        n in (math.pi, 0.5, 0.25, 16, 32, 48, 64, 128, 384, *_CALENDAR) or (n <= 12 and n % 1 == 0)
        for n in _literals(equation)
    )


def missing_factor(equation: Equation, measures: Mapping[str, Measure]) -> tuple[float, bool] | None:
    """By how much the units disagree, in an equation that is sound in its dimensions and holds no such factor.

    Also whether multiplying the right side by it is all that the equation needs.
    """
    if not is_pure(equation) or any(measures[name].zero for name in equation.names):
        return None
    factors: list[float] = []

    def same(parts: list[Measure]) -> Measure:
        if any(_dimensions(part) != _dimensions(parts[0]) for part in parts):
            raise _UnsoundError
        factors.extend(part.size / parts[0].size for part in parts)
        return parts[0]

    def measure(node: Expression) -> Measure:
        if not isinstance(node, Call):
            return measures[node.name] if isinstance(node, Name) else Measure()
        parts = [measure(argument) for argument in node.arguments]
        function = node.function
        if function in (MULTIPLY, DIVIDE):
            return parts[0].times(parts[1], 1 if function is MULTIPLY else -1)
        if function is POWER and not node.arguments[1].names:
            return Measure().times(parts[0], constant(node.arguments[1]))
        if function.name == "sqrt":
            return Measure().times(parts[0], 0.5)
        if function in (ADD, SUBTRACT, NEGATE) or function.name in ("abs", "min", "max"):
            return same(
                [part for part, a in zip(parts, node.arguments, strict=True) if a.names or constant(a)] or parts
            )
        if function.name not in (*FUNCTIONS, "^"):
            raise _UnsoundError  # a table has units of its own
        return same([Measure(), *parts])

    try:
        measure(equation.residual)
    except (_UnsoundError, ArithmeticError):
        return None
    held = [1, *(n**p for n in _literals(equation) if n > 0 for p in (1, -1, 2, -2, 3, -3))]
    missing = [f for f in factors if not any(math.isclose(f, h, rel_tol=1e-3) for h in held)]
    between_sides = all(math.isclose(f, 1) for f in factors[:-1]) and bool(equation.left.names and equation.right.names)
    return (missing[0], between_sides) if missing else None


def _dimensions(measure: Measure) -> dict[str, float]:
    return {base: round(power, 6) for base, power in measure.bases.items() if base != "radian"}


class _UnsoundError(Exception):
    pass
