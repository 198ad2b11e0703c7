"""From the units that a chart shows to those that its equations take."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from abaque.errors import error_prefix
from abaque.formula.expression import (
    ADD,
    DIVIDE,
    MULTIPLY,
    POWER,
    Equation,
    Expression,
    Name,
    Number,
    call,
    constant_value,
)
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.spec.schema import Constant, Quantity, Variable
from abaque.units.dimensions.angles import names_only_in_sines
from abaque.units.dimensions.interpretation import Interpretation, TypedNames, UnitOverrides, interpret
from abaque.units.dimensions.levels import level_of
from abaque.units.registry import Conversion, Units

_PRINCIPAL = (-math.pi / 2, math.pi)  # holds the principal value of each inverse sine, and the 150° beside 30°


@dataclass(frozen=True)
class UnitContext:
    """A chart's equations and quantities, with the interpretation of their units and the overrides that led to it."""

    equations: Sequence[Equation]
    quantities: Mapping[str, Quantity]
    units: Units
    overrides: UnitOverrides
    interpretation: Interpretation

    @classmethod
    def from_equations(
        cls, equations: Sequence[Equation], quantities: Mapping[str, Quantity], units: Units, overrides: UnitOverrides
    ) -> UnitContext:
        """Work out in which unit the equations take each variable and constant, and return that with all the arguments.

        Units get their proper spelling, and a name without one gets one where the answers would mislead.
        """
        quantities = {name: _with_level_unit(quantity) for name, quantity in quantities.items()}
        for name, quantity in quantities.items():
            with error_prefix(f"{_section(quantity)}.{name}.show"):
                units.conversion(quantity.show, quantity.unit)
        values = {name: value for name, quantity in quantities.items() if (value := _known_value(quantity)) is not None}
        typed = TypedNames(
            {n: q.unit for n, q in quantities.items()}, {n: q.show for n, q in quantities.items()}, values
        )
        interpretation = interpret(equations, typed, overrides, units)

        def with_units(name: str, quantity: Quantity) -> Quantity:
            unit = interpretation.spelled[name] or interpretation.understood[name]
            matched = units.matching_spellings(quantity.show, unit) if quantity.show != quantity.unit else None
            return quantity.model_copy(update={"unit": unit, "show": matched[0].printed if matched else unit})

        return cls(
            equations, {name: with_units(name, q) for name, q in quantities.items()}, units, overrides, interpretation
        )

    def with_equation_units(self, names: Mapping[str, str]) -> UnitContext:
        """Return a copy with the units worked out anew, with the equations taking `names` in the units given."""
        overrides = replace(self.overrides, names={**self.overrides.names, **names})
        return UnitContext.from_equations(self.equations, self.quantities, self.units, overrides)

    @property
    def converted_units(self) -> dict[str, str]:
        """For each name that we convert unasked before the equations take it, the unit that it is converted to."""
        unsaid = self.interpretation.takes.keys() - self.overrides.names.keys() if not self.overrides.every else set()
        return {
            n: unit
            for n, unit in self.interpretation.takes.items()
            if n in unsaid and unit != self.interpretation.understood[n]
        }

    def conversion_from_show_unit(self, name: str) -> Conversion:
        """Return the conversion from a quantity's show unit to the one under its `unit` key."""
        quantity = self.quantities[name]
        return self.units.conversion(quantity.show, quantity.unit, name in self.interpretation.differences)

    def to_equation_unit(self, name: str, shown: float) -> float:
        """Return `shown`, a value in the name's show unit, converted to the unit that the equations take."""
        return constant_value(self._equation_unit_expression(name, Number(shown)))

    def show_unit_substitutions(self, names: Iterable[str], as_taken: bool = True) -> dict[str, Expression]:
        """Return for each name an expression to put in its place, so that a formula accepts it in its show unit.

        D, shown in cm and taken in m, maps to D·0.01; a constant maps to a number. Without `as_taken`, the conversion
        is to the name's `unit` key, not to the unit that the equations take.
        """
        values: dict[str, Expression] = {}
        for name in names:
            quantity = self.quantities[name]
            shown = Number(quantity.value) if isinstance(quantity, Constant) else Name(name)
            value = (
                self._equation_unit_expression(name, shown)
                if as_taken
                else _apply_conversion(self.conversion_from_show_unit(name), shown)
            )
            values[name] = value if value.names else Number(constant_value(value))
        return values

    def _equation_unit_expression(self, name: str, shown: Expression) -> Expression:
        """Return the expression that converts `shown` from the name's show unit to the unit that the equations take."""
        interpretation = self.interpretation
        onwards = self.units.conversion(
            interpretation.understood[name], interpretation.takes[name], name in interpretation.differences
        )
        if level := interpretation.levels.get(name):
            return _apply_conversion(onwards, call(POWER, 10, call(DIVIDE, shown, level.per_decade)))
        return _apply_conversion(self.conversion_from_show_unit(name).followed_by(onwards), shown)

    def relation(self, ranges: Mapping[str, Range]) -> Relation:
        """Return the system of equations, ready to solve: in show units, with constants put in and these ranges."""
        values = self.show_unit_substitutions(self.quantities)
        equations = tuple(equation.substitute(values) for equation in self.interpretation.meant)
        variables = [name for name, quantity in self.quantities.items() if isinstance(quantity, Variable)]
        windows = {}
        for name, alone in names_only_in_sines(self.equations).items():
            measure = self.units.measure(self.quantities[name].show)
            if measure.bases == {"radian": 1} or (alone and not self.quantities[name].show):
                windows[name] = _PRINCIPAL[0] / measure.size, _PRINCIPAL[1] / measure.size
        return Relation(equations, tuple(variables), ranges, windows)

    def guesses(self) -> list[str]:
        """Return warnings on units that are unknown, and on those with several meanings that are converted."""
        pairs = []
        for name, quantity in self.quantities.items():
            pairs += [
                (quantity.show, quantity.unit),
                (self.interpretation.understood[name], self.interpretation.takes[name]),
            ]
            pairs += [(unit, quantity.show) for unit in getattr(quantity, "also", ())]
        return [
            *self.interpretation.warnings,
            *(guess for pair in pairs for guess in self.units.conversion_remarks(*pair)),
        ]


def _apply_conversion(conversion: Conversion, value: Expression) -> Expression:
    """Return the tree for value · factor + offset, without the parts that change nothing."""
    scaled = value if conversion.factor == 1 else call(MULTIPLY, value, conversion.factor)
    return call(ADD, scaled, conversion.offset) if conversion.offset else scaled


def _with_level_unit(quantity: Quantity) -> Quantity:
    """Return the variable or constant with its show unit copied to `unit`, if only the show unit is logarithmic (dB).

    A linear `unit` beside decibels says only how the equations take it.
    """
    is_mixed = level_of(quantity.show) and not level_of(quantity.unit)
    return quantity.model_copy(update={"unit": quantity.show}) if is_mixed else quantity


def _section(quantity: Quantity) -> str:
    """Return the section of a chart file in which the quantity stands: "constants" or "variables"."""
    return "constants" if isinstance(quantity, Constant) else "variables"


def _known_value(quantity: Quantity) -> float | None:
    """Return a constant's value, or a variable's typical one; None if it has none."""
    return quantity.value if isinstance(quantity, Constant) else getattr(quantity, "typical", None)
