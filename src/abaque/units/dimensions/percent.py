"""Whether an equation takes 5 % as 0.05 or as 5."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import product
from typing import Literal, TypeAlias

import numpy as np

from abaque.formula.expression import POWER, Array, Call, Equation, Expression, Name, Number, evaluate
from abaque.units.dimensions.assignment import (
    DIMENSIONS_DISAGREE,
    UnitAssignment,
    Verdict,
    parts_per_whole,
    without_per_cent,
)
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.coefficients import are_mathematical, includes_factor, is_mathematical
from abaque.units.dimensions.decision import UnitDecision, decision_with_alternatives

_Evidence: TypeAlias = Literal["fraction", "typed", "either", "none"]

_CALENDAR = (52, 360, 365)
# What a handbook leaves out: g in the 127 of a curve, the density of water, or both in the 367 of a pump.
_HIDDEN = ((9.81, "m/s2"), (1000, "kg/m3"), (9810, "N/m3"))
_RULES_OF_THUMB = (50, 200)  # 72/r doubles a capital, and 114/r triples it
_FRACTION = re.compile(r"(?i).*frac.*|f_?[ie]?_?(o2|n2|co2|he)")  # names that say so, as FiO2 does
_RATE = re.compile(r"(?i)[rig]([0-9_].*)?|apr|aer|.*(rate|interest|yield|growth|inflation).*")
# The numbers that do not mark a one-line formula as empirical.
_FORMAT_1_PURE = (math.pi, 0.5, 0.25, *range(13), 16, 32, 48, 64, 128, 384, *_CALENDAR)
_DAYS_IN_MONTH = 31  # at most
_TRIAL_DECADES = (-3, 4)  # powers of ten; so wide that a result which can leave 0 to 1 is likely to do so
_TRIAL_COUNT = 64  # random cases, so that some are left where the formula has no value for most
_LEAST_TOP_SHARE = 0.2  # a result that never gets above this is just small, and no share of a whole


def decide_percentages(
    equations: Sequence[Equation], assignments: Sequence[UnitAssignment], pinned: Collection[str], one_line: bool
) -> list[UnitDecision]:
    """Return for each equation the new units of the names in % that it takes as fractions, and any doubts.

    Where an equation gives no clue, a name follows other equations, then other names. The `pinned` names are left
    alone. `one_line` says that the chart was typed on the command line.
    """
    takes: list[dict[str, str]] = [{} for _ in equations]
    alternatives: list[list[dict[str, str]]] = [[] for _ in equations]
    percentages = {
        name: unit
        for name, unit in assignments[0].equation_units.items()
        if parts_per_whole(unit) and name not in pinned
    }
    for name, unit in percentages.items():
        using = [number for number, equation in enumerate(equations) if name in equation.names]
        evidence = {
            number: _per_cent_evidence(equations[number], name, assignments[number], one_line) for number in using
        }
        fellows = [(n, other) for n in using for other in percentages if other in equations[n].names]
        signs = [
            *evidence.values(),
            *(_per_cent_evidence(equations[n], other, assignments[n], one_line) for n, other in fellows),
        ]
        usual = next((found for found in signs if found in ("fraction", "typed")), None)
        if not usual and "none" in evidence.values():
            usual = (
                "fraction"
                if one_line and all(_has_only_plain_numbers(equations[n].residual) for n in using)
                else "typed"
            )
            if not (usual == "fraction" and _FRACTION.fullmatch(name)):
                alternatives[using[0]].append({name: unit if usual == "fraction" else without_per_cent(unit)})
        for number, found in evidence.items():
            if (usual if found == "none" else found) == "fraction":
                takes[number][name] = without_per_cent(unit)
    return [decision_with_alternatives(taken, *others) for taken, others in zip(takes, alternatives, strict=True)]


def doubt_rate_periods(equation: Equation, typed: UnitAssignment, free: Collection[str]) -> UnitDecision:
    """Return no change of units, but the suggestion of years for a time in days to months that meets a rate in %.

    The rate may be yearly. `typed` gives each name's unit, and only `free` names get the suggestion.
    """
    balances = typed.make_finder(equation).balances
    for balance in balances:
        names = balance.term.names
        rates = [name for name in names if parts_per_whole(typed.unit(name)) and _RATE.fullmatch(name)]
        times = [name for name in names if name in free and _is_short_period(name, typed)]
        lacks_time = typed.measure_term(balance.term).dimensions.keys() == {"second"}
        counts_periods = any(number not in (2, 100) for number in balance.term.numbers)
        if rates and times and lacks_time and not counts_periods:
            reason = f"the rate {rates[0]} has no period, as {typed.unit(rates[0])}/year would have"
            return decision_with_alternatives({}, dict.fromkeys(times, "year"), reason=reason)
    return UnitDecision()


def _is_short_period(name: str, assignment: UnitAssignment) -> bool:
    """Return whether the name's unit is a time from a day to a month."""
    measure, day = assignment.measure_name(name), assignment.units.measure("day")
    return measure.bases == day.bases and 1 <= measure.size / day.size <= _DAYS_IN_MONTH


