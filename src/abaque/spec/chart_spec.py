"""A chart file with its formulas parsed and its ranges worked out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from abaque.errors import ChartError, listed, unknown
from abaque.formula.expression import Condition, Equation, Function, Name
from abaque.formula.relation import Relation
from abaque.spec.schema import ChartFile, Example, Quantity, Variable, in_language
from abaque.spec.unit_context import UnitContext
from abaque.units.dimensions.interpretation import UnitOverrides
from abaque.units.registry import Conversion, Units


@dataclass(frozen=True)
class Limit:
    """A limit of validity, or of the domain."""

    written: Condition  # in its subject's `unit`, or else in those that the equations take
    working: Condition  # in show units, with the constants put in
    text: str

    @property
    def subject(self) -> str | None:
        """The one name that it compares with plain numbers, if it is that simple."""
        named = [operand for operand in self.written.operands if operand.names]
        return named[0].name if len(named) == 1 and isinstance(named[0], Name) else None


@dataclass(frozen=True)
class Doubt:
    """Another way in which the user may have meant the equations to take some names."""

    kept: Mapping[str, str]  # their units as the chart takes them
    other: Mapping[str, str]
    kept_word: str  # "SI" or "typed", where that says it all
    other_word: str
    relation: Relation  # of the other reading
    reason: str  # a clause that says why; it may be empty


@dataclass(frozen=True)
class ChartSpec:
    file: ChartFile
    variables: Mapping[str, Variable]  # declared or not
    working: UnitContext
    overrides: UnitOverrides
    relation: Relation  # in show units, with the constants put in
    limits: tuple[Limit, ...]
    domain: tuple[Limit, ...]  # outside it nothing is drawn
    ranged: tuple[str, ...]  # whose ranges the user gave; the others follow from these
    doubts: tuple[Doubt, ...]
    guesses: tuple[str, ...]  # at units that have several meanings
    functions: Mapping[str, Function]  # a Python caller's own
    worked_case: bool = True  # a chart of several moves that has no example shows one of ours

    @property
    def units(self) -> Units:
        return self.working.units

    @property
    def written(self) -> tuple[Equation, ...]:
        """As they are printed: true with each name in the unit of `takes`."""
        return self.working.reading.printed

    @property
    def takes(self) -> Mapping[str, str]:
        return self.working.reading.takes

    @property
    def converted(self) -> dict[str, str]:
        return self.working.converted

    def conversion(self, name: str, source: str, target: str) -> Conversion:
        return self.units.conversion(source, target, name in self.working.reading.differences)

    def with_guesses(self, guesses: Iterable[str]) -> ChartSpec:
        return replace(self, guesses=tuple(dict.fromkeys([*self.guesses, *guesses])))

    @property
    def drawn(self) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.draw]

    def with_examples(self, examples: Sequence[Example]) -> ChartSpec:
        return replace(self, file=self.file.model_copy(update={"examples": tuple(examples)}), worked_case=False)

    def name_of(self, typed: str) -> str:
        """A quantity also answers to the symbol that the sheet prints for it."""
        quantities = self.working.quantities
        names = [typed] if typed in quantities else [name for name, q in quantities.items() if q.symbol == typed]
        if len(names) > 1:
            raise ChartError(f"the sheet prints {typed} for both {listed(names)}; write one of those")
        if not names:
            raise unknown("name", typed, quantities)
        return names[0]

    def quantity(self, name: str) -> Quantity:
        return self.working.quantities[self.name_of(name)]

    def described(self, name: str) -> str:
        """For messages: Q (flow, l/s)."""
        quantity = self.quantity(name)
        details = ", ".join(filter(None, (in_language(quantity.name, "en")[:40], quantity.show)))
        return f"{name} ({details})" if details else name
