"""The one decision on units that solving, drawing and fitting all follow. docs/units.md gives its rules."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from abaque.dimensions.angles import counting_turns, with_angles
from abaque.dimensions.choice import Alternative
from abaque.dimensions.judgement import Group, groups
from abaque.dimensions.ledger import Ledger, Verdict, parts_in
from abaque.dimensions.levels import level_of, levels_as_ratios
from abaque.dimensions.percent import missing_periods, per_cent
from abaque.dimensions.pressure import gauge_pressures
from abaque.dimensions.repairs import possible_constants, repaired, repairs_for
from abaque.dimensions.temperature import absolute, differences
from abaque.dimensions.understood import implied_units, is_misleading_bare
from abaque.dimensions.unknown_units import unknown_unit_warnings
from abaque.errors import place
from abaque.formula.expression import ADD, DIVIDE, MULTIPLY, SUBTRACT, Equation, Expression, Name, Number, call
from abaque.formula.numerals import plain
from abaque.formula.unit_names import Level
from abaque.formula.unit_spellings import Spelling
from abaque.formula.units import Conversion, Units, words_in


@dataclass(frozen=True)
class Said:
    """What the user has said of the units that the equations take."""

    every: Literal["SI", "typed"] | None = None
    names: Mapping[str, str] = field(default_factory=dict)
    one_line: bool = False  # the chart was typed on the command line

    def over(self, earlier: Said) -> Said:
        return Said(self.every or earlier.every, {**earlier.names, **self.names}, self.one_line)


@dataclass(frozen=True)
class Typed:
    """The names, as the user gave them."""

    units: Mapping[str, str]  # "" for none
    shown: Mapping[str, str]
    values: Mapping[str, float]  # where they are known


@dataclass(frozen=True)
class Interpretation:
    spelled: Mapping[str, str]  # each typed unit as it should be printed: kW for kw
    understood: Mapping[str, str]  # what it stands for: lbf for lb, mW for dBm, m/s2 for the none of g = 9.81
    levels: Mapping[str, Level]  # the names in a logarithmic unit that enter as the ratio which they stand for
    takes: Mapping[str, str]
    differences: frozenset[str]  # temperatures without an offset
    printed: tuple[Equation, ...]  # true in `takes`, with sines that adapt to their angles
    meant: tuple[Equation, ...]  # the same, with sines in radians
    alternatives: tuple[Alternative, ...]  # one for each doubt
    warnings: tuple[str, ...]  # on guessed spellings and unknown units


def interpret(equations: Sequence[Equation], typed: Typed, said: Said, units: Units) -> Interpretation:
    """Decide in which unit the equations take each name, from the typed units and from what the user has said."""
    ledgers, spellings, levels = _understood(equations, typed, said, units)
    understood = dict(ledgers[0].taken)
    pinned = _pinned_units(said, typed, understood, units)
    ledgers = [ledger.taking(pinned) for ledger in ledgers]
    no_offset = differences(equations, ledgers, typed.shown)
    alternatives: list[Alternative] = []
    if said.every:
        taken = {name: units.coherent(unit) for name, unit in understood.items() if said.every == "SI"}
        ledgers = [ledger.taking({**taken, **pinned}) for ledger in ledgers]
    else:
        ledgers, alternatives = _decided(equations, ledgers, said, no_offset, typed.values)

    takes = dict(understood)
    for equation, ledger in reversed(list(zip(equations, ledgers, strict=True))):
        takes |= {name: ledger.unit(name) for name in equation.names}
    printed, meant, warnings = [], [], list[str]()
    for equation, ledger in zip(equations, ledgers, strict=True):
        # Where equations take one name in different units, the conversion is written into the later ones.
        own = {name: units.conversion(takes[name], ledger.unit(name), name in no_offset) for name in equation.names}
        written = {name: converted(Name(name), conversion) for name, conversion in own.items()}
        printed.append(equation.substitute(written))
        meant.append(with_angles(equation, ledger).substitute(written))
        if said.every != "typed":
            warnings += unknown_unit_warnings(equation, ledger, said.names)
    for spelling in spellings.values():
        is_idle_weight = spelling.printed != spelling.meant and takes == understood  # nothing was converted for it
        warnings += () if is_idle_weight else spelling.remarks
    alternatives = _distinct(alternatives, takes)
    in_doubt = [name for alternative in alternatives for name in alternative.takes]
    for name in _unlabelled(equations, ledgers, typed, understood, takes).difference(said.names, in_doubt):
        understood[name] = takes[name] = ""
    return Interpretation(
        spelled={name: spellings[name].printed if name in spellings else unit for name, unit in typed.units.items()},
        understood=understood,
        levels=levels,
        takes=takes,
        differences=no_offset,
        printed=tuple(printed),
        meant=tuple(meant),
        alternatives=tuple(alternatives),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _distinct(alternatives: Sequence[Alternative], takes: Mapping[str, str]) -> list[Alternative]:
    """Each reading once, with just the names that it takes otherwise."""
    found: dict[frozenset[tuple[str, str]], Alternative] = {}
    for alternative in alternatives:
        if changes := {name: unit for name, unit in alternative.takes.items() if unit != takes[name]}:
            found.setdefault(frozenset(changes.items()), Alternative(changes, alternative.reason))
    return list(found.values())


def _unlabelled(
    equations: Sequence[Equation],
    ledgers: Sequence[Ledger],
    typed: Typed,
    understood: Mapping[str, str],
    takes: Mapping[str, str],
) -> set[str]:
    """The names that came without a unit and can do without: nothing around them was converted."""
    bare = {name for name, unit in typed.units.items() if not unit}
    for equation, ledger in zip(equations, ledgers, strict=True):
        if any(takes[name] != understood[name] and not parts_in(understood[name]) for name in equation.names):
            bare -= equation.names
        elif isinstance(equation.left, Name) and is_misleading_bare(equation.left.name, equation, ledger):
            bare -= equation.left.names
    return bare


def converted(node: Expression, conversion: Conversion) -> Expression:
    """As one would print it: x/1000 rather than 0.001·x."""
    factor, offset = conversion.factor, conversion.offset
    if factor < 1 and math.isclose(1 / factor, round(1 / factor), rel_tol=1e-12):
        node = call(DIVIDE, node, _number(round(1 / factor)))
    elif factor != 1:
        node = call(MULTIPLY, _number(factor), node)
    return call(ADD if offset > 0 else SUBTRACT, node, _number(abs(offset))) if offset else node


def _number(value: float) -> Number:
    return Number(float(value), plain(float(f"{value:.6g}")))


def _understood(
    equations: Sequence[Equation], typed: Typed, said: Said, units: Units
) -> tuple[list[Ledger], dict[str, Spelling], dict[str, Level]]:
    """A ledger for each equation, the spelling that was chosen for each unit, and the levels that enter as ratios.

    The ledgers agree on the names, and differ in which numbers are physical constants.
    """
    neighbours = {word for unit in typed.units.values() for word in words_in(unit)}
    readings = {name: units.spellings(unit, name, neighbours) for name, unit in typed.units.items() if unit}
    spellings = {name: options[0] for name, options in readings.items()}
    common = Ledger(units, typed.units).taking({name: spelling.meant for name, spelling in spellings.items()})
    levels = _levels(equations, common, said)
    common = common.taking({name: level.reference for name, level in levels.items()})
    # A unit that has another beside it for show has been thought about.
    readings = {
        name: own for name, own in readings.items() if typed.units[name] == typed.shown[name] and name not in levels
    }
    ledgers = [common] * len(equations)
    for _ in range(2):  # the units of helpers, found in the first round, may show the need for more repairs
        for number, equation in enumerate(equations):
            ledger = ledgers[number].taking(common.taken)
            repairs = repairs_for(equation, ledger, readings, typed.values)
            spellings |= {str(own.subject): own.spelling for own in repairs if own.subject in readings}
            ledgers[number] = repaired(ledger, repairs)
            common = common.taking(ledgers[number].taken)
        common = common.taking({name: unit for name, unit in said.names.items() if not common.unit(name)})
        implied = implied_units(equations, [ledger.taking(common.taken) for ledger in ledgers])
        common = common.taking(implied)
        if not implied or len(equations) == 1:
            break
    return [ledger.taking(common.taken) for ledger in ledgers], spellings, levels


def _levels(equations: Sequence[Equation], ledger: Ledger, said: Said) -> dict[str, Level]:
    """The levels that enter as ratios: as the user has said, or else as the equations show."""
    levels = {} if said.every == "typed" else levels_as_ratios(equations, ledger)
    for name, unit in said.names.items():
        if level_of(unit):
            levels.pop(name, None)
        elif level := level_of(ledger.unit(name)):
            levels.setdefault(name, level)
    return levels


def _pinned_units(said: Said, typed: Typed, understood: Mapping[str, str], units: Units) -> dict[str, str]:
    """The units that the user has said the equations take, properly spelt."""
    pinned = {}
    for name, unit in said.names.items():
        with place(f"--takes {name}"):
            units.conversion(understood[name], unit)
        matched = units.matched(unit, understood[name])
        pinned[name] = matched[0].meant if matched and unit != typed.units[name] else understood[name]
    return pinned


def _decided(
    equations: Sequence[Equation],
    ledgers: Sequence[Ledger],
    said: Said,
    no_offset: frozenset[str],
    values: Mapping[str, float],
) -> tuple[list[Ledger], list[Alternative]]:
    """The ledger of each equation, and the other readings that may have been meant."""
    decided, alternatives, all_groups = [], [], []
    free = set(ledgers[0].taken.keys() - said.names.keys())
    percentages = per_cent(equations, ledgers, said.names, said.one_line)
    for equation, as_typed, percentage in zip(equations, ledgers, percentages, strict=True):
        ledger = as_typed.taking(percentage.takes)
        temperature = absolute(equation, ledger, free - no_offset)
        ledger, maybe_turns = counting_turns(equation, ledger.taking(temperature.takes))
        all_groups.append(groups(equation, ledger, said.names))
        choices = [percentage, temperature, possible_constants(equation, ledger, values, said.names)]
        for group in all_groups[-1]:
            choices.append(group.choice())
            ledger = ledger.taking(choices[-1].takes)
        choices += [missing_periods(equation, as_typed, free), gauge_pressures(equation, as_typed, ledger, free)]
        ledger = ledger.taking(choices[-1].takes)
        alternatives += [alternative for choice in choices for alternative in choice.alternatives]
        for name in (name for name in maybe_turns if name in free and not ledger.of(name).turns):
            in_turns = ledger.units.coherent(ledger.unit(name), in_turns=True)
            alternatives.append(Alternative({name: in_turns}, f"{name} may count radians or revolutions"))
        decided.append(ledger)
    return decided, [*alternatives, *map(Alternative, _spread_si(decided, all_groups))]


def _spread_si(ledgers: list[Ledger], all_groups: Sequence[Sequence[Group]]) -> list[Mapping[str, str]]:
    """Equations that are as true in SI follow those that need it. An empirical one may want it too: that is a doubt."""
    waiting = [(number, group) for number, own in enumerate(all_groups) for group in own if group.in_si]

    def touched(group: Group) -> bool:
        return any(ledger.unit(name) == unit for ledger in ledgers for name, unit in group.in_si.items())

    while follower := next((pair for pair in waiting if pair[1].indifferent and touched(pair[1])), None):
        waiting.remove(follower)
        ledgers[follower[0]] = ledgers[follower[0]].taking(follower[1].in_si)
    return [
        {name: unit for name, unit in group.in_si.items() if not parts_in(unit)}
        for number, group in waiting
        if Verdict.LACKING not in group.verdicts
        and set(group.verdicts) <= {Verdict.EMPIRICAL, Verdict.UNKNOWN}
        and not group.pinned
        and touched(group)
    ]
