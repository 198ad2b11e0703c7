"""Units that abaque does not know, where that can spoil the answer."""

from collections.abc import Collection, Iterator

from abaque.errors import quoted
from abaque.formula.expression import Equation, Name
from abaque.units.definitions import LABELS
from abaque.units.dimensions.assignment import DIMENSIONS_DISAGREE, UnitAssignment
from abaque.units.dimensions.coefficients import are_mathematical
from abaque.units.dimensions.levels import handles_levels, level_of


def unknown_unit_warnings(equation: Equation, assignment: UnitAssignment, pinned: Collection[str]) -> Iterator[str]:
    """Yield a warning for each unit that is unknown, or is dB among linear ones, if it upsets the dimensions.

    There is none if it cancels, if it can become the result's unit, or if its name is in `pinned`.
    """
    result = equation.left.name if isinstance(equation.left, Name) else ""
    for balance in assignment.make_finder(equation).balances:
        term = balance.term
        is_among_known = any(assignment.measure_name(name).dimensions for name in term.names)
        passes_on = result in term.names and not assignment.unit(result)
        if assignment.verdict(balance) not in DIMENSIONS_DISAGREE or not is_among_known or passes_on:
            continue
        # With a coefficient of its own, a formula may well turn hours into points.
        has_coefficient = not are_mathematical(assignment.pure_numbers(term)) or bool(
            assignment.names_without_unit(term)
        )
        for word in assignment.measure_term(term).labels:
            name = next((name for name in term.names if word in assignment.measure_name(name).labels), "")
            if name in pinned or (has_coefficient and (name == result or word in LABELS)):
                continue
            advice = f"or add --takes {name}={quoted(assignment.unit(name))} to keep it"
            if level_of(word) and not handles_levels(equation, [name]):
                yield f"{name} is in {word} among linear units, and is taken as typed; convert it yourself, {advice}"
            elif word not in LABELS:
                cause = f"the unit {quoted(word)} of {name} is unknown"
                yield f"{cause}, so nothing is converted; write a known one, {advice}"