def _per_cent_evidence(equation: Equation, name: str, assignment: UnitAssignment, one_line: bool) -> _Evidence:
    """Return what the equation shows of how it takes the percentage `name`.

    That is "fraction" for 0.05, "typed" for 5, "either" if it is true both ways, and "none" if it gives no sign.
    """
    finder = assignment.make_finder(equation)
    if name in finder.table_arguments:
        return "typed"
    alike = [
        other
        for other in equation.names
        if parts_per_whole(assignment.unit(other)) == parts_per_whole(assignment.unit(name))
    ]
    if _is_homogeneous(equation, alike):
        return "either"
    balances = [balance for balance in finder.balances if name in balance.term.names]
    fractions = assignment.with_units(
        {other: without_per_cent(unit) for other, unit in assignment.equation_units.items() if parts_per_whole(unit)}
    )
    if any(shows_hundred(balance, name, assignment) for balance in balances):
        return "typed"
    if any(balance.bare_number == 1 and _stands_alone(balance, name) for balance in balances) or _is_share(
        equation, name
    ):
        return "fraction"
    others = [other for other in equation.names if not parts_per_whole(assignment.unit(other))]
    is_index = (
        len(alike) > 1 and len(others) == 1 and equation.left == Name(others[0]) and not assignment.unit(others[0])
    )
    if is_index and _is_homogeneous(equation, equation.names):  # Cr + 3.3·Mo is as true either way
        return "fraction" if one_line and _has_only_plain_numbers(equation.residual) else "typed"
    fits_as_fraction = any(_fits_with_hidden_constants(balance, fractions) for balance in balances)
    fits_as_typed = any(_fits_with_hidden_constants(balance, assignment) for balance in balances)
    if fits_as_fraction and not fits_as_typed:
        return "fraction"
    if _is_empirical(balances, name, fractions) or _is_scaled_up(equation, name, assignment):
        return "typed"
    return "fraction" if balances and all(_is_physical(balance, fractions) for balance in balances) else "none"


def shows_hundred(balance: Balance, name: str, assignment: UnitAssignment) -> bool:
    """Return whether the formula has its own factor of 100 for the percentage `name`, and so takes 5 % as 5.

    It has in x/100, 100·a/b, 100 − x and a monthly r/1200. `balance` is a product from an equation that should have no
    unit, such as v·t/s from s = v·t.
    """
    power, parts = balance.term.names[name], parts_per_whole(assignment.unit(name))
    divisors = [
        number ** (-exponent / power)
        for number, exponent in balance.term.numbers.items()
        if abs(exponent) == abs(power)
    ]
    multiples = [round(divisor / parts, 9) for divisor in divisors]
    return any(k in (1, 2, 4, 12, *_CALENDAR) for k in multiples) or (
        balance.bare_number > 1 and _stands_alone(balance, name)
    )


def _stands_alone(balance: Balance, name: str) -> bool:
    """Return whether `name` makes up a term of a sum with no other name, as x does in 1 + 2·x but not in 1 + x·y.

    `balance` records the ratio of two terms of that sum.
    """
    lead = balance.summand.times(balance.term, -1)
    return balance.summand.names.keys() == {name} or (balance.role == "summand" and lead.names.keys() == {name})


def _fits_with_hidden_constants(balance: Balance, assignment: UnitAssignment) -> bool:
    """Return whether the numbers in `balance` are the conversion that its units need, with any g or density of water.

    `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. An example is the 367
    in a pump's power. `assignment` gives the units, and so whether 5 % is 5.
    """
    factor = assignment.conversion_factor(balance)
    for name, power in balance.term.names.items():
        factor /= (parts_per_whole(assignment.unit(name)) or 1) ** power
    if not any(assignment.measure_name(name).dimensions for name in balance.term.names):
        return False
    measure = assignment.measure_term(balance.term)
    for (constant, unit), power in product(_HIDDEN, (1, -1, 0.5, -0.5)):
        if not measure.times(assignment.units.measure(unit), power).dimensions:
            factor *= constant**power
    return not math.isclose(factor, 1) and includes_factor(balance.term.numbers, factor)


