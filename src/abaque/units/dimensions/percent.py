"""Whether an equation takes 5 % as 0.05 or as 5."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import Literal, TypeAlias

import numpy as np

from abaque.formula.expression import POWER, Array, Call, Equation, Expression, Name, Number, evaluate
from abaque.units.dimensions.assignment import UNSOUND, UnitAssignment, Verdict, as_fraction, parts_in
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.coefficients import all_of_mathematics, holds, is_of_mathematics
from abaque.units.dimensions.decision import UnitDecision, in_doubt

_Evidence: TypeAlias = Literal["fraction", "typed", "either", "none"]

_CALENDAR = (52, 360, 365)
# What a handbook leaves out: g in the 127 of a curve, the density of water, or both in the 367 of a pump.
_HIDDEN = ((9.81, "m/s2"), (1000, "kg/m3"), (9810, "N/m3"))
_RULES_OF_THUMB = (50, 200)  # 72/r doubles a capital, and 114/r triples it
_FRACTION = re.compile(r"(?i).*frac.*|f_?[ie]?_?(o2|n2|co2|he)")  # names that say so, as FiO2 does
_RATE = re.compile(r"(?i)[rig]([0-9_].*)?|apr|aer|.*(rate|interest|yield|growth|inflation).*")
_FORMAT_1_PURE = (math.pi, 0.5, 0.25, *range(13), 16, 32, 48, 64, 128, 384, *_CALENDAR)


def per_cent(
    equations: Sequence[Equation], assignments: Sequence[UnitAssignment], pinned: Collection[str], one_line: bool
) -> list[UnitDecision]:
    """A choice for each equation. A name of which it gives no sign follows other equations, then other names."""
    takes: list[dict[str, str]] = [{} for _ in equations]
    rivals: list[list[dict[str, str]]] = [[] for _ in equations]
    percentages = {name: unit for name, unit in assignments[0].taken.items() if parts_in(unit) and name not in pinned}
    for name, unit in percentages.items():
        using = [number for number, equation in enumerate(equations) if name in equation.names]
        evidence = {number: _evidence(equations[number], name, assignments[number], one_line) for number in using}
        fellows = [(n, other) for n in using for other in percentages if other in equations[n].names]
        signs = [
            *evidence.values(),
            *(_evidence(equations[n], other, assignments[n], one_line) for n, other in fellows),
        ]
        usual = next((found for found in signs if found in ("fraction", "typed")), None)
        if not usual and "none" in evidence.values():
            usual = "fraction" if one_line and all(_was_pure(equations[n].residual) for n in using) else "typed"
            if not (usual == "fraction" and _FRACTION.fullmatch(name)):
                rivals[using[0]].append({name: unit if usual == "fraction" else as_fraction(unit)})
        for number, found in evidence.items():
            if (usual if found == "none" else found) == "fraction":
                takes[number][name] = as_fraction(unit)
    return [in_doubt(taken, *others) for taken, others in zip(takes, rivals, strict=True)]


def missing_periods(equation: Equation, typed: UnitAssignment, free: Collection[str]) -> UnitDecision:
    """A rate such as 5 % beside a time in months may be yearly or monthly. Only `free` names may change."""
    balances = typed.finder(equation).balances
    for balance in balances:
        names = balance.term.names
        rates = [name for name in names if parts_in(typed.unit(name)) and _RATE.fullmatch(name)]
        times = [name for name in names if name in free and _is_short_period(name, typed)]
        lacks_time = typed.measure(balance.term).dimensions.keys() == {"second"}
        counts_periods = any(number not in (2, 100) for number in balance.term.numbers)
        if rates and times and lacks_time and not counts_periods:
            reason = f"the rate {rates[0]} has no period, as {typed.unit(rates[0])}/year would have"
            return in_doubt({}, dict.fromkeys(times, "year"), reason=reason)
    return UnitDecision()


def _is_short_period(name: str, assignment: UnitAssignment) -> bool:
    """From a day to a month."""
    measure, day = assignment.of(name), assignment.units.measure("day")
    return measure.bases == day.bases and 1 <= measure.size / day.size <= 31


def _evidence(equation: Equation, name: str, assignment: UnitAssignment, one_line: bool) -> _Evidence:
    finder = assignment.finder(equation)
    if name in finder.tabled:
        return "typed"
    alike = [other for other in equation.names if parts_in(assignment.unit(other)) == parts_in(assignment.unit(name))]
    if _is_homogeneous(equation, alike):
        return "either"
    balances = [balance for balance in finder.balances if name in balance.term.names]
    fractions = assignment.taking(
        {other: as_fraction(unit) for other, unit in assignment.taken.items() if parts_in(unit)}
    )
    if any(shows_hundred(balance, name, assignment) for balance in balances):
        return "typed"
    if any(balance.bare == 1 and _stands_alone(balance, name) for balance in balances) or _is_share(equation, name):
        return "fraction"
    others = [other for other in equation.names if not parts_in(assignment.unit(other))]
    is_index = (
        len(alike) > 1 and len(others) == 1 and equation.left == Name(others[0]) and not assignment.unit(others[0])
    )
    if is_index and _is_homogeneous(equation, equation.names):  # Cr + 3.3·Mo is as true either way
        return "fraction" if one_line and _was_pure(equation.residual) else "typed"
    held = [any(_holds_hidden(balance, trial) for balance in balances) for trial in (fractions, assignment)]
    if held[0] and not held[1]:
        return "fraction"
    if _is_empirical(balances, name, fractions) or _is_scaled_up(equation, name, assignment):
        return "typed"
    return "fraction" if balances and all(_is_physical(balance, fractions) for balance in balances) else "none"


def shows_hundred(balance: Balance, name: str, assignment: UnitAssignment) -> bool:
    """x/100, 100·a/b, 100 − x, and the 1200 of a monthly rate."""
    power, parts = balance.term.names[name], parts_in(assignment.unit(name))
    divisors = [number ** (-own / power) for number, own in balance.term.numbers.items() if abs(own) == abs(power)]
    multiples = [round(divisor / parts, 9) for divisor in divisors]
    return any(k in (1, 2, 4, 12, *_CALENDAR) for k in multiples) or (balance.bare > 1 and _stands_alone(balance, name))


def _stands_alone(balance: Balance, name: str) -> bool:
    """As a summand, with no other name for a factor."""
    lead = balance.own.times(balance.term, -1)
    return balance.own.names.keys() == {name} or (balance.role == "summand" and lead.names.keys() == {name})


def _holds_hidden(balance: Balance, assignment: UnitAssignment) -> bool:
    """Whether the formula's own numbers are what physics calls for, with the percentages as the ledger takes them."""
    factor = assignment.factor(balance)
    for name, power in balance.term.names.items():
        factor /= (parts_in(assignment.unit(name)) or 1) ** power
    if not any(assignment.of(name).dimensions for name in balance.term.names):
        return False
    measure = assignment.measure(balance.term)
    for (constant, unit), power in product(_HIDDEN, (1, -1, 0.5, -0.5)):
        factor *= 1 if measure.times(assignment.units.measure(unit), power).dimensions else constant**power
    return not math.isclose(factor, 1) and holds(balance.term.numbers, factor)


