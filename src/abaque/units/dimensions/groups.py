"""From the verdicts on an equation's balances to the units in which it takes its names."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from abaque.formula.expression import Equation
from abaque.units.dimensions.assignment import UNSOUND, UnitAssignment, Verdict, parts_in
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.coefficients import all_of_mathematics, holds_all_but_a_prefix, is_plain_conversion
from abaque.units.dimensions.decision import UnitDecision, in_doubt
from abaque.units.dimensions.implied import is_evident
from abaque.units.text import UnitText, parse_unit

_FACTOR_NOT_FOUND = (Verdict.NEEDS_CONVERSION, Verdict.UNCLEAR)


@dataclass(frozen=True)
class BalanceGroup:
    """Balances that share names, so that their units must be chosen together."""

    assignment: UnitAssignment
    balances: Sequence[Balance]
    verdicts: Sequence[Verdict]  # one for each balance
    names: Sequence[str]  # those with units
    free: Sequence[str]  # those whose unit may change
    pinned: bool  # the user has said how it takes one of them

    @property
    def in_si(self) -> dict[str, str]:
        """The SI unit of each free name that is not in SI yet."""
        units = {name: self.assignment.in_si(name) for name in self.free}
        return {name: unit for name, unit in units.items() if unit != self.assignment.unit(name)}

    @property
    def indifferent(self) -> bool:
        """Whether the units of all its balances agree, both as they are and in SI."""
        return set(self.verdicts) == {Verdict.EVEN} and self.mended_by(self.in_si)

    def choice(self) -> UnitDecision:
        """Return the changes of unit that make the group's balances right, with alternatives if that is in doubt."""
        found = set(self.verdicts)
        if Verdict.NEEDS_CONVERSION in found:
            decision = self._decide_conversion(found)
        elif Verdict.UNCLEAR in found:
            decision = in_doubt({}, *self._alternatives()[:1])
        else:
            decision = in_doubt({}, self.in_si) if self._has_odd_unknown(found) else UnitDecision()
        return UnitDecision(decision.takes) if self.pinned else decision

    def mended_by(self, changes: Mapping[str, str], must_hold: bool = False) -> bool:
        """Return whether these changes of unit leave no conversion missing, and spoil no balance that was right.

        With `must_hold`, a balance in doubt is right only if its numbers then supply the conversion.
        """
        trial = self.assignment.taking(changes)

        def is_right(balance: Balance, verdict: Verdict) -> bool:
            if verdict is Verdict.UNCLEAR:
                return trial.verdict(balance) is Verdict.HELD or (
                    not must_hold and trial.verdict(balance) is Verdict.EVEN
                )
            return math.isclose(
                trial.factor(balance), self.assignment.factor(balance) if verdict is Verdict.HELD else 1
            )

        judged = zip(self.balances, self.verdicts, strict=True)
        return all(is_right(balance, verdict) for balance, verdict in judged if verdict not in UNSOUND)

    def _decide_conversion(self, found: set[Verdict]) -> UnitDecision:
        """Return the decision for a group that lacks a conversion.

        `found` holds its verdicts. As typed it is known to be wrong, so it converts even where the way is in doubt.
        """
        typed = {name: self.assignment.unit(name) for name in self.free}
        doubts = [typed] if Verdict.UNCLEAR in found else []
        if found.isdisjoint(UNSOUND) and (self.mended_by(self.in_si) or (self.pinned and Verdict.HELD not in found)):
            return in_doubt(self.in_si, *doubts)
        repairs = [changes for changes in self._single_unit_changes() if self.mended_by(changes)]
        if not found.isdisjoint(UNSOUND):
            # The empirical part tells nothing of which unit it wants.
            others = [typed | changes for changes in [*repairs[1:], self.in_si] if repairs and changes != repairs[0]]
            return in_doubt(repairs[0], *others[:1]) if repairs else in_doubt({}, self.in_si)
        scaled = [changes for changes in self._scaled_unit_changes() if self.mended_by(changes)]
        if repairs or scaled:
            return in_doubt([*repairs, *scaled][0], *doubts)
        return in_doubt({}, self.in_si)

    def _alternatives(self) -> list[Mapping[str, str]]:
        """Return the changes of unit that would mend a group in doubt, the likeliest first.

        Where a number such as 60 converts, the likeliest are those in which it is all that is needed.
        """

        def seems_to_convert(balance: Balance) -> bool:
            numbers = self.assignment.numbers(balance.term)
            if holds_all_but_a_prefix(numbers, self.assignment.factor(balance)):
                return True
            return any(is_plain_conversion(number) or number == 12 for number in numbers)

        converts = any(map(seems_to_convert, self.balances))
        candidates = [self.in_si, *self._single_unit_changes()]
        holding = [changes for changes in candidates if converts and self.mended_by(changes, must_hold=True)]
        return [
            *holding,
            *(changes for changes in [*candidates, *self._scaled_unit_changes()] if self.mended_by(changes)),
        ]

    def _has_odd_unknown(self, found: set[Verdict]) -> bool:
        """Return whether a name without a unit would have to be in one that nobody uses, such as 1/(kΩ·nF)."""

        def is_odd(balance: Balance) -> bool:
            term = balance.term
            whole = all(math.isclose(power, round(power)) for power in self.assignment.measure(term).bases.values())
            several = sum(bool(self.assignment.of(name).dimensions) for name in term.names) > 1
            plain = all_of_mathematics(self.assignment.numbers(term)) and not any(n.endswith("()") for n in term.names)
            return whole and several and plain and not is_evident(self.assignment.text(term), self.assignment)

        unknown = [b for b, verdict in zip(self.balances, self.verdicts, strict=True) if verdict is Verdict.UNKNOWN]
        return found.isdisjoint((Verdict.EMPIRICAL, Verdict.HELD)) and any(map(is_odd, unknown))

    def _single_unit_changes(self) -> Iterator[dict[str, str]]:
        """Yield changes of one name's unit: to SI, or with one word replaced by another in use, as mcg by mg."""
        units = self.assignment.units
        texts = {name: parse_unit(self.assignment.unit(name)) or UnitText() for name in self.names}
        words = dict.fromkeys(word for text in texts.values() for word in text.powers)
        yield from ({name: unit} for name, unit in self.in_si.items())
        for name in self.free:
            for old, power in texts[name].powers.items():
                for new in words:
                    if new != old and units.measure(new).bases == units.measure(old).bases and not parts_in(old):
                        changed = texts[name].times(UnitText(powers={new: 1, old: -1}), power)
                        as_written = self.assignment.unit(name).replace(old, new)
                        yield {name: as_written if parse_unit(as_written) == changed else str(changed)}

    def _scaled_unit_changes(self) -> Iterator[dict[str, str]]:
        """Yield changes of one name's unit to the multiple of it that supplies a missing conversion.

        They serve when a bare number keeps the other units as they are.
        """
        for balance, verdict in zip(self.balances, self.verdicts, strict=True):
            if verdict not in _FACTOR_NOT_FOUND:
                continue
            for name in self.free:
                if name in balance.term.names and not self.assignment.of(name).zero:
                    multiple = self.assignment.factor(balance) ** (-1 / balance.term.names[name])
                    unit = parse_unit(self.assignment.unit(name)) or UnitText()
                    yield {name: str(UnitText(multiple).times(unit))}


