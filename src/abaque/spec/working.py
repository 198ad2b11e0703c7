"""From the units that a chart shows to those that its equations take."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from abaque.dimensions.angles import only_in_sines
from abaque.dimensions.stage import Interpretation, Said, Typed, interpret
from abaque.errors import place
from abaque.formula.expression import ADD, MULTIPLY, Equation, Expression, Name, Number, call
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.formula.units import Conversion, Units
from abaque.spec.schema import Constant, Quantity, Variable

_PRINCIPAL = (-math.pi / 2, math.pi)  # holds the principal value of each inverse sine, and the 150° beside 30°


@dataclass(frozen=True)
class Working:
    """A chart's equations and quantities, with what the user has said of their units."""

    equations: Sequence[Equation]
    quantities: Mapping[str, Quantity]
    units: Units
    said: Said
    reading: Interpretation

    @classmethod
    def of(cls, equations: Sequence[Equation], quantities: Mapping[str, Quantity], units: Units, said: Said) -> Working:
        """A name without a unit gets one where the answers would mislead without it."""
        for name, quantity in quantities.items():
            with place(f"{_section(quantity)}.{name}.show"):
                units.conversion(quantity.show, quantity.unit)
        values = {name: value for name, quantity in quantities.items() if (value := _value(quantity)) is not None}
        typed = Typed({n: q.unit for n, q in quantities.items()}, {n: q.show for n, q in quantities.items()}, values)
        reading = interpret(equations, typed, said, units)
        labelled = {
            name: q if q.unit else q.model_copy(update=dict.fromkeys(("unit", "show"), reading.understood[name]))
            for name, q in quantities.items()
        }
        return cls(equations, labelled, units, said, reading)

    def taking(self, names: Mapping[str, str]) -> Working:
        said = replace(self.said, names={**self.said.names, **names})
        return Working.of(self.equations, self.quantities, self.units, said)

    @property
    def converted(self) -> dict[str, str]:
        """The names that the equations take in another unit than their own, although nobody said so."""
        unsaid = self.reading.takes.keys() - self.said.names.keys() if not self.said.every else set()
        return {n: unit for n, unit in self.reading.takes.items() if n in unsaid and unit != self.reading.understood[n]}

    def to_unit(self, name: str) -> Conversion:
        quantity = self.quantities[name]
        return self.units.conversion(quantity.show, quantity.unit, name in self.reading.differences)

    def to_taken(self, name: str) -> Conversion:
        reading = self.reading
        onwards = self.units.conversion(reading.understood[name], reading.takes[name], name in reading.differences)
        return self.to_unit(name).then(onwards)

    def in_show_units(self, conversions: Mapping[str, Conversion]) -> dict[str, Expression]:
        """What each name stands for, with the constants put in."""
        values: dict[str, Expression] = {}
        for name, conversion in conversions.items():
            quantity = self.quantities[name]
            if isinstance(quantity, Constant):
                values[name] = Number(conversion(quantity.value))
                continue
            scaled = Name(name) if conversion.factor == 1 else call(MULTIPLY, Name(name), conversion.factor)
            values[name] = call(ADD, scaled, conversion.offset) if conversion.offset else scaled
        return values

    def relation(self, ranges: Mapping[str, Range]) -> Relation:
        values = self.in_show_units({name: self.to_taken(name) for name in self.quantities})
        equations = tuple(equation.substitute(values) for equation in self.reading.meant)
        variables = [name for name, quantity in self.quantities.items() if isinstance(quantity, Variable)]
        windows = {}
        for name, alone in only_in_sines(self.equations).items():
            measure = self.units.measure(self.quantities[name].show)
            if measure.bases == {"radian": 1} or (alone and not self.quantities[name].show):
                windows[name] = _PRINCIPAL[0] / measure.size, _PRINCIPAL[1] / measure.size
        return Relation(equations, tuple(variables), ranges, windows)

    def guesses(self) -> list[str]:
        """Of the units with several meanings that are converted."""
        pairs = []
        for name, quantity in self.quantities.items():
            pairs += [(quantity.show, quantity.unit), (self.reading.understood[name], self.reading.takes[name])]
            pairs += [(unit, quantity.show) for unit in getattr(quantity, "also", ())]
        return [guess for pair in pairs for guess in self.units.guesses(*pair)]


def _section(quantity: Quantity) -> str:
    return "constants" if isinstance(quantity, Constant) else "variables"


def _value(quantity: Quantity) -> float | None:
    return quantity.value if isinstance(quantity, Constant) else getattr(quantity, "typical", None)
