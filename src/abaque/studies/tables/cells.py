"""The cells of a table. Each is its text; one that a workbook or a caller has typed as more than text says so."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from abaque.errors import ChartError

MAX_CELLS = 5_000_000  # of a workbook


class NumberCell(str):
    """A true number: its point is a decimal point, whatever other cells hold."""

    __slots__ = ()


class PercentCell(NumberCell):
    """A number that is shown in per cent, as it is shown: 5%."""

    __slots__ = ()


class ErrorCell(str):
    """An error such as #DIV/0!, or a formula, with its `=`, that was saved without a value."""

    __slots__ = ()

    @property
    def reason(self) -> str:
        if self.startswith("="):
            return "its formula has no saved value; open the workbook in a spreadsheet and save it again"
        return f"the cell holds the error {self}; mend it in the spreadsheet"


def number_cell(digits: str) -> NumberCell:
    return NumberCell(f"{float(digits):.15g}")


def percent_cell(fraction: str) -> PercentCell:
    """From 0.05 to 5%."""
    return PercentCell(f"{Decimal(number_cell(fraction)).scaleb(2):f}%")


class Merge(NamedTuple):
    """Cells that are shown as one. Rows and columns count from 0."""

    rows: range
    columns: range


@dataclass
class Sheet:
    """Only the cells that hold something, so that a stray one far away costs nothing."""

    name: str
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)


def require_few_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise ChartError(f"the workbook has more than the limit of {MAX_CELLS:,} cells; save the table as CSV")
