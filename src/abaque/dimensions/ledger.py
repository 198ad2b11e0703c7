"""A unit for each name, and the verdict that it brings on a balance."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import permutations

from abaque.dimensions.balances import Balance, Survey, Term
from abaque.dimensions.numbers import Numbers, all_of_mathematics, are_coefficients, holds, power_of_pi
from abaque.formula.expression import Equation
from abaque.formula.unit_text import UnitText, parse_unit
from abaque.formula.units import Measure, Units

_PARTS = {"%": 100, "percent": 100, "‰": 1000, "permille": 1000}
_ROUGHLY = 0.05  # a rule of thumb rounds its factor this much
_MG_IN_KG, _G_IN_KG = 1e6, 1000  # a number between mg and kg is a dose; between g and kg it may be one


class Verdict(Enum):
    EVEN = auto()  # the units agree
    HELD = auto()  # the numbers hold the factor that the units call for
    LACKING = auto()  # they are those of mathematics, and cannot hold it
    UNCLEAR = auto()  # they may hide it, or hold a part
    UNKNOWN = auto()  # the dimensions disagree, but some name has no unit
    EMPIRICAL = auto()  # the dimensions disagree


UNSOUND = (Verdict.UNKNOWN, Verdict.EMPIRICAL)


def parts_in(unit: str) -> int:
    """100 for % and %/year, 1000 for ‰, and 0 for other units."""
    text = parse_unit(unit)
    return (
        next((_PARTS[name] for name, power in text.powers.items() if name in _PARTS and power == 1), 0) if text else 0
    )


def as_fraction(unit: str) -> str:
    text = parse_unit(unit) or UnitText()
    return str(UnitText(text.scale, {name: power for name, power in text.powers.items() if name not in _PARTS}))


@dataclass(frozen=True)
class Ledger:
    units: Units
    taken: Mapping[str, str]
    constants: Mapping[float, str] = field(default_factory=dict)  # numbers that have a unit, such as 9.81
    turning: frozenset[str] = frozenset()  # names that count revolutions rather than radians

    def taking(self, changes: Mapping[str, str]) -> Ledger:
        return replace(self, taken={**self.taken, **changes})

    def unit(self, name: str) -> str:
        return self.taken.get(name, "")

    def in_si(self, name: str) -> str:
        """A percentage stays what it was found to be."""
        unit = self.unit(name)
        return unit if parts_in(unit) else self.units.coherent(unit, in_turns=name in self.turning)

    def survey(self, equation: Equation | None = None) -> Survey:
        survey = Survey(self.measure, lambda name: bool(self.unit(name)))
        return survey.of(equation) if equation else survey

    def of(self, name: str) -> Measure:
        """A percentage counts as its fraction here, and its hundred among the `numbers`."""
        unit = self.unit(name)
        measure = self.units.measure(as_fraction(unit) if parts_in(unit) else unit)
        return measure.times(self.units.measure("turn"), -measure.turns) if name in self.turning else measure

    def measure(self, term: Term) -> Measure:
        result = Measure()
        for name, power in term.names.items():
            result = result.times(self.of(name), power)
        for number in term.numbers.keys() & self.constants.keys():
            result = result.times(self.units.measure(self.constants[number]), term.numbers[number])
        return result

    def text(self, term: Term) -> UnitText:
        result = UnitText()
        for name, power in term.names.items():
            unit = self.unit(name)
            result = result.times(parse_unit(as_fraction(unit) if parts_in(unit) else unit) or UnitText(), power)
        for number in term.numbers.keys() & self.constants.keys():
            result = result.times(parse_unit(self.constants[number]) or UnitText(), term.numbers[number])
        return result

    def numbers(self, term: Term) -> Numbers:
        result = Term(numbers={number: p for number, p in term.numbers.items() if number not in self.constants})
        for name, power in term.names.items():
            if parts := parts_in(self.unit(name)):
                result = result.times(Term(numbers={parts: 1}), power)
        return result.numbers

    def factor(self, balance: Balance) -> float:
        """What the numbers must make up. Sines and their inverses adapt to any unit of angle."""
        measure = self.measure(balance.term)
        return measure.in_si / (measure.angle if balance.role == "sine" or balance.term.arcs else 1)

    def unitless(self, term: Term) -> list[str]:
        return [name for name in term.names if not self.unit(name)]

    def verdict(self, balance: Balance) -> Verdict:
        term, factor = balance.term, self.factor(balance)
        if not self._sound(balance):
            return Verdict.UNKNOWN if self.unitless(term) else Verdict.EMPIRICAL
        if math.isclose(factor, 1):
            return Verdict.EVEN
        numbers = self.numbers(term)
        if holds(numbers, factor):
            return Verdict.HELD
        # A line such as y = 2x + 30 was fitted to data, however round its numbers.
        fitted = balance.role == "summand" and balance.bare and len(balance.own.names) == 1 and balance.own.numbers
        per_weight = self._dose_per_weight(term)
        if per_weight >= _MG_IN_KG and term.numbers:
            return Verdict.EMPIRICAL
        physical = sum(bool(self.of(name).dimensions) for name in term.names) > 2 and are_coefficients(numbers, factor)
        plain = (all_of_mathematics(numbers) or physical) and not self._converts_in_part(term, factor)
        doubtful = fitted or per_weight >= _G_IN_KG or self.nearly_holds(balance) or self._is_rule_of_thumb(term)
        return Verdict.LACKING if plain and not doubtful else Verdict.UNCLEAR

    def nearly_holds(self, balance: Balance) -> bool:
        """The 1.5 for 1.47 ft/s in a mile an hour, or the machinist's 4 for 12/π."""
        term = balance.term
        number, power = self._lone_number(term)
        turns = sum(own for name, own in term.names.items() if name in self.turning)
        return abs(power) == 1 and math.isclose(number**power, self.factor(balance) * math.pi**turns, rel_tol=_ROUGHLY)

    def _lone_number(self, term: Term) -> tuple[float, float]:
        """With its power, which is 0 where there are several numbers, none, or π."""
        numbers = self.numbers(term)
        return next(iter(numbers.items())) if len(numbers) == 1 and not power_of_pi(numbers) else (1, 0)

    def _is_rule_of_thumb(self, term: Term) -> bool:
        """Whether its one whole number is unlikely in physics, as in a rate of descent of 5 times the speed."""
        number, _ = self._lone_number(term)
        powers = [abs(power) for name, power in term.names.items() if self.of(name).dimensions]
        proportion = powers == [1, 1] and number % 1 == 0 and number not in (1, 2, 4)
        return proportion or number in (5, 7, 9) or (number >= 16 and len(powers) <= 3)

    def _sound(self, balance: Balance) -> bool:
        term, measure = balance.term, self.measure(balance.term)
        # Beats in beats/min count as nothing, but euros are not dollars.
        opposed = len({power > 0 for power in measure.labels.values()}) > 1
        if measure.dimensions or opposed or any(name.endswith("()") for name in term.names):
            return False
        if not measure.radians or balance.role == "sine" or term.arcs:
            return True
        if balance.role == "argument" and len(term.names) > 1:  # the μ·θ of a belt on its pulley
            return True
        # An angle among plain numbers, as in b = 2a, says nothing of radians.
        return bool(power_of_pi(term.numbers)) or any(self.of(name).dimensions for name in term.names)

    def _converts_in_part(self, term: Term, factor: float) -> bool:
        """12 is a number of mathematics, save where inches meet feet or months meet years."""
        singles = [self.units.measure(name) for name in self.text(term).powers]
        ratios = [a.size / b.size for a, b in permutations(singles, 2) if a.bases == b.bases]
        numbers = [number**power for number, power in term.numbers.items() if abs(power) <= 3]
        towards = [number for number in numbers if (number > 1) == (factor > 1)]
        return any(math.isclose(number, ratio, rel_tol=1e-3) for number in towards for ratio in ratios)

    def _dose_per_weight(self, term: Term) -> float:
        """In dose = 2·weight, with mg and kg, the 2 is in mg/kg: the ratio of those two units, or else 0."""
        masses = {name: power for name, power in term.names.items() if self.of(name).dimensions}
        if len(masses) != 2 or any(self.of(name).bases != {"gram": 1} for name in masses):
            return 0
        result, body = sorted(masses, key=lambda name: masses[name])
        return round(self.of(body).size / self.of(result).size) if term.numbers or self.unitless(term) else 0
