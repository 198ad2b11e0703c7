"""Sines that take degrees, inverse sines that give them, and rates of turning."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from abaque.formula.conditional import is_comparison
from abaque.formula.expression import (
    ADD,
    MULTIPLY,
    SUBTRACT,
    Call,
    Equation,
    Expression,
    Name,
    builtin_name,
    call,
    terms,
    walk,
)
from abaque.units.dimensions.assignment import UnitAssignment, Verdict
from abaque.units.dimensions.balances import ARCS, SINES, Balance, Monomial
from abaque.units.dimensions.coefficients import includes_factor, power_of_pi

DEGREE = math.pi / 180
_OMEGA = re.compile(r"(?i)(w|ω|omega)([0-9_].*|[a-z]?)")
_PER_TURN = re.compile(r"(?i)(circ|perim|rollout|pitch|lead|feed|stroke).*")  # a length covered in one revolution
_REVOLUTIONS = re.compile(r"(?i)n([0-9_].*)?|rpm")
_RADIUS = re.compile(r"(?i)r([0-9_].*)?|radius")
_DIAMETER = re.compile(r"(?i)d([0-9_].*)?|dia(m|meter)?")
_TORQUE = {"gram": 1, "meter": 2, "second": -2}


def with_angle_conversions(equation: Equation, assignment: UnitAssignment) -> Equation:
    """Return the equation with factors written in so that trigonometric functions work in radians.

    With θ in degrees, sin(θ) becomes sin(θ·π/180), and θ = asin(x) becomes θ = asin(x)·180/π. `assignment` gives each
    name's unit.
    """
    if not any(_is_call(node, (*SINES, *ARCS)) for node in walk(equation.residual)):
        return equation
    finder = assignment.make_finder()
    has_degrees = any(math.isclose(assignment.measure_name(name).angle, DEGREE) for name in equation.names)

    def convert(node: Expression, arc_unit: float) -> Expression:
        if not isinstance(node, Call):
            return node
        if node.function in (ADD, SUBTRACT) and node.names:
            return convert_sum(node, unit_of_sum(node) or arc_unit)
        if node.function.name in SINES:
            unit = _radians_per_unit(finder.visit(node.arguments[0]), assignment)
            return call(node.function, _times_factor(convert(node.arguments[0], 1), unit))
        if builtin_name(node) in ARCS:
            return _times_factor(call(node.function, *(convert(a, 1) for a in node.arguments)), 1 / arc_unit)
        if is_comparison(node):  # its sides are in one unit, as are those of an equation
            common = unit_of_sum(call(SUBTRACT, *node.arguments)) if node.names else None
            return Call(node.function, tuple(convert_sum(side, common or 1) for side in node.arguments))
        return Call(node.function, tuple(convert(argument, arc_unit) for argument in node.arguments))

    def convert_sum(node: Expression, unit: float) -> Expression:
        if isinstance(node, Call) and node.function in (ADD, SUBTRACT):
            return Call(node.function, tuple(convert_sum(argument, unit) for argument in node.arguments))
        term = finder.visit(node)
        if term.arcs != 1 or power_of_pi(term.numbers) or includes_factor(term.numbers, 1 / unit):
            return convert(node, 1)
        # 15° an hour, as in the length of a day, or a share of the full circle.
        counts_degrees = has_degrees and any(term.numbers.get(number) == -1 for number in (15, 90, 180, 360))
        return convert(node, DEGREE if counts_degrees else unit)

    def unit_of_sum(node: Expression) -> float | None:
        lead = finder.leading_summand([finder.visit(summand) for _, summand in terms(node) if summand.names])
        return (
            _radians_per_unit(lead, assignment)
            if assignment.measure_term(lead).radians == 1 and not lead.arcs
            else None
        )

    unit = unit_of_sum(equation.residual) or 1
    return Equation(convert_sum(equation.left, unit), convert_sum(equation.right, unit))


def _is_call(node: Expression, functions: tuple[str, ...]) -> bool:
    """Return whether the node calls a function with one of these names."""
    return isinstance(node, Call) and node.function.name in functions


def _times_factor(node: Expression, factor: float) -> Expression:
    """Return the tree for node · factor, or the node itself if the factor is 1."""
    return node if math.isclose(factor, 1) else call(MULTIPLY, node, factor)


def _radians_per_unit(argument: Monomial, assignment: UnitAssignment) -> float:
    """Return the factor that turns a sine's argument into radians: π/180 if its names' units make it degrees.

    It is 1 if the argument already holds that factor, as π or as 0.0175.
    """
    measure = assignment.measure_term(argument)
    if power_of_pi(argument.numbers) or argument.arcs:
        return 1
    if measure.radians == 1:
        return 1 if includes_factor(argument.numbers, measure.angle) else measure.angle
    return DEGREE if not measure.radians and argument.names and argument.numbers.get(360) == 1 else 1


def names_only_in_sines(equations: Sequence[Equation]) -> dict[str, bool]:
    """Return {name: whether it is always the whole argument} for the names that occur only inside sin, cos, tan or cot.

    y = sin(a) + cos(2·b) gives {"a": True, "b": False}.
    """
    nodes = [node for equation in equations for node in walk(equation.residual)]
    arguments = [node.arguments[0] for node in nodes if isinstance(node, Call) and node.function.name in SINES]
    everywhere = Counter(node.name for node in nodes if isinstance(node, Name))
    inside = Counter(node.name for argument in arguments for node in walk(argument) if isinstance(node, Name))
    return {name: arguments.count(Name(name)) == count for name, count in inside.items() if count >= everywhere[name]}


def decide_revolutions(equation: Equation, assignment: UnitAssignment) -> tuple[UnitAssignment, list[str]]:
    """Decide which names in units such as rpm count revolutions in this equation, and not radians.

    Return (a copy of `assignment`, the names' units, with those names recorded; the names for which the equation gives
    no clue).
    """
    doubtful = []
    for name in assignment.equation_units:
        if name not in equation.names or not assignment.measure_name(name).turns:
            continue
        in_turns = replace(assignment, in_revolutions=assignment.in_revolutions | {name})
        balances = [
            b
            for b in assignment.make_finder(equation).balances
            if name in b.term.names and assignment.measure_term(b.term).turns
        ]
        signs = [sign for balance in balances for sign in _signs_of_turns(balance, name, assignment, in_turns)]
        if signs and signs[0]:
            assignment = in_turns
        if balances and not signs:
            doubtful.append(name)
    return assignment, doubtful


def _signs_of_turns(
    balance: Balance, name: str, in_radians: UnitAssignment, in_turns: UnitAssignment
) -> Iterator[bool]:
    """Yield True for each clue that `name` counts revolutions and False for each of radians, strongest first.

    `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. The last two arguments
    give the names' units under either guess.
    """
    others = [
        in_radians.measure_name(other) for other in balance.term.names if other != name and in_radians.unit(other)
    ]
    pi = power_of_pi(balance.term.numbers) * balance.term.names[name] * in_radians.measure_name(name).turns
    if in_radians.verdict(balance) is Verdict.INCLUDES_CONVERSION:
        yield False
    if in_turns.verdict(balance) is Verdict.INCLUDES_CONVERSION or in_turns.has_rough_factor(balance):
        yield True
    if pi:
        yield pi > 0
    if _OMEGA.fullmatch(name) or balance.role == "sine" or any(other.radians for other in others):
        yield False
    # A feed for each turn, a pump's displacement, a frequency or a period.
    if in_turns.verdict(balance) is Verdict.UNITS_AGREE or any(other.dimensions == {"meter": 3} for other in others):
        yield True
    if any(_PER_TURN.fullmatch(other) for other in balance.term.names):
        yield True
    if all(other.dimensions.keys() <= {"second"} for other in others):
        yield True
    if any(other.dimensions == _TORQUE for other in others):
        yield False
    if in_radians.measure_name(name).turns < 0:  # a feed or a lead for each turn is a mere length
        yield True
    if any(
        _RADIUS.fullmatch(other) and in_radians.measure_name(other).dimensions == {"meter": 1}
        for other in balance.term.names
    ):
        yield False
    # By custom n counts revolutions, as for a propeller or a stirrer, unless it goes with half the diameter.
    is_halved = not balance.term.numbers.keys().isdisjoint((2, 0.5))
    if _REVOLUTIONS.fullmatch(name) and not is_halved and any(map(_DIAMETER.fullmatch, balance.term.names)):
        yield True
