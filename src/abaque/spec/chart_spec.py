"""A chart file with its formulas parsed and its ranges worked out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from abaque.errors import ChartError, unknown
from abaque.formula.expression import Condition, Equation, Function, Name
from abaque.formula.relation import Relation
from abaque.formula.units import Units
from abaque.spec.schema import ChartFile, Example, Quantity, Variable, in_language


@dataclass(frozen=True)
class Limit:
    """A limit of validity."""

    written: Condition  # in the equations' units
    working: Condition  # in show units, with the constants put in
    text: str

    @property
    def subject(self) -> str | None:
        """The one name that it compares with plain numbers, if it is that simple."""
        named = [operand for operand in self.written.operands if operand.names]
        return named[0].name if len(named) == 1 and isinstance(named[0], Name) else None


@dataclass(frozen=True)
class ChartSpec:
    file: ChartFile
    variables: Mapping[str, Variable]  # declared or not
    units: Units
    written: tuple[Equation, ...]  # as the user gave them
    relation: Relation  # in show units, with the constants put in
    limits: tuple[Limit, ...]
    ranged: tuple[str, ...]  # whose ranges the user gave; the others follow from these
    warnings: tuple[str, ...]  # about units
    functions: Mapping[str, Function]  # a Python caller's own

    @property
    def drawn(self) -> list[str]:
        return [name for name, variable in self.variables.items() if variable.draw]

    def with_examples(self, examples: Sequence[Example]) -> ChartSpec:
        return replace(self, file=self.file.model_copy(update={"examples": tuple(examples)}))

    def quantity(self, name: str) -> Quantity:
        quantities: dict[str, Quantity] = {**self.variables, **self.file.constants}
        if name not in quantities:
            for key in (key for key, quantity in quantities.items() if quantity.symbol == name):
                raise ChartError(f"the sheet's {name} goes by the name {key}; write that")
            raise unknown("name", name, quantities)
        return quantities[name]

    def described(self, name: str) -> str:
        """For messages: Q (flow, l/s)."""
        quantity = self.quantity(name)
        details = ", ".join(filter(None, (in_language(quantity.name, "en")[:40], quantity.show)))
        return f"{name} ({details})" if details else name
