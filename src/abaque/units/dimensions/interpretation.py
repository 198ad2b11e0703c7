"""The one decision on units that solving, drawing and fitting all follow. docs/units.md gives its rules."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from abaque.errors import error_prefix
from abaque.formula.expression import ADD, DIVIDE, MULTIPLY, SUBTRACT, Equation, Expression, Name, Number, call
from abaque.formula.numerals import plain_number
from abaque.units.definitions import Level
from abaque.units.dimensions.angles import decide_revolutions, with_angle_conversions
from abaque.units.dimensions.assignment import UnitAssignment, Verdict, parts_per_whole
from abaque.units.dimensions.decision import Alternative
from abaque.units.dimensions.groups import BalanceGroup, balance_groups
from abaque.units.dimensions.implied_units import implied_units, is_misleading_without_unit
from abaque.units.dimensions.levels import level_of, levels_as_ratios
from abaque.units.dimensions.percent import decide_percentages, doubt_rate_periods
from abaque.units.dimensions.pressure import decide_gauge_pressures
from abaque.units.dimensions.repairs import apply_repairs, doubt_physical_constants, repairs_for
from abaque.units.dimensions.temperature import (
    decide_absolute_temperatures,
    difference_warnings,
    guessed_differences,
    temperature_differences,
)
from abaque.units.dimensions.unknown_units import unknown_unit_warnings
from abaque.units.registry import Conversion, Units, words_in
from abaque.units.spellings import Spelling


@dataclass(frozen=True)
class UnitOverrides:
    """What the user has said of the units that the equations take."""

    every: Literal["SI", "typed"] | None = None  # how all names are taken, unless `names` says otherwise
    names: Mapping[str, str] = field(default_factory=dict)  # the equation unit of single names
    one_line: bool = False  # the chart was typed on the command line

    def merged_with(self, earlier: UnitOverrides) -> UnitOverrides:
        """Return the user's requests for the equations' units laid over the `earlier` ones."""
        return UnitOverrides(self.every or earlier.every, {**earlier.names, **self.names}, self.one_line)


@dataclass(frozen=True)
class TypedNames:
    """The units and values of the names, as the user gave them."""

    units: Mapping[str, str]  # "" for none
    shown: Mapping[str, str]  # the show unit of each
    values: Mapping[str, float]  # where they are known


@dataclass(frozen=True)
class Interpretation:
    """How the units of a chart are understood, and its equations with the conversions written in."""

    spelled: Mapping[str, str]  # each typed unit as it should be printed: kW for kw
    understood: Mapping[str, str]  # what it stands for: lbf for lb, mW for dBm, m/s2 for the none of g = 9.81
    levels: Mapping[str, Level]  # the names in a logarithmic unit that enter as the ratio which they stand for
    takes: Mapping[str, str]  # the equation unit of each name
    differences: frozenset[str]  # temperatures without an offset
    guessed_differences: tuple[str, ...]  # those of them that look like points on a scale
    printed: tuple[Equation, ...]  # true in `takes`, with sines that adapt to their angles
    meant: tuple[Equation, ...]  # the same, with sines in radians
    alternatives: tuple[Alternative, ...]  # one for each doubt
    warnings: tuple[str, ...]  # on guessed spellings and unknown units


def interpret(
    equations: Sequence[Equation], typed: TypedNames, overrides: UnitOverrides, units: Units
) -> Interpretation:
    """Return in which unit the equations take each name, with the equations rewritten to suit, and any doubts.

    It is judged from the dimensions of the `typed` units, and from what the user asks for in `overrides`.
    """
    assignments, spellings, levels = _understand_typed_units(equations, typed, overrides, units)
    understood = dict(assignments[0].equation_units)
    pinned = _pinned_units(overrides, typed, understood, units)
    assignments = [assignment.with_units(pinned) for assignment in assignments]
    no_offset = temperature_differences(equations, assignments, typed.shown)
    alternatives: list[Alternative] = []
    if overrides.every:
        taken = {name: units.si_unit(unit) for name, unit in understood.items() if overrides.every == "SI"}
        assignments = [assignment.with_units({**taken, **pinned}) for assignment in assignments]
    else:
        assignments, alternatives = _decide_equation_units(equations, assignments, overrides, no_offset, typed.values)

    takes = dict(understood)
    for equation, assignment in reversed(list(zip(equations, assignments, strict=True))):
        takes |= {name: assignment.unit(name) for name in equation.names}
    printed, meant, warnings = [], [], list[str]()
    for equation, assignment in zip(equations, assignments, strict=True):
        # Where equations take one name in different units, the conversion is written into the later ones.
        conversions = {
            name: units.conversion(takes[name], assignment.unit(name), name in no_offset) for name in equation.names
        }
        written = {name: with_conversion(Name(name), conversion) for name, conversion in conversions.items()}
        printed.append(equation.substitute(written))
        meant.append(with_angle_conversions(equation, assignment).substitute(written))
        if overrides.every != "typed":
            warnings += unknown_unit_warnings(equation, assignment, overrides.names)
    guessed = guessed_differences(equations, no_offset, typed.shown, units)
    warnings += difference_warnings(guessed, typed.shown, assignments[0].with_units(takes))
    for spelling in spellings.values():
        is_idle_weight = spelling.printed != spelling.meant and takes == understood  # nothing was converted for it
        if not is_idle_weight:
            warnings += spelling.remarks
    alternatives = _distinct_alternatives(alternatives, takes)
    doubtful = [name for alternative in alternatives for name in alternative.takes]
    for name in _names_left_without_unit(equations, assignments, typed, understood, takes).difference(
        overrides.names, doubtful
    ):
        understood[name] = takes[name] = ""
    return Interpretation(
        spelled={name: spellings[name].printed if name in spellings else unit for name, unit in typed.units.items()},
        understood=understood,
        levels=levels,
        takes=takes,
        differences=no_offset,
        guessed_differences=guessed,
        printed=tuple(printed),
        meant=tuple(meant),
        alternatives=tuple(alternatives),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _distinct_alternatives(alternatives: Sequence[Alternative], takes: Mapping[str, str]) -> list[Alternative]:
    """Return the other sets of units that may be meant, once each, with only what differs from `takes`."""
    found: dict[frozenset[tuple[str, str]], Alternative] = {}
    for alternative in alternatives:
        if changes := {name: unit for name, unit in alternative.takes.items() if unit != takes[name]}:
            found.setdefault(frozenset(changes.items()), Alternative(changes, alternative.reason))
    return list(found.values())


def _names_left_without_unit(
    equations: Sequence[Equation],
    assignments: Sequence[UnitAssignment],
    typed: TypedNames,
    understood: Mapping[str, str],
    takes: Mapping[str, str],
) -> set[str]:
    """Return the names that were typed without a unit and need not be given the one that was worked out for them.

    A name does need it if anything in its equation was converted, or if it is a result that would mislead without.
    """
    bare = {name for name, unit in typed.units.items() if not unit}
    for equation, assignment in zip(equations, assignments, strict=True):
        if any(takes[name] != understood[name] and not parts_per_whole(understood[name]) for name in equation.names):
            bare -= equation.names
        elif isinstance(equation.left, Name) and is_misleading_without_unit(equation.left.name, equation, assignment):
            bare -= equation.left.names
    return bare


def with_conversion(node: Expression, conversion: Conversion) -> Expression:
    """Return the tree that applies the conversion to the node, as one would print it: x/1000, not 0.001·x."""
    factor, offset = conversion.factor, conversion.offset
    if factor < 1 and math.isclose(1 / factor, round(1 / factor), rel_tol=1e-12):
        node = call(DIVIDE, node, _number_node(round(1 / factor)))
    elif factor != 1:
        node = call(MULTIPLY, _number_node(factor), node)
    return call(ADD if offset > 0 else SUBTRACT, node, _number_node(abs(offset))) if offset else node


def _number_node(value: float) -> Number:
    """Return a node with this exact value, which prints with six digits at most."""
    return Number(float(value), plain_number(float(f"{value:.6g}")))


def _understand_typed_units(
    equations: Sequence[Equation], typed: TypedNames, overrides: UnitOverrides, units: Units
) -> tuple[list[UnitAssignment], dict[str, Spelling], dict[str, Level]]:
    """Work out what the typed units stand for, before anything is converted, and return three things.

    They are, for each equation, the units of its names and of numbers such as 9.81; by name, the meaning chosen for its
    unit, as kW for kw; and, by name, the definition of a unit such as dB where the equations need the plain ratio.
    """
    neighbours = {word for unit in typed.units.values() for word in words_in(unit)}
    possible_spellings = {name: units.spellings(unit, name, neighbours) for name, unit in typed.units.items() if unit}
    spellings = {name: options[0] for name, options in possible_spellings.items()}
    common = UnitAssignment(units, typed.units).with_units(
        {name: spelling.meant for name, spelling in spellings.items()}
    )
    levels = _ratio_levels(equations, common, overrides)
    common = common.with_units({name: level.reference for name, level in levels.items()})
    # A unit that has another beside it for show has been thought about.
    possible_spellings = {
        name: options
        for name, options in possible_spellings.items()
        if typed.units[name] == typed.shown[name] and name not in levels
    }
    assignments = [common] * len(equations)
    for _ in range(2):  # the units of helpers, found in the first round, may show the need for more repairs
        for number, equation in enumerate(equations):
            assignment = assignments[number].with_units(common.equation_units)
            repairs = repairs_for(equation, assignment, possible_spellings, typed.values)
            spellings |= {
                str(repair.subject): repair.spelling for repair in repairs if repair.subject in possible_spellings
            }
            assignments[number] = apply_repairs(assignment, repairs)
            common = common.with_units(assignments[number].equation_units)
        common = common.with_units({name: unit for name, unit in overrides.names.items() if not common.unit(name)})
        implied = implied_units(equations, [assignment.with_units(common.equation_units) for assignment in assignments])
        common = common.with_units(implied)
        if not implied or len(equations) == 1:
            break
    return [assignment.with_units(common.equation_units) for assignment in assignments], spellings, levels


def _ratio_levels(
    equations: Sequence[Equation], assignment: UnitAssignment, overrides: UnitOverrides
) -> dict[str, Level]:
    """Return {name: its unit's definition} for the names in dB or the like that the equations take as plain ratios.

    The user's overrides decide, or else the form of the equations.
    """
    levels = {} if overrides.every == "typed" else levels_as_ratios(equations, assignment)
    for name, unit in overrides.names.items():
        if level_of(unit):
            levels.pop(name, None)
        elif level := level_of(assignment.unit(name)):
            levels.setdefault(name, level)
    return levels


def _pinned_units(
    overrides: UnitOverrides, typed: TypedNames, understood: Mapping[str, str], units: Units
) -> dict[str, str]:
    """Return {name: unit, properly spelt} for the units in which the user has asked the equations to take names."""
    pinned = {}
    for name, unit in overrides.names.items():
        with error_prefix(f"--takes {name}"):
            units.conversion(understood[name], unit)
        matched = units.matching_spellings(unit, understood[name])
        pinned[name] = matched[0].meant if matched and unit != typed.units[name] else understood[name]
    return pinned


def _decide_equation_units(
    equations: Sequence[Equation],
    assignments: Sequence[UnitAssignment],
    overrides: UnitOverrides,
    no_offset: frozenset[str],
    values: Mapping[str, float],
) -> tuple[list[UnitAssignment], list[Alternative]]:
    """Return (for each equation the units in which it takes its names, other units that the user may have meant).

    It applies the rules on per cent, temperatures, revolutions, conversions and pressures to `assignments`, the units
    as typed. `no_offset` names the differences of temperature, and `values` holds the known values.
    """
    decided: list[UnitAssignment] = []
    alternatives: list[Alternative] = []
    all_groups: list[list[BalanceGroup]] = []
    free = set(assignments[0].equation_units.keys() - overrides.names.keys())
    percentages = decide_percentages(equations, assignments, overrides.names, overrides.one_line)
    for equation, as_typed, percentage in zip(equations, assignments, percentages, strict=True):
        assignment = as_typed.with_units(percentage.takes)
        temperature = decide_absolute_temperatures(equation, assignment, free - no_offset)
        assignment, maybe_turns = decide_revolutions(equation, assignment.with_units(temperature.takes))
        all_groups.append(balance_groups(equation, assignment, overrides.names))
        decisions = [percentage, temperature, doubt_physical_constants(equation, assignment, values, overrides.names)]
        for group in all_groups[-1]:
            decisions.append(group.decide())
            assignment = assignment.with_units(decisions[-1].takes)
        decisions += [
            doubt_rate_periods(equation, as_typed, free),
            decide_gauge_pressures(equation, as_typed, assignment, free),
        ]
        assignment = assignment.with_units(decisions[-1].takes)
        alternatives += [alternative for decision in decisions for alternative in decision.alternatives]
        for name in maybe_turns:
            if name in free and not assignment.measure_name(name).turns:
                in_turns = assignment.units.si_unit(assignment.unit(name), in_turns=True)
                alternatives.append(Alternative({name: in_turns}, f"{name} may count radians or revolutions"))
        decided.append(assignment)
    return decided, [*alternatives, *map(Alternative, _propagate_si(decided, all_groups))]


def _propagate_si(
    assignments: list[UnitAssignment], all_groups: Sequence[Sequence[BalanceGroup]]
) -> list[Mapping[str, str]]:
    """Spread SI units through the equations, in place in `assignments`, and return the changes left in doubt.

    A part of an equation moves to SI if it is as true there, and one of its names is already in SI elsewhere. If that
    part is empirical, its changes are returned instead of made.
    """
    waiting = [
        (number, group)
        for number, equation_groups in enumerate(all_groups)
        for group in equation_groups
        if group.changes_to_si
    ]

    def shares_si_name(group: BalanceGroup) -> bool:
        return any(
            assignment.unit(name) == unit for assignment in assignments for name, unit in group.changes_to_si.items()
        )

    while follower := next((pair for pair in waiting if pair[1].is_also_true_in_si and shares_si_name(pair[1])), None):
        waiting.remove(follower)
        number, group = follower
        assignments[number] = assignments[number].with_units(group.changes_to_si)
    return [
        {name: unit for name, unit in group.changes_to_si.items() if not parts_per_whole(unit)}
        for number, group in waiting
        if Verdict.NEEDS_CONVERSION not in group.verdicts
        and set(group.verdicts) <= {Verdict.EMPIRICAL_FORMULA, Verdict.MISSING_UNIT}
        and not group.pinned
        and shares_si_name(group)
    ]
