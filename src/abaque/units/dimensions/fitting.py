"""Units for a fit. Its constants have unknown units, so dimensions tell little, and SI is the rule."""

from collections.abc import Sequence
from dataclasses import replace

from abaque.formula.expression import Equation
from abaque.units.dimensions.assignment import UnitAssignment, Verdict, parts_in
from abaque.units.dimensions.groups import groups
from abaque.units.dimensions.interpretation import Interpretation, TypedNames, UnitOverrides, interpret
from abaque.units.dimensions.levels import level_of
from abaque.units.dimensions.percent import shows_hundred
from abaque.units.registry import Units


def for_fitting(
    equations: Sequence[Equation], typed: TypedNames, overrides: UnitOverrides
) -> tuple[Interpretation, list[str]]:
    """The reading, and a warning for each temperature that may have been meant in kelvin."""
    units = Units()
    # The constants that are to be found can have any unit, and so can make up for a level.
    overrides = replace(
        overrides, names={name: unit for name, unit in typed.units.items() if level_of(unit)} | dict(overrides.names)
    )
    free = interpret(equations, typed, overrides, units)
    if overrides.every:
        return free, []
    assignment = UnitAssignment(units, free.takes)
    firm = set(overrides.names)
    for equation in equations:
        for group in groups(equation, assignment, ()):
            firm.update(group.names if Verdict.HELD in group.verdicts else ())
        balances = assignment.finder(equation).balances
        firm |= {
            n
            for b in balances
            for n in b.term.names
            if parts_in(assignment.unit(n)) and shows_hundred(b, n, assignment)
        }

    def taken(name: str, unit: str) -> str:
        measure = units.measure(unit)
        return (
            free.takes[name]
            if name in firm or measure.zero or measure.labels or measure.radians
            else units.coherent(unit)
        )

    names = {name: taken(name, unit) for name, unit in free.understood.items() if typed.units[name]} | dict(
        overrides.names
    )
    warnings = [
        f"{name} enters the equation in {names[name]}; add {name}={unit} if that is meant, or {name}={names[name]}"
        for alternative in free.alternatives
        for name, unit in alternative.takes.items()
        if units.measure(free.understood[name]).zero
    ]
    # As the saved chart file will have it, so that its helpers and angles are read alike.
    units_taken = {**typed.units, **names}
    return interpret(
        equations, TypedNames(units_taken, typed.shown, typed.values), UnitOverrides("typed"), units
    ), warnings
