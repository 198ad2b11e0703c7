"""The one reader of tables, as people and spreadsheets save them."""

import csv
import io
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from abaque.errors import ChartError, listed, place, quoted
from abaque.files.disk import read_text
from abaque.formula.expression import Array
from abaque.formula.quantity import parse_quantity, starts_with_number
from abaque.formula.units import Conversion, Units
from abaque.studies.tables.header import Column, columns_named, plain_width, units_in
from abaque.studies.tables.workbook import is_workbook, read_workbook

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Sequence[Any]]
Convert: TypeAlias = Callable[[str, str], Conversion]  # from one unit to another

MAX_BYTES = 200 * 1024 * 1024
_TITLE_ROWS = 30
_MOST_SHARE = 2  # a workbook keeps 200 % as 2; larger numbers were typed in per cent
_GROUPED = r"\s*[-+−]?[1-9][0-9]{{0,2}}{}[0-9]{{3}}(?![0-9.,])"  # 1,500 or 1.500: a decimal, or thousands
_NOTHING = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"}


@dataclass(frozen=True)
class Data:
    origin: str
    headers: Sequence[str]
    columns: Sequence[Sequence[str]]
    lines: Sequence[int]
    found: Mapping[str, tuple[int, str]]  # each wanted name's column, and the unit in its header
    faults: Mapping[int, str]  # rows that could not be split into columns
    decimal_mark: str  # as far as the file shows it; "?" where either could group thousands
    loose: Sequence[str] = ()  # names whose column is headed in another case or spacing
    formats_percent: bool = False
    notes: list[str] = field(default_factory=list)  # what was guessed; reading a column may add to them

    def numbers(self, name: str, convert: Convert, default_unit: str) -> tuple[Array, dict[int, str]]:
        """In the header's unit, or else the default: NaN for an empty cell, and a reason for each bad one."""
        unit = self.found[name][1] or default_unit
        values, faults = self._parsed(name, convert, unit)
        if self.formats_percent and unit.startswith("%") and 0 < np.nanmax(np.abs(values), initial=0) <= _MOST_SHARE:
            self.notes.append(f"the cells of {name} are taken as formatted in per cent, so that 0.05 is 5 %")
            return 100 * values, faults
        return values, faults

    def looked_up(self, name: str, value_of: Callable[[str], float]) -> tuple[Array, dict[int, str]]:
        """As `numbers`, for a column of few different words."""
        cells = self.columns[self.found[name][0]]
        values, reasons = {}, {}
        for cell in set(cells):
            try:
                values[cell] = value_of(cell)
            except ChartError as error:
                reasons[cell] = "" if cell.strip().casefold() in _NOTHING else str(error)
        faults = {row: reasons[cell] for row, cell in enumerate(cells) if reasons.get(cell)}
        return np.array([values.get(cell, np.nan) for cell in cells]), faults

    def _parsed(self, name: str, convert: Convert, unit: str) -> tuple[Array, dict[int, str]]:
        cells = self.columns[self.found[name][0]]
        if self.decimal_mark == "." and "_" not in "".join(cells):
            try:
                values = np.array(cells, float)
                if np.isfinite(values).all():
                    return values, {}
            except ValueError:
                pass
        values, faults = np.full(len(cells), np.nan), {}
        for row, cell in enumerate(cells):
            if cell.strip().casefold() not in _NOTHING:
                try:
                    value, own = parse_quantity(self._unambiguous(cell))
                    values[row] = convert(own, unit)(value) if own else value
                    self._note(own, unit)
                except ChartError as error:
                    faults[row] = f"{name}: {error}"
        return values, faults

    def complete(self, name: str, convert: Convert, unit: str) -> Array:
        """In `unit`. Every cell must hold a number."""
        values, faults = self.numbers(name, convert, unit)
        faults = (
            {int(row): f"{name} is empty; fill it in or remove the row" for row in np.flatnonzero(np.isnan(values))}
            | faults
            | dict(self.faults)
        )
        if faults:
            with place(self.origin):
                raise ChartError(f"line {self.lines[min(faults)]}: {faults[min(faults)]}")
        return np.asarray(self.conversion(name, convert, unit)(values))

    def conversion(self, name: str, convert: Convert, unit: str) -> Conversion:
        """From the header's unit."""
        index, own = self.found[name]
        with place(self.origin), place(f"column {quoted(self.headers[index])}"):
            self._note(own or unit, unit)
            return convert(own or unit, unit)

    def _note(self, source: str, target: str) -> None:
        if source and source != target:
            self.notes.extend(guess for guess in Units().guesses(source, target) if guess not in self.notes)

    def _unambiguous(self, cell: str) -> str:
        text = plain_width(cell)
        if self.decimal_mark != "." and re.match(_GROUPED.format(r"\."), text):
            raise ChartError(f"{quoted(cell)} is ambiguous: the point may group thousands; remove it, or write a comma")
        return text.replace(",", ".") if self.decimal_mark == "," and re.match(_GROUPED.format(","), text) else text


