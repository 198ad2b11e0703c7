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

_UNEVEN = (Verdict.NEEDS_CONVERSION, Verdict.UNCLEAR)


@dataclass(frozen=True)
class BalanceGroup:
    """Balances that share names, so that their units must be chosen together."""

    assignment: UnitAssignment
    balances: Sequence[Balance]
    verdicts: Sequence[Verdict]
    names: Sequence[str]  # those with units
    free: Sequence[str]  # those whose unit may change
    pinned: bool  # the user has said how it takes one of them

    @property
    def in_si(self) -> dict[str, str]:
        units = {name: self.assignment.in_si(name) for name in self.free}
        return {name: unit for name, unit in units.items() if unit != self.assignment.unit(name)}

    @property
    def indifferent(self) -> bool:
        """Whether it is as true in SI as it is now."""
        return set(self.verdicts) == {Verdict.EVEN} and self.mended_by(self.in_si)

    def choice(self) -> UnitDecision:
        found = set(self.verdicts)
        if Verdict.NEEDS_CONVERSION in found:
            choice = self._converted(found)
        elif Verdict.UNCLEAR in found:
            choice = in_doubt({}, *self._rivals()[:1])
        else:
            choice = in_doubt({}, self.in_si) if self._has_odd_unknown(found) else UnitDecision()
        return UnitDecision(choice.takes) if self.pinned else choice

    def mended_by(self, changes: Mapping[str, str], must_hold: bool = False) -> bool:
        """Whether all uneven balances come right, and the others that are sound stay as they are."""
        trial = self.assignment.taking(changes)

        def right(balance: Balance, verdict: Verdict) -> bool:
            if verdict is Verdict.UNCLEAR:
                return trial.verdict(balance) is Verdict.HELD or (
                    not must_hold and trial.verdict(balance) is Verdict.EVEN
                )
            return math.isclose(
                trial.factor(balance), self.assignment.factor(balance) if verdict is Verdict.HELD else 1
            )

        return all(right(*pair) for pair in zip(self.balances, self.verdicts, strict=True) if pair[1] not in UNSOUND)

    def _converted(self, found: set[Verdict]) -> UnitDecision:
        """As typed it is known to be wrong, so it converts even where the way is in doubt."""
        typed = {name: self.assignment.unit(name) for name in self.free}
        doubts = [typed] if Verdict.UNCLEAR in found else []
        if found.isdisjoint(UNSOUND) and (self.mended_by(self.in_si) or (self.pinned and Verdict.HELD not in found)):
            return in_doubt(self.in_si, *doubts)
        repairs = [changes for changes in self._repairs() if self.mended_by(changes)]
        if not found.isdisjoint(UNSOUND):
            # The empirical part tells nothing of which unit it wants.
            others = [typed | changes for changes in [*repairs[1:], self.in_si] if repairs and changes != repairs[0]]
            return in_doubt(repairs[0], *others[:1]) if repairs else in_doubt({}, self.in_si)
        scaled = [changes for changes in self._scalings() if self.mended_by(changes)]
        if repairs or scaled:
            return in_doubt([*repairs, *scaled][0], *doubts)
        return in_doubt({}, self.in_si)

    def _rivals(self) -> list[Mapping[str, str]]:
        """Where a number such as 60 converts, the likeliest is a reading in which it is all that is needed."""
        converts = any(
            holds_all_but_a_prefix(numbers := self.assignment.numbers(balance.term), self.assignment.factor(balance))
            or any(is_plain_conversion(number) or number == 12 for number in numbers)
            for balance in self.balances
        )
        candidates = [self.in_si, *self._repairs()]
        holding = [changes for changes in candidates if converts and self.mended_by(changes, must_hold=True)]
        return [*holding, *(changes for changes in [*candidates, *self._scalings()] if self.mended_by(changes))]

    def _has_odd_unknown(self, found: set[Verdict]) -> bool:
        """Whether a name without a unit would have to be in one that nobody uses, such as 1/(kΩ·nF)."""

        def odd(balance: Balance) -> bool:
            term = balance.term
            whole = all(math.isclose(power, round(power)) for power in self.assignment.measure(term).bases.values())
            several = sum(bool(self.assignment.of(name).dimensions) for name in term.names) > 1
            plain = all_of_mathematics(self.assignment.numbers(term)) and not any(n.endswith("()") for n in term.names)
            return whole and several and plain and not is_evident(self.assignment.text(term), self.assignment)

        unknown = [b for b, verdict in zip(self.balances, self.verdicts, strict=True) if verdict is Verdict.UNKNOWN]
        return found.isdisjoint((Verdict.EMPIRICAL, Verdict.HELD)) and any(map(odd, unknown))

    def _repairs(self) -> Iterator[dict[str, str]]:
        """One name in SI, or with one word of its unit changed for another that is in use: mg for mcg."""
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

    def _scalings(self) -> Iterator[dict[str, str]]:
        """One name in a multiple of its unit, for when a bare number keeps the others as they are."""
        for balance in (b for b, verdict in zip(self.balances, self.verdicts, strict=True) if verdict in _UNEVEN):
            for name in (
                name for name in self.free if name in balance.term.names and not self.assignment.of(name).zero
            ):
                multiple = self.assignment.factor(balance) ** (-1 / balance.term.names[name])
                yield {name: str(UnitText(multiple).times(parse_unit(self.assignment.unit(name)) or UnitText()))}


def groups(equation: Equation, assignment: UnitAssignment, pinned: Collection[str]) -> list[BalanceGroup]:
    finder = assignment.finder(equation)
    linked: list[tuple[set[str], list[Balance]]] = []
    for balance in finder.balances:
        names = {name for name in balance.term.names if assignment.unit(name)}
        # A bare number beside a quantity has that quantity's unit, and so it balances.
        if not names or (balance.role == "bare" and names <= finder.anchored):
            continue
        joined = [pair for pair in linked if pair[0] & names]
        linked = [pair for pair in linked if not pair[0] & names]
        linked.append((names.union(*(pair[0] for pair in joined)), [*(b for pair in joined for b in pair[1]), balance]))

    def group(names: set[str], balances: list[Balance]) -> BalanceGroup:
        ordered = [name for name in assignment.taken if name in names]
        free = [name for name in ordered if name not in pinned and name not in finder.anchored]
        said = any(
            name in pinned and assignment.unit(name) != "1" and not parts_in(assignment.unit(name)) for name in names
        )
        return BalanceGroup(
            assignment, balances, [assignment.verdict(balance) for balance in balances], ordered, free, said
        )

    return [group(*pair) for pair in linked]
