"""The cells of a table. Each is its text; one that a workbook or a caller has typed as more than text says so."""

import unicodedata
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from abaque.errors import ChartError

MAX_CELLS = 5_000_000  # of a workbook
# What follows a number that is shown in thousands, millions or billions. Some are units elsewhere.
MULTIPLES = {1e3: ("k", "K", "M"), 1e6: ("M", "m", "MM", "mm", "mn"), 1e9: ("B", "b", "bn", "G")}


class NumberCell(str):
    """A true number: its point is a decimal point, whatever other cells hold."""

    __slots__ = ()


class PercentCell(NumberCell):
    """A number that is shown in per cent, as it is shown: 5%."""

    __slots__ = ()


class SuffixedCell(NumberCell):
    """A number whose format writes something after it, which may be a unit. Its text is the number as it is stored."""

    suffix: str
    shown: float  # the number before the suffix, not rounded


class ErrorCell(str):
    """An error such as #DIV/0!, or a formula, with its `=`, that was saved without a value."""

    __slots__ = ()

    @property
    def reason(self) -> str:
        """The message that says why the cell has no value, and what to do."""
        if self.startswith("="):
            return "its formula has no saved value; open the workbook in a spreadsheet and save it again"
        return f"the cell holds the error {self}; mend it in the spreadsheet"


def number_cell(digits: str) -> NumberCell:
    """Return the cell for a number as a workbook stores it, rounded to the 15 digits that spreadsheets show."""
    return NumberCell(f"{float(digits):.15g}")


def percent_cell(fraction: str) -> PercentCell:
    """Return the cell "5%" for a stored fraction "0.05"."""
    return PercentCell(f"{Decimal(number_cell(fraction)).scaleb(2):f}%")


def formatted_cell(digits: str, suffix: str, divisor: float) -> NumberCell:
    """Return the cell, a str of the stored number, for one that is shown divided by `divisor` with `suffix` after it.

    A suffix that may be a unit is kept as an attribute, with the number as shown. % is appended; a currency or the k of
    thousands is dropped.
    """
    suffix = suffix.strip()
    if suffix.count(")") > suffix.count("("):  # a negative number in brackets
        suffix = suffix.removesuffix(")").strip()
    if suffix == "%":
        return PercentCell(f"{number_cell(digits)}%")
    if all(unicodedata.category(sign) == "Sc" for sign in suffix) or suffix in MULTIPLES.get(divisor, ()):
        return number_cell(digits)
    cell = SuffixedCell(number_cell(digits))
    cell.suffix, cell.shown = suffix, float(digits) / divisor
    return cell


class Merge(NamedTuple):
    """Cells that are shown as one. Rows and columns count from 0."""

    rows: range
    columns: range


@dataclass
class WorkbookSheet:
    """One sheet of a workbook. It keeps only the cells that hold something, so a stray one far away costs nothing."""

    name: str
    rows: dict[int, dict[int, str]] = field(default_factory=dict)  # by row, then by column, both from 0
    merges: list[Merge] = field(default_factory=list)
    hidden: set[int] = field(default_factory=set)  # rows, by hand or by a filter


def require_few_cells(count: int) -> None:
    """Raise a ChartError if this count of cells is more than a workbook may have."""
    if count > MAX_CELLS:
        raise ChartError(f"the workbook has more than the limit of {MAX_CELLS:,} cells; save the table as CSV")
