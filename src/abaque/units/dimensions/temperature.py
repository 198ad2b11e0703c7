"""Points on a scale of temperature, and differences between them."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from abaque.formula.expression import (
    POWER,
    SUBTRACT,
    Array,
    Call,
    Equation,
    Name,
    Number,
    builtin_name,
    constant_value,
    evaluate,
    walk,
)
from abaque.units.dimensions.assignment import DIMENSIONS_DISAGREE, UnitAssignment, Verdict
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.coefficients import are_mathematical
from abaque.units.dimensions.decision import UnitDecision, decision_with_alternatives
from abaque.units.registry import Units, is_difference_unit

_DIFFERENCE = re.compile(
    r"[dD]_?[Ttθϑ](?:heta|emp)?(?:[0-9_].*|[a-z]{0,3})|[Δ∆δ].*|(?i:delta.*|.*(?:rise|drop|diff|lmtd).*)"
)
_POINT = re.compile(r"[Ttθϑ]")
_MOST_TEMPERATURES = 8  # in one equation, whose subsets are all tried
# What multiplies a difference and never a point: a coefficient of expansion, and conductances in W/K, W/mK and W/m²K.
_PER_DIFFERENCE = (
    {"kelvin": -1},
    *({"gram": 1, "meter": length, "second": -3, "kelvin": -1} for length in (2, 1)),
    {"gram": 1, "second": -3, "kelvin": -1},
)
_TRIAL_RANGE = (0.2, 3)  # near 1, so that a rise of one degree shows and exponentials do not overflow
_TRIAL_COUNT = 64  # random cases, so that some are left where the formula has no value for most
_WATER_HEAT_ABOVE = 4000  # J/(kg·K); a constant above it is the specific heat of water, not the gas constant of air


def temperature_differences(
    equations: Sequence[Equation], assignments: Sequence[UnitAssignment], shown: Mapping[str, str]
) -> frozenset[str]:
    """Return the names of the temperatures that are differences, and so convert without an offset.

    They are known by their name, by their unit or show unit, or by what the equations do with them.
    """
    names = [name for name in assignments[0].equation_units if _is_temperature(name, assignments[0])]
    found = {
        name
        for name in names
        if _DIFFERENCE.fullmatch(name) or any(map(is_difference_unit, (assignments[0].unit(name), shown[name])))
    }
    points: set[str] = set()
    inferred: set[str] = set()
    for equation, assignment in zip(equations, assignments, strict=True):
        undecided = [name for name in names if name in equation.names and name not in found]
        finder = assignment.make_finder(equation)
        sliding = shiftable_names(equation, undecided)
        points |= {*sliding, *finder.fixed_unit_names}
        # In T2 = T1 + x, whatever does not slide is a difference; in (T2 − T1)/T0 it is not.
        summands = [balance.term.names for balance in finder.balances if sliding and len(balance.term.names) == 2]
        inferred |= {name for name in undecided for pair in summands if name in pair and pair.keys() & sliding}
        if len(undecided) == 1 and any(
            _multiplies_difference(equation, balance, undecided[0], assignment) for balance in finder.balances
        ):
            inferred.add(undecided[0])
        if len(undecided) == 1 and found & equation.names and _is_linear(equation, undecided):  # a mean of differences
            inferred.add(undecided[0])
    return frozenset(found | (inferred - points))


def decide_absolute_temperatures(equation: Equation, assignment: UnitAssignment, free: Collection[str]) -> UnitDecision:
    """Return the temperatures that the equation needs from absolute zero, with their new units and any doubts.

    An empirical formula, or one that uses only differences, keeps °C. Only the `free` names may change.
    """
    finder = assignment.make_finder(equation)
    points = [
        name
        for name in assignment.equation_units
        if name in equation.names and name in free and _is_temperature(name, assignment)
    ]
    zeros = {name: assignment.measure_name(name).zero for name in points if name not in finder.fixed_unit_names}
    if not any(zeros.values()):
        return UnitDecision()
    if len(shiftable_names(equation, points)) == len(points):
        first = assignment.unit(points[0])
        return UnitDecision(dict.fromkeys(zeros, first) if len(set(zeros.values())) > 1 else {})
    kelvin = {
        name: "K" if math.isclose(assignment.measure_name(name).size, 1) else "°R"
        for name, zero in zeros.items()
        if zero
    }
    balances = [balance for balance in finder.balances if balance.term.names.keys() & kelvin.keys()]
    verdicts = {assignment.verdict(balance) for balance in balances}
    powers = [balance.summand.names or balance.term.names for balance in balances]
    if _is_linear(equation, points):  # a weighted sum, such as an index of comfort
        return UnitDecision()
    if verdicts.isdisjoint(DIMENSIONS_DISAGREE):
        if not any(name[0] in "Tt" for name in kelvin):  # the a and b of a logarithmic mean are differences
            return decision_with_alternatives({}, kelvin)
        heat = len(points) == 1 and any(_may_be_heat(balance, assignment) for balance in balances)
        return (
            decision_with_alternatives(kelvin, {name: assignment.unit(name) for name in kelvin})
            if heat
            else UnitDecision(kelvin)
        )
    # An empirical formula takes °C as they come, but a root of them or a division by them is odd.
    odd = bool(powers) and all(any(names.get(name, 1) != 1 for name in kelvin) for names in powers)
    plain = Verdict.EMPIRICAL_FORMULA not in verdicts and all(are_mathematical(b.term.numbers) for b in balances)
    gas = plain and any(len(balance.term.names) > 3 and "R" in balance.term.names for balance in balances)
    return decision_with_alternatives({}, kelvin) if odd or gas else UnitDecision()


def _is_temperature(name: str, assignment: UnitAssignment) -> bool:
    """Return whether the name's unit is one of temperature."""
    return assignment.measure_name(name).bases == {"kelvin": 1}


