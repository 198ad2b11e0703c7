"""The units of results and helpers that were given none, where the dimensions tell what they are."""

import math
from collections.abc import Iterator, Sequence

from abaque.dimensions.balances import Balance, Term
from abaque.dimensions.ledger import Ledger, Verdict
from abaque.dimensions.numbers import all_of_mathematics, power_of_pi
from abaque.formula.expression import Equation, Name
from abaque.formula.unit_text import UnitText

_FORCE = {"gram": 1, "meter": 1, "second": -2}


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