def _is_empirical(balances: Sequence[Balance], name: str, assignment: UnitAssignment) -> bool:
    """Return whether `name` occurs in a rule of thumb such as 72/r (50 to 200 over it), or in an empirical polynomial.

    The latter means two or more terms with measured coefficients, such as 0.37, whose dimensions disagree. `balances`
    are the ratios of the equation's terms, and `assignment` gives each name's unit.
    """
    fitted = [balance for balance in balances if not are_mathematical(balance.summand.numbers)]
    low, high = _RULES_OF_THUMB
    unsound = [
        balance
        for balance in fitted
        if name in balance.summand.names and assignment.verdict(balance) in DIMENSIONS_DISAGREE
    ]
    return len(unsound) > 1 or any(
        balance.summand.names == {name: -1} and low <= number <= high and power == 1
        for balance in fitted
        for number, power in balance.summand.numbers.items()
    )


def _is_scaled_up(equation: Equation, name: str, assignment: UnitAssignment) -> bool:
    """Return whether `name` is a result in % whose formula has no units and one factor near 100, as in y = 98.7·a/b.

    The factor must lie from 50 to 200 and not be whole.
    """
    if (
        equation.left != Name(name)
        or parts_per_whole(assignment.unit(name)) != 100
        or any(map(assignment.unit, equation.right.names))
    ):
        return False
    low, high = _RULES_OF_THUMB
    factors = assignment.make_finder(equation).visit(equation.right).numbers
    return len(factors) == 1 and all(low <= n <= high and power == 1 and n % 1 for n, power in factors.items())


def _is_physical(balance: Balance, assignment: UnitAssignment) -> bool:
    """Return whether `balance` looks derived from theory: its dimensions agree, or it has only numbers such as 2 and π.

    `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. With such numbers a
    time may be left over, as interest is per year without saying so.
    """
    term, verdict = balance.term, assignment.verdict(balance)
    if all(is_mathematical(number) or number in _CALENDAR for number in assignment.pure_numbers(term)):
        return verdict is not Verdict.EMPIRICAL_FORMULA or assignment.measure_term(term).dimensions.keys() <= {"second"}
    is_sound = verdict not in DIMENSIONS_DISAGREE and not assignment.measure_term(term).labels
    return is_sound and any(assignment.measure_name(name).bases for name in term.names)


def _trial_values(equation: Equation) -> dict[str, Array]:
    """Return random positive values for each name of the equation, the same on every call."""
    random = np.random.default_rng(0)
    return {name: 10 ** random.uniform(*_TRIAL_DECADES, _TRIAL_COUNT) for name in sorted(equation.names)}


def _is_homogeneous(equation: Equation, names: Collection[str]) -> bool:
    """Return whether doubling these names only doubles both sides, as in a weighted mean of rates."""
    trials = _trial_values(equation)
    once = evaluate(equation.residual, trials)
    twice = evaluate(equation.residual, trials | {name: 2 * trials[name] for name in names})
    with np.errstate(all="ignore"):
        return bool(np.isfinite(once).any() and np.allclose(twice, 2 * once, rtol=1e-9, atol=0, equal_nan=True))


def _is_share(equation: Equation, name: str) -> bool:
    """Return whether the name is the equation's result, and lies between 0 and 1 in all random trials."""
    if equation.left != Name(name) or not equation.right.names:
        return False
    values = evaluate(equation.right, _trial_values(equation))
    values = values[np.isfinite(values)]
    return len(values) > 0 and bool(((values >= 0) & (values <= 1)).all() and values.max() > _LEAST_TOP_SHARE)


def _has_only_plain_numbers(node: Expression) -> bool:
    """Return whether the expression has only plain numbers, such as small whole ones, π and 365.

    This settles a percentage that is in doubt in a one-line chart. The list must stay as it is, or such charts would
    change their answers from one release to the next.
    """
    return all(number in _FORMAT_1_PURE for number in _literals(node))


def _literals(node: Expression) -> Iterator[float]:
    """Yield the numbers in the expression, except constant exponents: 3·x^2 + 5 gives 3 and 5."""
    if isinstance(node, Number):
        yield node.value
    elif isinstance(node, Call):
        plain_power = node.function is POWER and not node.arguments[1].names
        for argument in node.arguments[:1] if plain_power else node.arguments:
            yield from _literals(argument)