def _is_empirical(balances: Sequence[Balance], name: str, assignment: UnitAssignment) -> bool:
    """A polynomial with fitted coefficients, or a rule of thumb such as 72/r."""
    fitted = [balance for balance in balances if not all_of_mathematics(balance.own.numbers)]
    low, high = _RULES_OF_THUMB
    return sum(name in balance.own.names and assignment.verdict(balance) in UNSOUND for balance in fitted) > 1 or any(
        balance.own.names == {name: -1} and low <= number <= high and power == 1
        for balance in fitted
        for number, power in balance.own.numbers.items()
    )


def _is_scaled_up(equation: Equation, name: str, assignment: UnitAssignment) -> bool:
    """A result in per cent that is pure numbers times a fitted factor near a hundred, which holds the hundred."""
    if (
        equation.left != Name(name)
        or parts_in(assignment.unit(name)) != 100
        or any(map(assignment.unit, equation.right.names))
    ):
        return False
    low, high = _RULES_OF_THUMB
    factors = assignment.finder(equation).term(equation.right).numbers
    return len(factors) == 1 and all(low <= n <= high and power == 1 and n % 1 for n, power in factors.items())


def _is_physical(balance: Balance, assignment: UnitAssignment) -> bool:
    """A rate of interest is per year without saying so, and the dimensions may lack that time."""
    term, verdict = balance.term, assignment.verdict(balance)
    if all(is_of_mathematics(number) or number in _CALENDAR for number in assignment.numbers(term)):
        return verdict is not Verdict.EMPIRICAL or assignment.measure(term).dimensions.keys() <= {"second"}
    is_sound = verdict not in UNSOUND and not assignment.measure(term).labels
    return is_sound and any(assignment.of(name).bases for name in term.names)


def _trials(equation: Equation) -> dict[str, Array]:
    random = np.random.default_rng(0)
    return {name: 10 ** random.uniform(-3, 4, 64) for name in sorted(equation.names)}


def _is_homogeneous(equation: Equation, names: Collection[str]) -> bool:
    """Whether doubling these names only doubles both sides, as in a weighted mean of rates."""
    trials = _trials(equation)
    once = evaluate(equation.residual, trials)
    twice = evaluate(equation.residual, trials | {name: 2 * trials[name] for name in names})
    with np.errstate(all="ignore"):
        return bool(np.isfinite(once).any() and np.allclose(twice, 2 * once, rtol=1e-9, atol=0, equal_nan=True))


def _is_share(equation: Equation, name: str) -> bool:
    """Whether the name is the result, and can only lie between 0 and 1."""
    if equation.left != Name(name) or not equation.right.names:
        return False
    values = evaluate(equation.right, _trials(equation))
    values = values[np.isfinite(values)]
    return len(values) > 0 and bool(((values >= 0) & (values <= 1)).all() and values.max() > 0.2)


def _was_pure(node: Expression) -> bool:
    """A doubtful reading keeps the result of earlier releases, and this was their rule for a one-line chart."""
    return all(number in _FORMAT_1_PURE for number in _literals(node))


def _literals(node: Expression) -> Iterator[float]:
    if isinstance(node, Number):
        yield node.value
    elif isinstance(node, Call):
        plain_power = node.function is POWER and not node.arguments[1].names
        for argument in node.arguments[:1] if plain_power else node.arguments:
            yield from _literals(argument)