def groups(equation: Equation, assignment: UnitAssignment, pinned: Collection[str]) -> list[BalanceGroup]:
    """Return the equation's balances in groups that share names with units. The `pinned` names keep their units."""
    finder = assignment.finder(equation)
    linked: list[tuple[set[str], list[Balance]]] = []
    for balance in finder.balances:
        names = {name for name in balance.term.names if assignment.unit(name)}
        # A bare number beside a quantity has that quantity's unit, and so it balances.
        if not names or (balance.role == "bare" and names <= finder.anchored):
            continue
        joined = [pair for pair in linked if pair[0] & names]
        linked = [pair for pair in linked if not pair[0] & names]
        joined_names = names.union(*(pair[0] for pair in joined))
        joined_balances = [earlier for pair in joined for earlier in pair[1]]
        linked.append((joined_names, [*joined_balances, balance]))

    def make_group(names: set[str], balances: list[Balance]) -> BalanceGroup:
        ordered = [name for name in assignment.taken if name in names]
        free = [name for name in ordered if name not in pinned and name not in finder.anchored]
        is_pinned = any(
            name in pinned and assignment.unit(name) != "1" and not parts_in(assignment.unit(name)) for name in names
        )
        return BalanceGroup(
            assignment, balances, [assignment.verdict(balance) for balance in balances], ordered, free, is_pinned
        )

    return [make_group(*pair) for pair in linked]
