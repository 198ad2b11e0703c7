"""Units that were left out or loosely named, where the dimensions tell what they are."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from abaque.dimensions.balances import Balance, Term
from abaque.dimensions.ledger import UNSOUND, Ledger, Verdict
from abaque.dimensions.numbers import all_of_mathematics, power_of_pi, unit_of_nature
from abaque.formula.expression import Equation, Name
from abaque.formula.unit_text import UnitText, parse_unit

_LOOSE = {"lb": "lbf", "lbs": "lbf", "C": "°C", "F": "°F"}  # pint reads mass, coulomb and farad
_FORCE = {"gram": 1, "meter": 1, "second": -2}
_WATER = 1000.0  # kg/m³, beside a g
_AIR = 1.2  # kg/m³, beside the half of ½ρv²
_MOST_GUESSES = 6  # in one equation, whose combinations are all tried


def with_loose_units(equation: Equation, ledger: Ledger, values: Mapping[str, float], fixed: Collection[str]) -> Ledger:
    """With the fewest of such guesses as g = 9.81 being in m/s², or lb being a force, that make the equation sound."""
    guesses = list(_guesses(equation, ledger, values, fixed))[:_MOST_GUESSES]
    if not guesses:
        return ledger

    def guessed(chosen: Sequence[tuple[str | float, str]]) -> Ledger:
        constants = {key: unit for key, unit in chosen if not isinstance(key, str)}
        return replace(ledger, constants=constants).taking({key: unit for key, unit in chosen if isinstance(key, str)})

    def faults(trial: Ledger) -> int:
        if list(trial.constants) == [_WATER] and "m/s2" not in map(trial.unit, equation.names):
            return len(equation.names) + equation.residual.size
        return sum(trial.verdict(balance) in UNSOUND for balance in trial.survey(equation).balances)

    return min((guessed(c) for count in range(len(guesses) + 1) for c in combinations(guesses, count)), key=faults)


def _guesses(
    equation: Equation, ledger: Ledger, values: Mapping[str, float], fixed: Collection[str]
) -> Iterator[tuple[str | float, str]]:
    for name in sorted(equation.names.difference(fixed)):
        text = parse_unit(ledger.unit(name)) or UnitText()
        if text.powers.keys() & _LOOSE.keys():
            yield name, str(UnitText(text.scale, {_LOOSE.get(unit, unit): p for unit, p in text.powers.items()}))
        elif not ledger.unit(name) and name in values and (unit := unit_of_nature(values[name], name)):
            yield name, unit
    balances = ledger.survey(equation).balances
    for number in sorted({number for balance in balances for number in balance.term.numbers}):
        halved = any(b.term.numbers.get(number) and b.term.numbers.keys() & {0.5, 2} for b in balances)
        if unit := "kg/m3" if number == _WATER or (number == _AIR and halved) else unit_of_nature(number):
            yield number, unit


def implied_units(equations: Sequence[Equation], ledgers: Sequence[Ledger]) -> dict[str, str]:
    """Of results and helpers that have none: mm² for A = π·D²/4, with D in mm."""
    subjects = [equation.left.name if isinstance(equation.left, Name) else "" for equation in equations]
    implied: dict[str, str] = {}

    def candidates() -> Iterator[tuple[bool, str, str]]:
        for equation, subject, known in zip(equations, subjects, ledgers, strict=True):
            ledger = known.taking(implied)
            for balance in ledger.survey(equation).balances:
                name, text = _implied(balance, ledger)
                defined = name == subject and sum(name in other.names for other in equations) > 1
                if name and name in subjects and (defined or is_evident(text, ledger)):
                    yield name != subject, name, str(text)

    while found := min(candidates(), default=None):
        implied[found[1]] = found[2]
    for equation, subject, ledger in zip(equations, subjects, ledgers, strict=True):
        right = ledger.survey().term(equation.right)
        among_degrees = any(ledger.of(name).angle != 1 for name in equation.names)
        if subject and not ledger.unit(subject) and among_degrees and right == Term(arcs=1):
            implied.setdefault(subject, "rad")
    return implied


def is_misleading_bare(name: str, equation: Equation, ledger: Ledger) -> bool:
    """Whether a result should show the unit that it is found to have: the kg/cm² of a body mass, or radians."""
    right = ledger.survey().term(equation.right)
    if right.arcs:
        return bool(ledger.unit(name))
    compound = len(ledger.text(Term({name: 1})).powers) > 1 and not math.isclose(ledger.of(name).in_si, 1)
    return compound and (not right.numbers or bool(power_of_pi(right.numbers)))  # else a coefficient may have a unit


def _implied(balance: Balance, ledger: Ledger) -> tuple[str, UnitText]:
    term, lacking = balance.term, ledger.unitless(balance.term)
    plain = all_of_mathematics(ledger.numbers(term)) and balance.role == "summand" and not term.arcs
    if len(lacking) != 1 or not plain or ledger.verdict(balance) is not Verdict.UNKNOWN:
        return "", UnitText()
    text = ledger.text(Term().times(term, -1 / term.names[lacking[0]]))
    whole = all(math.isclose(power, round(power)) for power in ledger.units.measure(str(text)).bases.values())
    return (lacking[0] if whole and text.powers else ""), text


def is_evident(text: UnitText, ledger: Ledger) -> bool:
    """Whether people would expect a result in this unit: km/h or N/mm², but not m·cm or V/kΩ."""
    measure = ledger.units.measure(str(text))
    if len(text.powers) < 2 or math.isclose(measure.in_si, 1):
        return True
    kinds = [ledger.units.measure(name).bases for name in text.powers]
    bases = [base for kind in kinds for base in (["gram"] if kind == _FORCE else kind)]
    return len(bases) == len(set(bases)) and all(len(kind) == 1 or kind == _FORCE for kind in kinds)
