"""Units for a fit. Its constants have unknown units, so dimensions tell little, and SI is the rule."""

from collections.abc import Sequence
from dataclasses import replace

from abaque.formula.expression import Equation
from abaque.units.dimensions.assignment import UnitAssignment, Verdict, parts_per_whole
from abaque.units.dimensions.groups import balance_groups
from abaque.units.dimensions.interpretation import Interpretation, TypedNames, UnitOverrides, interpret
from abaque.units.dimensions.levels import level_of
from abaque.units.dimensions.percent import shows_hundred
from abaque.units.registry import Units


def interpret_for_fit(
    equations: Sequence[Equation], typed: TypedNames, overrides: UnitOverrides
) -> tuple[Interpretation, list[str]]:
    """Return (in which unit the equations take each name when constants are fitted to data, warnings).

    It is SI, unless the user or the equation's own factors say otherwise. Each warning is on a temperature that stays
    in °C or °F, but may be meant in kelvin.
    """
    units = Units()
    # The constants that are to be found can have any unit, and so can make up for a level.
    levels = {name: unit for name, unit in typed.units.items() if level_of(unit)}
    overrides = replace(overrides, names=levels | dict(overrides.names))
    free = interpret(equations, typed, overrides, units)
    if overrides.every:
        return free, []
    assignment = UnitAssignment(units, free.takes)
    firm = set(overrides.names)  # the names whose unit the user or the equation's numbers have fixed
    for equation in equations:
        for group in balance_groups(equation, assignment, ()):
            if Verdict.INCLUDES_CONVERSION in group.verdicts:
                firm.update(group.names)
        for balance in assignment.make_finder(equation).balances:
            for name in balance.term.names:
                if parts_per_whole(assignment.unit(name)) and shows_hundred(balance, name, assignment):
                    firm.add(name)

    def equation_unit(name: str, unit: str) -> str:
        measure = units.measure(unit)
        if name in firm or measure.zero or measure.labels or measure.radians:
            return free.takes[name]
        return units.si_unit(unit)

    names = {name: equation_unit(name, unit) for name, unit in free.understood.items() if typed.units[name]}
    names |= overrides.names
    warnings = [
        f"{name} enters the equation in {names[name]}; add {name}={unit} if that is meant, or {name}={names[name]}"
        for alternative in free.alternatives
        for name, unit in alternative.takes.items()
        if units.measure(free.understood[name]).zero
    ]
    # As the saved chart file will have it, so that its helpers and angles are read alike.
    as_saved = TypedNames({**typed.units, **names}, typed.shown, typed.values)
    return interpret(equations, as_saved, UnitOverrides("typed"), units), warnings