def read_data(source: Source, aliases: Mapping[str, Sequence[str]]) -> Data:
    """The header is the row that names most of the wanted columns, each by its name or one of its aliases."""
    if isinstance(source, Mapping):
        if len({len(column) for column in source.values()}) > 1:
            raise ChartError("the columns differ in length; give them one")
        rows = [
            list(map(str, source)),
            *(["" if c is None else str(c) for c in row] for row in zip(*source.values(), strict=True)),
        ]
        return _data("", rows, range(1, len(rows) + 1), ",", aliases)
    origin = os.fspath(source)
    with place(origin):
        if is_workbook(Path(source)):
            return _from_workbook(Path(source), aliases)
        text = read_text(Path(source), MAX_BYTES)
        try:
            delimiter = max(
                ",;\t|",
                key=lambda d: max(
                    (
                        len(columns_named(row, aliases)) * 1000 + len(row)
                        for row in islice(_reader(text[:65536], d), _TITLE_ROWS)
                    ),
                    default=0,
                ),
            )
            reader = _reader(text, delimiter, strict=True)
            numbered = [(reader.line_num, row) for row in reader if _has_data(row)]
        except csv.Error as error:
            raise ChartError(f"not a table: {error}; check its quotes") from None
        return _data(origin, [row for _, row in numbered], [line for line, _ in numbered], delimiter, aliases)


def _is_comment(row: Sequence[str]) -> bool:
    """Not a row that merely starts with #N/A, or with a name such as # 12."""
    return row[0].startswith("# ") and not any(map(starts_with_number, row[1:]))


def _reader(text: str, delimiter: str, strict: bool = False) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _from_workbook(path: Path, aliases: Mapping[str, Sequence[str]]) -> Data:
    """From the sheet that names most of the columns."""
    book = read_workbook(path, MAX_BYTES)
    named = {name: max(_counts(rows, aliases), default=0) for name, rows in book.sheets.items()}
    best = [name for name, count in named.items() if count == max(named.values())]
    numbered = [(line, row) for line, row in enumerate(book.sheets[best[0]] if best else [], 1) if _has_data(row)]
    data = _data(os.fspath(path), [row for _, row in numbered], [line for line, _ in numbered], ",", aliases)
    notes = (
        [f"only the sheet {quoted(best[0])} was read; {listed(map(quoted, best[1:]))} would serve too"]
        if best[1:]
        else []
    )
    return replace(data, formats_percent=book.formats_percent, notes=notes)


def _has_data(row: Sequence[str]) -> bool:
    return bool("".join(row).strip()) and not _is_comment(row)


def _counts(rows: Iterable[Sequence[str]], aliases: Mapping[str, Sequence[str]]) -> list[int]:
    """How many of the wanted columns each of the first rows names."""
    return [len({column.name for column in columns_named(row, aliases)}) for row in islice(rows, _TITLE_ROWS)]


def _with_units(headers: Sequence[str], units: Sequence[str], columns: Sequence[Column]) -> list[str]:
    stated = {column.place: column.unit for column in columns if column.unit}
    merged = list(headers)
    for index, unit in enumerate(units[: len(headers)]):
        if unit and stated.get(index, unit) != unit:
            raise ChartError(f"the column {quoted(headers[index])} has {quoted(unit)} under it; give it one unit")
        merged[index] += f" ({unit})" if unit and index not in stated else ""
    return merged


def _data(
    origin: str, rows: list[list[str]], lines: Sequence[int], delimiter: str, aliases: Mapping[str, Sequence[str]]
) -> Data:
    counts = _counts(rows, aliases)
    if not any(counts):
        raise ChartError(f"no row names a column {listed(aliases, 'or')}; add a header")
    start = counts.index(max(counts))
    headers = [" ".join(cell.split()) for cell in rows[start]]
    while not headers[-1]:
        headers.pop()
    if units := start + 1 < len(rows) and units_in(rows[start + 1], columns_named(headers, aliases)):
        headers, start = _with_units(headers, units, columns_named(headers, aliases)), start + 1
    named, body = columns_named(headers, aliases), rows[start + 1 :]
    found: dict[str, tuple[int, str]] = {}
    for name, index, unit, _ in named:
        if name in found:
            both = listed(quoted(headers[column]) for column in (found[name][0], index))
            raise ChartError(f"the columns {both} are both {name}; rename one")
        found[name] = index, unit
    if not body:
        raise ChartError("there are no rows under the header")
    width, faults = len(headers), {}
    for number, row in enumerate(body):
        if len(row) != width:
            if "".join(row[width:]).strip():
                faults[number] = "more cells than the header has; with decimal commas, separate columns by semicolons"
            body[number] = (row + [""] * width)[:width]
    columns = list(zip(*body, strict=True))
    mark = _decimal_mark("\n".join("\n".join(columns[index]) for index, _ in found.values()), delimiter)
    return Data(
        origin, headers, columns, lines[start + 1 :], found, faults, mark, [c.name for c in named if not c.exact]
    )


def _decimal_mark(numbers: str, delimiter: str) -> str:
    """Told by numbers whose last mark cannot be grouping thousands."""

    def shown(mark: str) -> bool:
        pattern = rf"(?m)[{mark}](?:[0-9]{{1,2}}|[0-9]{{4,}})(?![0-9.,])|(?:^\s*[-+−]?0?|[0-9]{{4}})[{mark}][0-9]"
        return mark in numbers and re.search(pattern, numbers) is not None

    comma, point = shown(","), shown(".")
    return "," if comma and not point else "?" if comma or (delimiter == ";" and not point and "." in numbers) else "."
