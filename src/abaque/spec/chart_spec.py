"""A chart file with its formulas parsed and its ranges worked out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from abaque.errors import ChartError, join_names, unknown_name_error
from abaque.formula.expression import Call, Condition, Equation, Function, Name
from abaque.formula.relation import Relation
from abaque.spec.schema import ChartFile, Example, Quantity, Variable, in_language
from abaque.spec.unit_context import UnitContext
from abaque.units.dimensions.interpretation import UnitOverrides
from abaque.units.registry import Conversion, Units

_LONGEST_DESCRIPTION = 40  # letters of a quantity's name in a message, which may list several on one line


@dataclass(frozen=True)
class Limit:
    """A limit of validity, or of the domain."""

    written: Condition  # in its subject's `unit`, or else in those that the equations take
    in_show_units: Condition  # in show units, with the constants put in
    text: str

    @property
    def subject(self) -> str | None:
        """The one name that this comparison bounds by plain numbers: "D" for 0.01 <= D <= 1.

        None for x < y or 2*D < 1.
        """
        named = [operand for operand in self.written.operands if operand.names]
        return named[0].name if len(named) == 1 and isinstance(named[0], Name) else None


@dataclass(frozen=True)
class Doubt:
    """Another way in which the user may have meant the equations to take some names."""

    kept: Mapping[str, str]  # their units as the chart takes them
    other: Mapping[str, str]  # their units in the alternative
    kept_word: str  # "SI" or "typed", where that says it all
    other_word: str
    relation: Relation  # with the other units
    reason: str  # a clause that says why; it may be empty


@dataclass(frozen=True)
class TableMiss:
    """How far the smooth function that a chart draws is from the entries of its table."""

    size: float  # at most
    unit: str
    is_rounding: bool  # the rounding of the entries explains it
    tolerance: float  # mm that this rounding is worth on a scale


@dataclass(frozen=True, eq=False)
class ChartSpec:
    """All that is known of a chart before it is drawn: its file, its units, and the relation that solves it."""

    file: ChartFile
    variables: Mapping[str, Variable]  # declared or not
    unit_context: UnitContext
    overrides: UnitOverrides
    relation: Relation  # in show units, with the constants put in
    limits: tuple[Limit, ...]
    domain: tuple[Limit, ...]  # outside it nothing is drawn
    names_with_given_range: tuple[str, ...]  # whose ranges the user gave; the others follow from these
    doubts: tuple[Doubt, ...]
    guesses: tuple[str, ...]  # warnings on units that are unknown or have several meanings
    functions: Mapping[str, Function]  # those that a Python caller passed as equations
    worked_case: bool = True  # a chart of several moves that has no example shows one of ours
    table_misses: tuple[TableMiss, ...] = ()  # where it is drawn with smooth functions in the place of tables
    misprints: tuple[Mapping[str, float], ...] = ()  # the arguments, in show units, of entries that are in doubt

    @property
    def units(self) -> Units:
        """The object that reads and converts units, which knows those that the chart defines as well as the usual."""
        return self.unit_context.units

    @property
    def printed_equations(self) -> tuple[Equation, ...]:
        """The equations as the sheet prints them. They hold with each name in the unit that `takes` gives for it."""
        return self.unit_context.interpretation.printed

    @property
    def takes(self) -> Mapping[str, str]:
        """For each variable and constant, the unit in which the equations take it.

        That may differ from its show unit.
        """
        return self.unit_context.interpretation.takes

    @property
    def converted_units(self) -> dict[str, str]:
        """For each name that we convert unasked before the equations take it, the unit that it is converted to."""
        return self.unit_context.converted_units

    def conversion(self, name: str, source: str, target: str) -> Conversion:
        """Return the factor and offset that turn a name's values from the unit `source` into `target`.

        There is no offset if the name is a difference of temperatures.
        """
        return self.units.conversion(source, target, name in self.unit_context.interpretation.differences)

    def with_guesses(self, guesses: Iterable[str]) -> ChartSpec:
        """Return a copy of the chart's description with these warnings about guessed units added, each once."""
        return replace(self, guesses=tuple(dict.fromkeys([*self.guesses, *guesses])))

    @property
    def drawn_names(self) -> list[str]:
        """The names of the variables that the chart shows, which leaves out those with `draw = false`."""
        return [name for name, variable in self.variables.items() if variable.draw]

    @property
    def is_one_table(self) -> bool:
        """Whether its only equation looks a name up in a table that has `axes`, by other names as they are."""
        equation, *others = self.printed_equations
        lookup = equation.right
        if others or not isinstance(equation.left, Name) or not isinstance(lookup, Call):
            return False
        table = self.file.tables.get(lookup.function.name)
        return bool(table and table.axes) and all(isinstance(argument, Name) for argument in lookup.arguments)

    @property
    def data_limits(self) -> tuple[Limit, ...]:
        """Those limits that the ends and gaps of its tables set, outside which there are no data."""
        return tuple(limit for limit in self.limits if limit.text not in self.file.valid)

    def with_examples(self, examples: Sequence[Example]) -> ChartSpec:
        """Return a copy of the chart's description with just these worked examples.

        If there are none, none is made up.
        """
        return replace(self, file=self.file.model_copy(update={"examples": tuple(examples)}), worked_case=False)

    def resolve_name(self, typed: str) -> str:
        """Return the name in the equations for a typed name or printed symbol, or raise a ChartError."""
        quantities = self.unit_context.quantities
        names = [typed] if typed in quantities else [name for name, q in quantities.items() if q.symbol == typed]
        if len(names) > 1:
            raise ChartError(f"the sheet prints {typed} for both {join_names(names)}; write one of those")
        if not names:
            raise unknown_name_error("name", typed, quantities)
        return names[0]

    def quantity(self, name: str) -> Quantity:
        """Return the variable or constant with this name or printed symbol."""
        return self.unit_context.quantities[self.resolve_name(name)]

    def describe(self, name: str) -> str:
        """Return the name with its description and show unit, for messages: Q (flow, l/s)."""
        quantity = self.quantity(name)
        details = ", ".join(filter(None, (in_language(quantity.name, "en")[:_LONGEST_DESCRIPTION], quantity.show)))
        return f"{name} ({details})" if details else name
