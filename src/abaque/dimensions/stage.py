"""The one decision on units that solving, drawing and fitting all follow. docs/units.md gives its rules."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from abaque.dimensions.angles import counting_turns, with_angles
from abaque.dimensions.choice import Choice
from abaque.dimensions.judgement import Group, groups
from abaque.dimensions.ledger import Ledger, Verdict, parts_in
from abaque.dimensions.percent import per_cent
from abaque.dimensions.temperature import absolute, differences
from abaque.dimensions.understood import implied_units, is_misleading_bare, with_loose_units
from abaque.errors import place
from abaque.formula.expression import ADD, DIVIDE, MULTIPLY, SUBTRACT, Equation, Expression, Name, Number, call
from abaque.formula.numerals import plain
from abaque.formula.units import Conversion, Units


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
    understood: Mapping[str, str]  # what each typed unit stands for: lbf for lb, m/s2 for the none of g = 9.81
    takes: Mapping[str, str]
    differences: frozenset[str]  # temperatures without an offset
    printed: tuple[Equation, ...]  # true in `takes`, with sines that adapt to their angles
    meant: tuple[Equation, ...]  # the same, with sines in radians
    rivals: tuple[Mapping[str, str], ...]  # for each doubt, the names that the other reading takes otherwise


def interpret(equations: Sequence[Equation], typed: Typed, said: Said, units: Units) -> Interpretation:
    ledgers = _understood(equations, typed, said, units)
    understood = dict(ledgers[0].taken)
    ledgers = [ledger.taking(said.names) for ledger in ledgers]
    no_offset = differences(equations, ledgers, typed.shown)
    rivals: list[Mapping[str, str]] = []
    if said.every:
        taken = {name: units.coherent(unit) for name, unit in understood.items() if said.every == "SI"}
        ledgers = [ledger.taking({**taken, **said.names}) for ledger in ledgers]
    else:
        ledgers, rivals = _decided(equations, ledgers, said, no_offset)

    takes = dict(understood)
    for equation, ledger in reversed(list(zip(equations, ledgers, strict=True))):
        takes |= {name: ledger.unit(name) for name in equation.names}
    printed, meant = [], []
    for equation, ledger in zip(equations, ledgers, strict=True):
        # Where equations take one name in different units, the conversion is written into the later ones.
        own = {name: units.conversion(takes[name], ledger.unit(name), name in no_offset) for name in equation.names}
        written = {name: converted(Name(name), conversion) for name, conversion in own.items()}
        printed.append(equation.substitute(written))
        meant.append(with_angles(equation, ledger).substitute(written))
    changed = ({name: unit for name, unit in rival.items() if unit != takes[name]} for rival in rivals)
    distinct = {tuple(sorted(rival.items())): rival for rival in changed if rival}
    for name in _unlabelled(equations, ledgers, typed, understood, takes).difference(said.names, *rivals):
        understood[name] = takes[name] = ""
    return Interpretation(understood, takes, no_offset, tuple(printed), tuple(meant), tuple(distinct.values()))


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


def _understood(equations: Sequence[Equation], typed: Typed, said: Said, units: Units) -> list[Ledger]:
    """A ledger for each equation. They agree on the names, and differ in which numbers are constants of nature."""
    common = Ledger(units, typed.units)
    fixed = [name for name, unit in typed.units.items() if unit != typed.shown[name]]
    ledgers = []
    for equation in equations:
        has_units = any(map(common.unit, equation.names))
        ledgers.append(with_loose_units(equation, common, typed.values, fixed) if has_units else common)
        common = common.taking(ledgers[-1].taken)
    common = common.taking({name: unit for name, unit in said.names.items() if not common.unit(name)})
    implied = implied_units(equations, [ledger.taking(common.taken) for ledger in ledgers])
    common = common.taking(implied)
    for name, unit in said.names.items():
        with place(f"--takes {name}"):
            units.conversion(common.unit(name), unit)
    return [ledger.taking(common.taken) for ledger in ledgers]


def _decided(
    equations: Sequence[Equation], ledgers: Sequence[Ledger], said: Said, no_offset: frozenset[str]
) -> tuple[list[Ledger], list[Mapping[str, str]]]:
    """The ledger of each equation, and the rival readings."""
    decided, rivals, all_groups = [], [], []
    points = ledgers[0].taken.keys() - said.names.keys() - no_offset
    percentages = per_cent(equations, ledgers, said.names, said.one_line)
    for equation, ledger, percentage in zip(equations, ledgers, percentages, strict=True):
        ledger = ledger.taking(percentage.takes)
        temperature = absolute(equation, ledger, points)
        ledger, maybe_turns = counting_turns(equation, ledger.taking(temperature.takes))
        all_groups.append(groups(equation, ledger, said.names))
        choices: list[Choice] = [percentage, temperature, *(group.choice() for group in all_groups[-1])]
        for choice in choices[2:]:
            ledger = ledger.taking(choice.takes)
        rivals += [rival for choice in choices for rival in choice.rivals]
        in_radians = [name for name in maybe_turns if name not in said.names and not ledger.of(name).turns]
        rivals += [{name: ledger.units.coherent(ledger.unit(name), in_turns=True)} for name in in_radians]
        decided.append(ledger)
    return decided, [*rivals, *_spread_si(decided, all_groups)]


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
