"""Units that abaque does not know, where that can spoil the answer."""

from collections.abc import Collection, Iterator

from abaque.dimensions.ledger import UNSOUND, Ledger
from abaque.dimensions.levels import handles_levels, level_of
from abaque.dimensions.numbers import all_of_mathematics
from abaque.errors import quoted
from abaque.formula.expression import Equation, Name
from abaque.formula.unit_names import LABELS


def unknown_unit_warnings(equation: Equation, ledger: Ledger, pinned: Collection[str]) -> Iterator[str]:
    """One for each unknown word that stands among known units, and neither cancels nor passes to the result."""
    result = equation.left.name if isinstance(equation.left, Name) else ""
    for balance in ledger.survey(equation).balances:
        term = balance.term
        is_among_known = any(ledger.of(name).dimensions for name in term.names)
        passes_on = result in term.names and not ledger.unit(result)
        if ledger.verdict(balance) not in UNSOUND or not is_among_known or passes_on:
            continue
        # With a coefficient of its own, a formula may well turn hours into points.
        has_coefficient = not all_of_mathematics(ledger.numbers(term)) or bool(ledger.unitless(term))
        for word in ledger.measure(term).labels:
            name = next((name for name in term.names if word in ledger.of(name).labels), "")
            if name in pinned or (has_coefficient and (name == result or word in LABELS)):
                continue
            advice = f"or add --takes {name}={quoted(ledger.unit(name))} to keep it"
            if level_of(word) and not handles_levels(equation, [name]):
                yield f"{name} is in {word} among linear units, and is taken as typed; convert it yourself, {advice}"
            elif word not in LABELS:
                cause = f"the unit {quoted(word)} of {name} is unknown"
                yield f"{cause}, so nothing is converted; write a known one, {advice}"