def _trial_values(equation: Equation) -> dict[str, Array]:
    """Return random values near 1 for each name of the equation, the same on every call."""
    random = np.random.default_rng(0)
    return {name: random.uniform(*_TRIAL_RANGE, _TRIAL_COUNT) for name in sorted(equation.names)}


def _is_linear(equation: Equation, names: Sequence[str]) -> bool:
    """Return whether the equation is linear in each of these names with a constant coefficient, as in y = 2·a + b."""
    trials = _trial_values(equation)
    before = evaluate(equation.residual, trials)
    real = np.isfinite(before)
    with np.errstate(invalid="ignore"):
        slopes = [(evaluate(equation.residual, trials | {name: trials[name] + 1}) - before)[real] for name in names]
    return bool(real.any()) and all(np.allclose(slope, slope[0], rtol=1e-6, atol=0) for slope in slopes)


def shiftable_names(equation: Equation, names: Sequence[str]) -> set[str]:
    """Return the largest set of these names that can all be increased by one amount without changing the equation.

    For Q = k·(T2 − T1) it is {T1, T2}. It has two names or more, or is empty.
    """
    if len(names) < 2:
        return set()
    trials = _trial_values(equation)
    before = evaluate(equation.residual, trials)
    ranked = sorted(names, key=lambda name: not _POINT.match(name))[:_MOST_TEMPERATURES]
    for count in range(len(ranked), 1, -1):
        for chosen in combinations(ranked, count):
            after = evaluate(equation.residual, trials | {name: trials[name] + 1 for name in chosen})
            if np.isfinite(before).any() and np.allclose(before, after, rtol=1e-8, atol=0, equal_nan=True):
                return set(chosen)
    return set()


def _multiplies_difference(equation: Equation, balance: Balance, name: str, assignment: UnitAssignment) -> bool:
    """Return whether the temperature `name` is multiplied by a specific heat or the like, and so must be a difference.

    `balance` is a product from the equation that should have no unit, such as v·t/s from s = v·t.
    """
    power = balance.term.names.get(name, 0)
    if not power:
        return False
    for other, other_power in balance.term.names.items():
        kind = {
            base: -exponent * other_power / power
            for base, exponent in assignment.measure_name(other).dimensions.items()
        }
        if other != name and kind.get("kelvin") == 1:
            per_degree = {base: -exponent for base, exponent in kind.items()}
            is_capacity = other[0] in "cC" or ("°C" in assignment.unit(other) and other[0] != "R")
            if per_degree in _PER_DIFFERENCE or (is_capacity and not _may_be_gas_dynamics(equation)):
                return True
    return False


def _may_be_gas_dynamics(equation: Equation) -> bool:
    """Return whether the equation has a root, a power that is not whole, a logarithm, or a ratio less 1.

    A plain balance of heat has none. The work on a gas does, and there a specific heat goes with absolute temperature.
    """

    def is_sign(node: Call) -> bool:
        last = node.arguments[-1]
        if node.function is POWER:
            return bool(last.names) or not float(constant_value(last)).is_integer()
        if node.function is SUBTRACT:
            return isinstance(last, Number) and last.value == 1
        return builtin_name(node) in ("sqrt", "ln")

    return any(
        is_sign(node) for side in (equation.left, equation.right) for node in walk(side) if isinstance(node, Call)
    )


def guessed_differences(
    equations: Sequence[Equation], differences: Collection[str], shown: Mapping[str, str], units: Units
) -> tuple[str, ...]:
    """Return the inputs among the `differences` that are named and shown as a point on a scale would be."""
    results = {equation.left.name for equation in equations if isinstance(equation.left, Name)}
    return tuple(
        name
        for name, unit in shown.items()
        if name in differences and name not in results and _POINT.match(name) and units.measure(unit).zero
    )


def difference_warnings(guessed: Sequence[str], shown: Mapping[str, str], taken: UnitAssignment) -> Iterator[str]:
    """Yield a warning for each name that is `guessed` to be a difference, where its degrees change their size.

    It may as well be a reading that counts from the zero of the other scale, as in R0·(1 + a·T).
    """
    for name in guessed:
        if not math.isclose(taken.units.measure(shown[name]).size, taken.measure_name(name).size):
            yield (
                f"{name} is taken as a difference of temperatures, and converted without an offset; if it is one, "
                f"write its unit as Δ{shown[name]}, and if not, give it on the scale that the formula was made for"
            )


def _may_be_heat(balance: Balance, assignment: UnitAssignment) -> bool:
    """Return whether `balance`, a product from an equation, has a factor in J/(kg·K) that may be a specific heat.

    A name that starts with R is taken for a gas constant instead, which needs the absolute temperature.
    """
    per_mass = {"meter": 2, "second": -2, "kelvin": -1}
    water = any(number > _WATER_HEAT_ABOVE and unit == "J/(kg*K)" for number, unit in assignment.constants.items())
    return water or any(
        assignment.measure_name(name).dimensions == per_mass and name[0] not in "Rr" for name in balance.term.names
    )
