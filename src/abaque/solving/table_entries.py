"""The entries of a chart's tables: how a message names them, and which answers rest on a likely misprint."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array, Call, Expression, Name
from abaque.formula.numerals import brief_number, plain_number
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.discrete import choice_of
from abaque.spec.lookup_tables import table_calls

if TYPE_CHECKING:
    from abaque.tables.smoothing import TableFit


@dataclass(frozen=True)
class TableEntries:
    """The entries of a table that has `axes`, as one call in the equations looks them up. A row is one entry."""

    spec: ChartSpec
    call: Call

    @cached_property
    def fit(self) -> TableFit:
        """The smooth function that the entries stand for, with its misses."""
        from abaque.tables.smoothing import fit_table

        choices = tuple(
            index
            for index, argument in enumerate(self.call.arguments)
            if isinstance(argument, Name) and self.spec.quantity(argument.name).choices
        )
        return fit_table(self.spec.file.tables[self.call.function.name], choices)

    @property
    def unit(self) -> str:
        """The unit of the name that an equation sets equal to the call; "" if none does."""
        sides = (equation.left for equation in self.spec.printed_equations if equation.right == self.call)
        return next((self.spec.takes[side.name] for side in sides if isinstance(side, Name)), "")

    @property
    def misprinted_rows(self) -> list[int]:
        """The entries that stand far off a function which all the others follow."""
        return list(np.flatnonzero(self.fit.misprints).tolist())

    def with_unit(self, number: str) -> str:
        """Return a number with the unit of the entries."""
        return f"{number} {self.unit}".rstrip()

    def cite(self, row: int) -> str:
        """Return an entry for a message: "the entry 310 m at alt = 2000 ft, T = 20 °C"."""
        entries = self.fit.entries
        places = (
            self._cite_argument(argument, values[row])
            for argument, values in zip(self.call.arguments, entries.arguments, strict=True)
        )
        return f"the entry {self.with_unit(plain_number(entries.values[row]))} at {', '.join(places)}"

    def expected(self, row: int) -> str:
        """Return the value, with its unit, that the other entries suggest for this one."""
        return self.with_unit(brief_number(self.fit.entries.values[row] + self.fit.misses[row], 3))

    def in_show_units(self) -> dict[str, Array]:
        """Return the value of each argument for every entry; or nothing, unless all arguments are plain names."""
        spec, names = self.spec, [argument.name for argument in self.call.arguments if isinstance(argument, Name)]
        if len(names) < len(self.call.arguments):
            return {}
        return {
            name: spec.conversion(name, spec.takes[name], spec.quantity(name).show)(values)
            for name, values in zip(names, self.fit.entries.arguments, strict=True)
        }

    def _cite_argument(self, argument: Expression, value: float) -> str:
        """Return the value of an argument for a message: "alt = 2000 ft", or the bare number if it is no name."""
        if not isinstance(argument, Name):
            return plain_number(value)
        choice = choice_of(self.spec.quantity(argument.name), value)
        return f"{argument.name} = {choice or f'{plain_number(value)} {self.spec.takes[argument.name]}'.rstrip()}"


def cases_near_misprints(spec: ChartSpec, values: Mapping[str, Array]) -> Iterator[tuple[NDArray[np.bool_], str]]:
    """Yield for each likely misprint a mask of the cases that lie nearer to it than its neighbours do, and its text."""
    if spec.misprints:  # the spec of a sheet, which names them itself
        return
    known = {name: np.array(constant.value) for name, constant in spec.file.constants.items()} | dict(values)
    shape = np.shape(next(iter(values.values()), 0))
    for call in dict.fromkeys(table_calls(spec.printed_equations)):
        if not spec.file.tables[call.function.name].axes:
            continue
        table = TableEntries(spec, call)
        arguments = table.in_show_units() if table.misprinted_rows else {}
        for row in table.misprinted_rows if arguments else ():
            is_near = np.ones(shape, bool)
            for name, column in arguments.items():
                below = column[column < column[row]].max(initial=-np.inf)
                above = column[column > column[row]].min(initial=np.inf)
                is_near &= (below < known[name]) & (known[name] < above)
            yield is_near, f"{table.cite(row)}, which may be a misprint, as the others suggest {table.expected(row)}"
