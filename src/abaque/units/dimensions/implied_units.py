"""The units of results and helpers that were given none, where the dimensions tell what they are."""

import math
from collections.abc import Iterator, Sequence

from abaque.formula.expression import Equation, Name
from abaque.units.dimensions.assignment import UnitAssignment, Verdict
from abaque.units.dimensions.balances import Balance, Monomial
from abaque.units.dimensions.coefficients import are_mathematical, power_of_pi
from abaque.units.text import UnitText

_FORCE = {"gram": 1, "meter": 1, "second": -2}


def implied_units(equations: Sequence[Equation], assignments: Sequence[UnitAssignment]) -> dict[str, str]:
    """Return {name: unit} for left sides that have no unit, where one follows: mm² for A = π·D²/4, with D in mm.

    `assignments` gives the names' units for each equation.
    """
    subjects = [equation.left.name if isinstance(equation.left, Name) else "" for equation in equations]
    implied: dict[str, str] = {}

    def candidates() -> Iterator[tuple[bool, str, str]]:
        for equation, subject, known in zip(equations, subjects, assignments, strict=True):
            assignment = known.with_units(implied)
            for balance in assignment.make_finder(equation).balances:
                name, text = _implied_unit(balance, assignment)
                defined = name == subject and sum(name in other.names for other in equations) > 1
                if name and name in subjects and (defined or is_natural_unit(text, assignment)):
                    yield name != subject, name, str(text)

    # One at a time, as each unit that is found may imply more. An equation's own result comes first.
    while best := min(candidates(), default=None):
        _, name, unit = best
        implied[name] = unit
    for equation, subject, assignment in zip(equations, subjects, assignments, strict=True):
        right = assignment.make_finder().visit(equation.right)
        among_degrees = any(assignment.measure_name(name).angle != 1 for name in equation.names)
        if subject and not assignment.unit(subject) and among_degrees and right == Monomial(arcs=1):
            implied.setdefault(subject, "rad")
    return implied


def is_misleading_without_unit(name: str, equation: Equation, assignment: UnitAssignment) -> bool:
    """Return whether the result `name` must be printed with the unit worked out for it, as no one would guess that.

    That holds for an angle from an inverse sine, and for a compound unit that is not SI, such as kg/cm².
    """
    right = assignment.make_finder().visit(equation.right)
    if right.arcs:
        return bool(assignment.unit(name))
    compound = len(assignment.unit_text(Monomial({name: 1})).powers) > 1 and not math.isclose(
        assignment.measure_name(name).si_size, 1
    )
    return compound and (not right.numbers or bool(power_of_pi(right.numbers)))  # else a coefficient may have a unit


def _implied_unit(balance: Balance, assignment: UnitAssignment) -> tuple[str, UnitText]:
    """Return (the one name in `balance` without a unit, the unit that it must have); the name is "" if none follows.

    `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t.
    """
    term, lacking = balance.term, assignment.names_without_unit(balance.term)
    plain = are_mathematical(assignment.pure_numbers(term)) and balance.role == "summand" and not term.arcs
    if len(lacking) != 1 or not plain or assignment.verdict(balance) is not Verdict.MISSING_UNIT:
        return "", UnitText()
    text = assignment.unit_text(Monomial().times(term, -1 / term.names[lacking[0]]))
    whole = all(math.isclose(power, round(power)) for power in assignment.units.measure(str(text)).bases.values())
    return (lacking[0] if whole and text.powers else ""), text


def is_natural_unit(text: UnitText, assignment: UnitAssignment) -> bool:
    """Return whether people would expect a result in this unit: km/h or N/mm², but not m·cm or V/kΩ."""
    measure = assignment.units.measure(str(text))
    if len(text.powers) < 2 or math.isclose(measure.si_size, 1):
        return True
    kinds = [assignment.units.measure(name).bases for name in text.powers]
    bases: list[str] = []
    for kind in kinds:
        bases += ["gram"] if kind == _FORCE else kind
    return len(bases) == len(set(bases)) and all(len(kind) == 1 or kind == _FORCE for kind in kinds)
