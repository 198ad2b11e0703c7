"""Rows under a header, and the numbers in their cells."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from abaque.errors import ChartError, error_prefix, quoted
from abaque.formula.expression import Array
from abaque.tables.cells import ErrorCell, NumberCell, PercentCell, SuffixedCell
from abaque.tables.header import plain_width
from abaque.units.quantity import Expected, parse_quantity
from abaque.units.registry import Conversion, Units

Convert: TypeAlias = Callable[[str, str], Conversion]  # from one unit to another

_GROUPED = r"\s*[-+−]?[1-9][0-9]{{0,2}}{}[0-9]{{3}}(?![0-9.,])"  # 1,500 or 1.500: a decimal, or thousands
# After a number these may mean thousands, millions, times, or degrees of any kind.
_HARDLY_UNITS = ("k", "K", "M", "B", "bn", "x", "°", "º")
_NOTHING = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}


def is_missing(cell: str) -> bool:
    """Return whether the cell is empty, or says that it has no value, as "n/a" does. An error is not missing."""
    return cell.strip().casefold() in _NOTHING and not isinstance(cell, ErrorCell)


@lru_cache(256)
def _is_physical(unit: str) -> bool:
    """Return whether the text is a known unit, and no ratio, count or currency."""
    measure = Units().measure(unit) if unit else None
    return measure is not None and bool(measure.bases) and not measure.labels


@dataclass(frozen=True)
class DataTable:
    """The cells of a table as text, column by column, with which column holds each wanted name."""

    origin: str  # the file's path, for messages; "" for a dict
    headers: Sequence[str]
    columns: Sequence[Sequence[str]]
    lines: Sequence[int]  # for each row, its line in the file, from 1
    named_columns: Mapping[str, tuple[int, str]]  # each wanted name's column, and the unit in its header
    faults: Mapping[int, str]  # rows that could not be split into columns
    decimal_mark: str  # as far as the file shows it; "?" where either could group thousands
    loosely_matched: Sequence[str] = ()  # names whose column is headed in another case or spacing
    thousands_mark: str = ""  # where the file shows one beyond doubt
    notes: list[str] = field(default_factory=list)  # what was guessed; reading a column may add to them
    hidden: Collection[int] = ()  # the lines that the workbook does not show

    def numbers(
        self, name: str, convert: Convert, default_unit: str, notation: str = ""
    ) -> tuple[Array, dict[int, str]]:
        """Return (the numbers of a name's column, the reason for each bad cell by its row).

        They are in the header's unit, or else in the default. An empty or bad cell gives NaN.
        """
        index, unit = self.named_columns[name]
        cells = self.columns[index]
        if self.decimal_mark == "." and "_" not in "".join(cells) and SuffixedCell not in set(map(type, cells)):
            with suppress(ValueError):
                values = np.array(cells, float)
                if np.isfinite(values).all():
                    return values, {}
        values, faults = np.full(len(cells), np.nan), {}
        for row, cell in enumerate(cells):
            if not is_missing(cell):
                try:
                    values[row] = self._cell_number(cell, convert, unit or default_unit, notation)
                except ChartError as error:
                    faults[row] = f"{name}: {error}"
        return values, faults

    def _cell_number(self, cell: str, convert: Convert, unit: str, notation: str) -> float:
        """Return one cell's number in `unit`, or raise a ChartError if it holds none."""
        if isinstance(cell, ErrorCell):
            raise ChartError(cell.reason)
        if isinstance(cell, SuffixedCell):
            return self._suffixed_number(cell, convert, unit)
        value, cell_unit = parse_quantity(
            cell if isinstance(cell, NumberCell) else self._resolve_separators(cell), Expected(unit, notation)
        )
        if cell_unit == "%" and unit.startswith("%"):  # a rate in %/year is shown as 5% too
            return value
        if isinstance(cell, PercentCell) and not unit:
            return value / 100
        self._note_guesses(cell_unit, unit)
        return float(convert(cell_unit, unit)(value)) if cell_unit else value

    def _suffixed_number(self, cell: SuffixedCell, convert: Convert, unit: str) -> float:
        """Return the number in a workbook's cell converted to `unit`, from the unit that its format shows, as in 4 cm.

        If the text after the number is no unit, return the stored number unchanged.
        """
        words = cell.suffix.split()
        is_unit = _is_physical(cell.suffix) and cell.suffix not in _HARDLY_UNITS
        # A remark may follow the unit, as in 4 cm max.
        fewest_words = len(words) if is_unit else 1
        for count in range(len(words), fewest_words - 1, -1):
            shown_unit = " ".join(words[:count])
            with suppress(ChartError):
                value = float(convert(shown_unit, unit)(cell.shown))
                self._note_guesses(shown_unit, unit)
                return value
        if is_unit and _is_physical(unit):
            raise ChartError(
                f"the cell is shown in {quoted(cell.suffix)}, which does not convert to {quoted(unit)}; mend its format"
            )
        note = f"cells that are shown in {quoted(cell.suffix)} are read as bare numbers; give their column a unit"
        if is_unit and not unit and note not in self.notes:
            self.notes.append(note)
        return float(cell)

    def without_rows(self, rows: Collection[int]) -> "DataTable":
        """Return a copy without the rows that have these indices."""
        kept = [row for row in range(len(self.lines)) if row not in rows]
        return replace(
            self,
            columns=[[column[row] for row in kept] for column in self.columns],
            lines=[self.lines[row] for row in kept],
            faults={new: self.faults[old] for new, old in enumerate(kept) if old in self.faults},
        )

    def look_up_column(self, name: str, value_of: Callable[[str], float]) -> tuple[Array, dict[int, str]]:
        """Return (the value of each cell in a name's column, the reason for each bad cell by its row).

        `value_of` is asked once for each different text. A cell that it refuses gives NaN.
        """
        cells = self.columns[self.named_columns[name][0]]
        values, reasons = {}, {}
        for cell in set(cells):
            try:
                values[cell] = value_of(cell)
            except ChartError as error:
                reasons[cell] = "" if cell.strip().casefold() in _NOTHING else str(error)
        faults = {row: reasons[cell] for row, cell in enumerate(cells) if reasons.get(cell)}
        faults |= {row: f"{name}: {cell.reason}" for row, cell in enumerate(cells) if isinstance(cell, ErrorCell)}
        return np.array([values.get(cell, np.nan) for cell in cells]), faults

    def complete_column(self, name: str, convert: Convert, unit: str, notation: str = "") -> Array:
        """Return a name's column in `unit`, or raise a ChartError for the first row that is bad or empty."""
        values, faults = self.numbers(name, convert, unit, notation)
        faults = (
            {int(row): f"{name} is empty; fill it in or remove the row" for row in np.flatnonzero(np.isnan(values))}
            | faults
            | dict(self.faults)
        )
        if faults:
            with error_prefix(self.origin):
                raise ChartError(f"line {self.lines[min(faults)]}: {faults[min(faults)]}")
        return np.asarray(self.conversion(name, convert, unit)(values))

    def conversion(self, name: str, convert: Convert, unit: str) -> Conversion:
        """Return the factor and offset from the unit in a column's header to `unit`.

        Any guess about a unit goes into `notes`.
        """
        index, header_unit = self.named_columns[name]
        with error_prefix(self.origin), error_prefix(f"column {quoted(self.headers[index])}"):
            self._note_guesses(header_unit or unit, unit)
            return convert(header_unit or unit, unit)

    def _note_guesses(self, source: str, target: str) -> None:
        """Add to the table's `notes` a warning for each guess in this conversion, such as which gallon."""
        if source and source != target:
            self.notes.extend(guess for guess in Units().conversion_remarks(source, target) if guess not in self.notes)

    def _resolve_separators(self, cell: str) -> str:
        """Return the cell's text with a number such as 1,500 made 1500 or 1.500, as the file's other numbers suggest.

        Raises a ChartError for a 1.500 that may be either.
        """
        text = plain_width(cell)
        if self.thousands_mark and re.match(_GROUPED.format(re.escape(self.thousands_mark)), text):
            return text.replace(self.thousands_mark, "", 1)
        if self.decimal_mark != "." and re.match(_GROUPED.format(r"\."), text):
            raise ChartError(f"{quoted(cell)} is ambiguous: the point may group thousands; remove it, or write a comma")
        return text.replace(",", ".") if self.decimal_mark == "," and re.match(_GROUPED.format(","), text) else text
