"""From the verdicts on an equation's balances to the units in which it takes its names."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from abaque.formula.expression import Equation
from abaque.units.dimensions.assignment import DIMENSIONS_DISAGREE, UnitAssignment, Verdict, parts_per_whole
from abaque.units.dimensions.balances import Balance
from abaque.units.dimensions.coefficients import are_mathematical, includes_factor_but_for_prefix, is_plain_conversion
from abaque.units.dimensions.decision import UnitDecision, decision_with_alternatives
from abaque.units.dimensions.implied_units import is_natural_unit
from abaque.units.text import UnitText, parse_unit

_FACTOR_NOT_FOUND = (Verdict.NEEDS_CONVERSION, Verdict.MAY_INCLUDE_CONVERSION)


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
    def changes_to_si(self) -> dict[str, str]:
        """{name: its SI unit} for each name in this group whose unit may change and is not SI yet."""
        units = {name: self.assignment.si_unit(name) for name in self.free}
        return {name: unit for name, unit in units.items() if unit != self.assignment.unit(name)}

    @property
    def is_also_true_in_si(self) -> bool:
        """Whether this part of the equation needs no conversion factor, both in its present units and in SI."""
        return set(self.verdicts) == {Verdict.UNITS_AGREE} and self.is_mended_by(self.changes_to_si)

    def decide(self) -> UnitDecision:
        """Return the new units, by name, that make this part of the equation consistent, and others that may be meant.

        There are no changes if it is consistent already, or if its numbers may hold the conversion.
        """
        found = set(self.verdicts)
        if Verdict.NEEDS_CONVERSION in found:
            decision = self._decide_conversion(found)
        elif Verdict.MAY_INCLUDE_CONVERSION in found:
            decision = decision_with_alternatives({}, *self._alternatives()[:1])
        else:
            decision = (
                decision_with_alternatives({}, self.changes_to_si) if self._has_odd_unknown(found) else UnitDecision()
            )
        return UnitDecision(decision.takes) if self.pinned else decision

    def is_mended_by(self, changes: Mapping[str, str], must_hold: bool = False) -> bool:
        """Return whether this part of the equation lacks no conversion factor after these {name: unit} changes.

        With `must_hold`, a number that may be a conversion factor must then be exactly the one that is needed.
        """
        trial = self.assignment.with_units(changes)

        def is_right(balance: Balance, verdict: Verdict) -> bool:
            if verdict is Verdict.MAY_INCLUDE_CONVERSION:
                return trial.verdict(balance) is Verdict.INCLUDES_CONVERSION or (
                    not must_hold and trial.verdict(balance) is Verdict.UNITS_AGREE
                )
            return math.isclose(
                trial.conversion_factor(balance),
                self.assignment.conversion_factor(balance) if verdict is Verdict.INCLUDES_CONVERSION else 1,
            )

        judged = zip(self.balances, self.verdicts, strict=True)
        return all(is_right(balance, verdict) for balance, verdict in judged if verdict not in DIMENSIONS_DISAGREE)

    def _decide_conversion(self, found: set[Verdict]) -> UnitDecision:
        """Return {name: unit} changes for a part of an equation that lacks a conversion, with any alternatives.

        SI is preferred, then a change of one name's unit. `found` holds the results of checking that part's units.
        """
        typed = {name: self.assignment.unit(name) for name in self.free}
        doubts = [typed] if Verdict.MAY_INCLUDE_CONVERSION in found else []
        if found.isdisjoint(DIMENSIONS_DISAGREE) and (
            self.is_mended_by(self.changes_to_si) or (self.pinned and Verdict.INCLUDES_CONVERSION not in found)
        ):
            return decision_with_alternatives(self.changes_to_si, *doubts)
        repairs = [changes for changes in self._single_unit_changes() if self.is_mended_by(changes)]
        if not found.isdisjoint(DIMENSIONS_DISAGREE):
            # The empirical part tells nothing of which unit it wants.
            others = [
                typed | changes for changes in [*repairs[1:], self.changes_to_si] if repairs and changes != repairs[0]
            ]
            return (
                decision_with_alternatives(repairs[0], *others[:1])
                if repairs
                else decision_with_alternatives({}, self.changes_to_si)
            )
        scaled = [changes for changes in self._scaled_unit_changes() if self.is_mended_by(changes)]
        if repairs or scaled:
            return decision_with_alternatives([*repairs, *scaled][0], *doubts)
        return decision_with_alternatives({}, self.changes_to_si)

    def _alternatives(self) -> list[Mapping[str, str]]:
        """Return the {name: unit} changes that each make this part of the equation consistent, likeliest first.

        If it holds a number such as 60, the likeliest are those for which that is exactly the conversion needed.
        """

        def seems_to_convert(balance: Balance) -> bool:
            numbers = self.assignment.pure_numbers(balance.term)
            if includes_factor_but_for_prefix(numbers, self.assignment.conversion_factor(balance)):
                return True
            return any(is_plain_conversion(number) or number == 12 for number in numbers)

        converts = any(map(seems_to_convert, self.balances))
        candidates = [self.changes_to_si, *self._single_unit_changes()]
        holding = [changes for changes in candidates if converts and self.is_mended_by(changes, must_hold=True)]
        return [
            *holding,
            *(changes for changes in [*candidates, *self._scaled_unit_changes()] if self.is_mended_by(changes)),
        ]

    def _has_odd_unknown(self, found: set[Verdict]) -> bool:
        """Return whether a name without a unit would have to be in one that nobody uses, such as 1/(kΩ·nF).

        False if `found`, the results of checking the units, shows an empirical formula or one that converts by itself.
        """

        def is_odd(balance: Balance) -> bool:
            term = balance.term
            whole = all(
                math.isclose(power, round(power)) for power in self.assignment.measure_term(term).bases.values()
            )
            several = sum(bool(self.assignment.measure_name(name).dimensions) for name in term.names) > 1
            plain = are_mathematical(self.assignment.pure_numbers(term)) and not any(
                n.endswith("()") for n in term.names
            )
            return whole and several and plain and not is_natural_unit(self.assignment.unit_text(term), self.assignment)

        unknown = [
            b for b, verdict in zip(self.balances, self.verdicts, strict=True) if verdict is Verdict.MISSING_UNIT
        ]
        return found.isdisjoint((Verdict.EMPIRICAL_FORMULA, Verdict.INCLUDES_CONVERSION)) and any(map(is_odd, unknown))

    def _single_unit_changes(self) -> Iterator[dict[str, str]]:
        """Yield {name: new unit} for one name at a time: its SI unit, or with one word swapped, as mcg for mg."""
        units = self.assignment.units
        texts = {name: parse_unit(self.assignment.unit(name)) or UnitText() for name in self.names}
        words = dict.fromkeys(word for text in texts.values() for word in text.powers)
        yield from ({name: unit} for name, unit in self.changes_to_si.items())
        for name in self.free:
            for old, power in texts[name].powers.items():
                for new in words:
                    if new != old and units.measure(new).bases == units.measure(old).bases and not parts_per_whole(old):
                        changed = texts[name].times(UnitText(powers={new: 1, old: -1}), power)
                        as_written = self.assignment.unit(name).replace(old, new)
                        yield {name: as_written if parse_unit(as_written) == changed else str(changed)}

    def _scaled_unit_changes(self) -> Iterator[dict[str, str]]:
        """Yield {name: a multiple of its unit}, such as "1000*m", wherever that supplies a missing conversion.

        They serve when a number in a sum keeps the other units as they are.
        """
        for balance, verdict in zip(self.balances, self.verdicts, strict=True):
            if verdict not in _FACTOR_NOT_FOUND:
                continue
            for name in self.free:
                if name in balance.term.names and not self.assignment.measure_name(name).zero:
                    multiple = self.assignment.conversion_factor(balance) ** (-1 / balance.term.names[name])
                    unit = parse_unit(self.assignment.unit(name)) or UnitText()
                    yield {name: str(UnitText(multiple).times(unit))}


def balance_groups(equation: Equation, assignment: UnitAssignment, pinned: Collection[str]) -> list[BalanceGroup]:
    """Return the equation's products that should have no unit, as v·t/s in s = v·t, grouped where they share names.

    Each group says whether its units cancel, and which names may change theirs; the `pinned` may not. `assignment`
    gives each name's unit.
    """
    finder = assignment.make_finder(equation)
    linked: list[tuple[set[str], list[Balance]]] = []
    for balance in finder.balances:
        names = {name for name in balance.term.names if assignment.unit(name)}
        # A bare number beside a quantity has that quantity's unit, and so it balances.
        if not names or (balance.role == "bare" and names <= finder.fixed_unit_names):
            continue
        joined = [pair for pair in linked if pair[0] & names]
        linked = [pair for pair in linked if not pair[0] & names]
        joined_names = names.union(*(pair[0] for pair in joined))
        joined_balances = [earlier for pair in joined for earlier in pair[1]]
        linked.append((joined_names, [*joined_balances, balance]))

    def make_group(names: set[str], balances: list[Balance]) -> BalanceGroup:
        ordered = [name for name in assignment.equation_units if name in names]
        free = [name for name in ordered if name not in pinned and name not in finder.fixed_unit_names]
        is_pinned = any(
            name in pinned and assignment.unit(name) != "1" and not parts_per_whole(assignment.unit(name))
            for name in names
        )
        return BalanceGroup(
            assignment, balances, [assignment.verdict(balance) for balance in balances], ordered, free, is_pinned
        )

    return [make_group(*pair) for pair in linked]
