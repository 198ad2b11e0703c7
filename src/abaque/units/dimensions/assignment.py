"""A unit for each name, and the verdict that it brings on a balance."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import permutations

from abaque.formula.expression import Equation
from abaque.units.definitions import PARTS
from abaque.units.dimensions.balances import Balance, BalanceFinder, Monomial
from abaque.units.dimensions.coefficients import (
    Numbers,
    are_mathematical,
    decades_from_one,
    includes_factor,
    includes_factor_but_for_prefix,
    is_mathematical,
    power_of_pi,
)
from abaque.units.registry import Measure, Units
from abaque.units.text import UnitText, parse_unit

_ROUGHLY = 0.05  # a rule of thumb rounds its factor this much
# How many powers of ten a coefficient without dimensions lies from 1.
_LIKELY = 1.0  # 0.61, 3.7
_UNLIKELY = 2.5  # 1/1500 is no such coefficient, but holds a conversion
_ABSURD = 4.0  # no formula has such a coefficient, even one with a unit of its own
_CLEAR_LEAD = 0.8  # by which one interpretation's coefficient must be the likelier
_LARGE_FOR_PHYSICS = 16  # from here on, a lone whole number in a short formula is as likely to convert units
_FEW_QUANTITIES = 3  # in such a short formula; longer ones, as for beams and pipes, do have 48, 128 or 384
_MOST_CONVERTING_POWER = 3  # of a number that converts units: lengths are cubed at most
_RATIO_TOLERANCE = 1e-3  # relative; a ratio of two units that is written to four digits still matches
_MG_IN_KG, _G_IN_KG = 1e6, 1000  # a number between mg and kg is a dose; between g and kg it may be one


class Verdict(Enum):
    """What the units of a balance show, when they are set against the numbers in it."""

    UNITS_AGREE = auto()  # the units agree
    INCLUDES_CONVERSION = auto()  # the numbers hold the factor that the units call for
    NEEDS_CONVERSION = auto()  # no number in the formula supplies the factor
    MAY_INCLUDE_CONVERSION = auto()  # the numbers may hide the factor, or hold a part of it
    MISSING_UNIT = auto()  # the dimensions disagree, but some name has no unit
    EMPIRICAL_FORMULA = auto()  # the dimensions disagree, though every name has a unit: the formula is empirical


DIMENSIONS_DISAGREE = (
    Verdict.MISSING_UNIT,
    Verdict.EMPIRICAL_FORMULA,
)  # the verdicts on a balance whose dimensions disagree


def parts_per_whole(unit: str) -> int:
    """Return how many parts make a whole in this unit: 100 for % and %/year, 1000 for ‰, and 0 for other units."""
    text = parse_unit(unit) or UnitText()
    return next((PARTS[name] for name, power in text.powers.items() if name in PARTS and power == 1), 0)


def without_per_cent(unit: str) -> str:
    """Return the unit without its % or ‰: "1/year" for %/year, and "1" for %."""
    text = parse_unit(unit) or UnitText()
    return str(UnitText(text.scale, {name: power for name, power in text.powers.items() if name not in PARTS}))


@dataclass(frozen=True)
class UnitAssignment:
    """The unit in which one equation takes each name, with the means to judge whether those units fit it."""

    units: Units
    equation_units: Mapping[str, str]  # the equation unit of each name; "" for none
    constants: Mapping[float, str] = field(default_factory=dict)  # numbers that have a unit, such as 9.81
    in_revolutions: frozenset[str] = frozenset()  # names that count revolutions rather than radians

    def with_units(self, changes: Mapping[str, str]) -> UnitAssignment:
        """Return a copy of this table of each name's unit, with the units in `changes` replacing the old ones."""
        return replace(self, equation_units={**self.equation_units, **changes})

    def unit(self, name: str) -> str:
        """Return the name's unit, or "" if it has none."""
        return self.equation_units.get(name, "")

    def si_unit(self, name: str) -> str:
        """Return the SI unit of the same kind as the name's. A percentage keeps its unit."""
        unit = self.unit(name)
        return unit if parts_per_whole(unit) else self.units.si_unit(unit, in_turns=name in self.in_revolutions)

    def make_finder(self, equation: Equation | None = None) -> BalanceFinder:
        """Return an object that collects the products in an expression that should have no unit, as v·t/s in s = v·t.

        It uses these units. Given an equation, it already holds that equation's products, in `balances`.
        """
        finder = BalanceFinder(self.measure_term, lambda name: bool(self.unit(name)))
        return finder.visit_equation(equation) if equation else finder

    def measure_name(self, name: str) -> Measure:
        """Return the size and the powers of base units of the name's unit: 1000 and {"meter": 1} for km.

        Any % is ignored, and so is the angle in a name that counts revolutions.
        """
        unit = self.unit(name)
        measure = self.units.measure(without_per_cent(unit) if parts_per_whole(unit) else unit)
        return measure.times(self.units.measure("turn"), -measure.turns) if name in self.in_revolutions else measure

    def measure_term(self, term: Monomial) -> Measure:
        """Return the size and the powers of base units of the unit of a product of names and numbers.

        Numbers count only if they are known as physical constants, as 9.81 may be.
        """
        result = Measure()
        for name, power in term.names.items():
            result = result.times(self.measure_name(name), power)
        for number in term.numbers.keys() & self.constants.keys():
            result = result.times(self.units.measure(self.constants[number]), term.numbers[number])
        return result

    def unit_text(self, term: Monomial) -> UnitText:
        """Return the unit of a product of names, as powers of the words in their units: km/h for s/t.

        Any % is left out.
        """
        result = UnitText()
        for name, power in term.names.items():
            unit = self.unit(name)
            result = result.times(
                parse_unit(without_per_cent(unit) if parts_per_whole(unit) else unit) or UnitText(), power
            )
        for number in term.numbers.keys() & self.constants.keys():
            result = result.times(parse_unit(self.constants[number]) or UnitText(), term.numbers[number])
        return result

    def pure_numbers(self, term: Monomial) -> Numbers:
        """Return {number: power} for the numbers in a product, leaving out physical constants such as 9.81.

        A name in % adds the number 100, at that name's power.
        """
        result = Monomial(numbers={number: p for number, p in term.numbers.items() if number not in self.constants})
        for name, power in term.names.items():
            if parts := parts_per_whole(self.unit(name)):
                result = result.times(Monomial(numbers={parts: 1}), power)
        return result.numbers

    def conversion_factor(self, balance: Balance) -> float:
        """Return the size in SI of the combined unit of the names in `balance`: 1/3.6 for v·t/s in km/h, s and m.

        `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. Its numbers must
        supply this factor. Units of angle do not count in a sine or its inverse.
        """
        measure = self.measure_term(balance.term)
        return measure.si_size / (measure.angle if balance.role == "sine" or balance.term.arcs else 1)

    def names_without_unit(self, term: Monomial) -> list[str]:
        """Return those names in a product of names and numbers that have no unit."""
        return [name for name in term.names if not self.unit(name)]

    def verdict(self, balance: Balance) -> Verdict:
        """Return whether the units in `balance` cancel, as a Verdict.

        `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. Its units agree;
        or need a factor that its numbers include, lack or may include; or differ in dimension, as a unit is missing or
        the formula is empirical.
        """
        term, factor = balance.term, self.conversion_factor(balance)
        if not self._dimensions_agree(balance):
            return Verdict.MISSING_UNIT if self.names_without_unit(term) else Verdict.EMPIRICAL_FORMULA
        if math.isclose(factor, 1):
            return Verdict.UNITS_AGREE
        numbers = self.pure_numbers(term)
        # Twice in each revolution, as a piston travels its stroke, is as plain as once.
        if includes_factor(numbers, factor) or (
            self.in_revolutions & term.names.keys() and includes_factor(numbers, 2 * factor)
        ):
            return Verdict.INCLUDES_CONVERSION
        if self._dose_per_weight(term) >= _MG_IN_KG and term.numbers:
            return Verdict.EMPIRICAL_FORMULA
        if self._was_made_for_units(balance):
            return Verdict.MAY_INCLUDE_CONVERSION
        return self._verdict_by_coefficient(balance)

    def _was_made_for_units(self, balance: Balance) -> bool:
        """Return whether the numbers in `balance` suggest a formula for particular units, as 9550 is for kW and rpm.

        `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t.
        """
        term, factor = balance.term, self.conversion_factor(balance)
        # A line such as y = 2x + 30 was fitted to data, however round its numbers.
        is_fitted = (
            balance.role == "summand"
            and balance.bare_number
            and len(balance.summand.names) == 1
            and balance.summand.numbers
        )
        return bool(
            is_fitted
            or self._dose_per_weight(term) >= _G_IN_KG
            or self.has_rough_factor(balance)
            or self._converts_in_part(term, factor)
            or includes_factor_but_for_prefix(self.pure_numbers(term), factor)
        )

    def _verdict_by_coefficient(self, balance: Balance) -> Verdict:
        """Return whether the numbers in `balance` include its conversion of units, lack it, or may include it.

        `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. They can include
        it only if the coefficient that is left over is a plausible one, near 1.
        """
        term, numbers = balance.term, self.pure_numbers(balance.term)
        as_physics, as_typed = decades_from_one(numbers), decades_from_one(numbers, self.conversion_factor(balance))
        powers = sorted(power for name, power in term.names.items() if self.measure_name(name).dimensions)
        number, _ = self._lone_number(term)
        is_ratio = powers == [-1, 1]
        if is_ratio and self.measure_term(balance.summand).dimensions:
            # In y = 5·x the number often has a unit, such as mm for each metre.
            is_plain = are_mathematical(numbers) and (number % 1 != 0 or number in (1, 2, 4))
            return (
                Verdict.NEEDS_CONVERSION
                if is_plain or as_typed > _ABSURD > as_physics
                else Verdict.MAY_INCLUDE_CONVERSION
            )
        is_odd_for_physics = number in (5, 7, 9) or (number >= _LARGE_FOR_PHYSICS and len(powers) <= _FEW_QUANTITIES)
        if are_mathematical(numbers) and not is_odd_for_physics:
            return Verdict.NEEDS_CONVERSION
        is_like_over_like = len(powers) == 2 and sum(powers) == 0 and not self.measure_term(balance.summand).dimensions
        if is_like_over_like and all(
            is_mathematical(coefficient) or decades_from_one({coefficient: 1}) < _LIKELY for coefficient in numbers
        ):
            return Verdict.NEEDS_CONVERSION
        if as_typed > _LIKELY and as_typed > as_physics + _CLEAR_LEAD:
            return Verdict.NEEDS_CONVERSION
        return (
            Verdict.INCLUDES_CONVERSION
            if as_typed < _LIKELY / 2 and as_physics > _UNLIKELY
            else Verdict.MAY_INCLUDE_CONVERSION
        )

    def has_rough_factor(self, balance: Balance) -> bool:
        """Return whether the only number in `balance` is within 5 % of the factor that converts between its units.

        `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t. An example is 1.5
        for the 1.47 ft/s in a mile an hour.
        """
        term = balance.term
        number, power = self._lone_number(term)
        turns = sum(exponent for name, exponent in term.names.items() if name in self.in_revolutions)
        return abs(power) == 1 and math.isclose(
            number**power, self.conversion_factor(balance) * math.pi**turns, rel_tol=_ROUGHLY
        )

    def _lone_number(self, term: Monomial) -> tuple[float, float]:
        """Return (the only number in a product, its power): (2, −1) for x/2.

        It is (1, 0) for several numbers, none, or π.
        """
        numbers = self.pure_numbers(term)
        return next(iter(numbers.items())) if len(numbers) == 1 and not power_of_pi(numbers) else (1, 0)

    def _dimensions_agree(self, balance: Balance) -> bool:
        """Return whether the dimensions, such as length and time, cancel in `balance`, whatever the sizes of its units.

        `balance` is a product from an equation that should have no unit, such as v·t/s from s = v·t.
        """
        term, measure = balance.term, self.measure_term(balance.term)
        # Beats in beats/min count as nothing, but euros are not dollars.
        opposed = len({power > 0 for power in measure.labels.values()}) > 1
        if measure.dimensions or opposed or any(name.endswith("()") for name in term.names):
            return False
        if not measure.radians or balance.role == "sine" or term.arcs:
            return True
        if balance.role == "argument" and len(term.names) > 1:  # the μ·θ of a belt on its pulley
            return True
        # An angle among plain numbers, as in b = 2a, says nothing of radians.
        return bool(power_of_pi(term.numbers)) or any(self.measure_name(name).dimensions for name in term.names)

    def _converts_in_part(self, term: Monomial, factor: float) -> bool:
        """Return whether a number in the product is the ratio of two of its units, as 12 is where inches meet feet.

        It must lie on the same side of 1 as `factor`, the whole conversion that is needed.
        """
        singles = [self.units.measure(name) for name in self.unit_text(term).powers]
        ratios = [a.size / b.size for a, b in permutations(singles, 2) if a.bases == b.bases]
        numbers = [number**power for number, power in term.numbers.items() if abs(power) <= _MOST_CONVERTING_POWER]
        towards = [number for number in numbers if (number > 1) == (factor > 1)]
        return any(math.isclose(number, ratio, rel_tol=_RATIO_TOLERANCE) for number in towards for ratio in ratios)

    def _dose_per_weight(self, term: Monomial) -> float:
        """Return the ratio of the two units of mass in a product from a formula such as dose = 2·weight; else 0.

        With mg and kg it is 1e6, and the 2 is in mg/kg.
        """
        masses = {name: power for name, power in term.names.items() if self.measure_name(name).dimensions}
        if len(masses) != 2 or any(self.measure_name(name).bases != {"gram": 1} for name in masses):
            return 0
        result, body = sorted(masses, key=lambda name: masses[name])
        return (
            round(self.measure_name(body).size / self.measure_name(result).size)
            if term.numbers or self.names_without_unit(term)
            else 0
        )
