"""Units that abaque does not know, where that can spoil the answer."""

from collections.abc import Collection, Iterator

from abaque.errors import quoted
from abaque.formula.expression import Equation, Name
from abaque.units.dimensions.assignment import UNSOUND, UnitAssignment
from abaque.units.dimensions.coefficients import all_of_mathematics
from abaque.units.dimensions.levels import handles_levels, level_of
from abaque.units.names import LABELS


def unknown_unit_warnings(equation: Equation, assignment: UnitAssignment, pinned: Collection[str]) -> Iterator[str]:
    """Yield a warning for each unknown word among known units that neither cancels nor passes to the result."""
    result = equation.left.name if isinstance(equation.left, Name) else ""
    for balance in assignment.finder(equation).balances:
        term = balance.term
        is_among_known = any(assignment.of(name).dimensions for name in term.names)
        passes_on = result in term.names and not assignment.unit(result)
        if assignment.verdict(balance) not in UNSOUND or not is_among_known or passes_on:
            continue
        # With a coefficient of its own, a formula may well turn hours into points.
        has_coefficient = not all_of_mathematics(assignment.numbers(term)) or bool(assignment.unitless(term))
        for word in assignment.measure(term).labels:
            name = next((name for name in term.names if word in assignment.of(name).labels), "")
            if name in pinned or (has_coefficient and (name == result or word in LABELS)):
                continue
            advice = f"or add --takes {name}={quoted(assignment.unit(name))} to keep it"
            if level_of(word) and not handles_levels(equation, [name]):
                yield f"{name} is in {word} among linear units, and is taken as typed; convert it yourself, {advice}"
            elif word not in LABELS:
                cause = f"the unit {quoted(word)} of {name} is unknown"
                yield f"{cause}, so nothing is converted; write a known one, {advice}"
