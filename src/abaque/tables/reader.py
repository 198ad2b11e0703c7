"""The one reader of tables, as people and spreadsheets save them."""

import csv
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, replace
from itertools import combinations, islice
from pathlib import Path
from typing import Any, TypeAlias

from abaque.errors import ChartError, error_prefix, join_names, quoted
from abaque.files.disk import read_text
from abaque.spec.values import is_gap
from abaque.tables.cells import NumberCell, WorkbookSheet, require_few_cells
from abaque.tables.data import DataTable
from abaque.tables.header import Column, columns_named, read_unit_row
from abaque.tables.workbook import is_workbook, read_workbook
from abaque.units.quantity import starts_with_number

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Sequence[Any]]
Aliases: TypeAlias = Mapping[str, Sequence[str]]
NumberedRow: TypeAlias = tuple[int, list[str]]  # a row with the number of its line

MAX_BYTES = 200 * 1024 * 1024
_TITLE_ROWS = 30  # rows at the top in which the header is looked for
_FEWEST_NUMBERS = 4  # on a sheet that may hold a table
_SNIFFED = 65536  # characters from which the delimiter is told


@dataclass(frozen=True)
class _TableHead:
    """A table's headers, the wanted columns among them, and how many rows come before the data."""

    headers: Sequence[str]
    named: Sequence[Column]
    rows: int  # with any titles above it and units under it


def read_data(source: Source, aliases: Aliases) -> DataTable:
    """Return a table's cells as text, from a file or a dict of columns, with the column and unit of each wanted name.

    The header is the row with most of the wanted names, which are the keys of `aliases`, or their aliases.
    """
    (whole,) = read_pieces(source, aliases, None)
    return whole


def read_pieces(source: Source, aliases: Aliases, size: int | None) -> Iterator[DataTable]:
    """Yield a text file's table in pieces of `size` rows.

    A workbook, a dict or a size of None gives one piece. A file that is no table is refused before its first piece.
    """
    source = source if isinstance(source, Mapping) else as_source(source)  # here a column may be any iterable
    if isinstance(source, Mapping):
        rows = _dict_rows(source)
        yield from _split_into_pieces("", lambda: rows, ",", aliases, None)
        return
    with error_prefix(os.fspath(source)):
        if is_workbook(Path(source)):
            yield _read_best_sheet(os.fspath(source), aliases)
        else:
            yield from _read_text_pieces(os.fspath(source), aliases, size)


def as_source(table: Any) -> Source:
    """Return a path or a dict of columns as it is, and a DataFrame as a dict; or raise a ChartError.

    A DataFrame's index is a column if it has a name, or if the headings are values, as in a pivot table.
    """
    if isinstance(table, str | os.PathLike):
        return table
    if isinstance(table, Mapping):
        if not all(isinstance(column, Sized) and not isinstance(column, str) for column in table.values()):
            raise ChartError("expected a list of values for each column")
        return table
    if not hasattr(table, "columns"):
        raise ChartError(f"expected a path, a DataFrame or a dict of columns, not {quoted(table)}")
    if len(set(table.columns)) < len(table.columns):
        raise ChartError("several columns have one heading; give each a name of its own")
    columns = {str(heading): list(table[heading]) for heading in table.columns}
    if not hasattr(table, "index"):
        return columns
    is_pivoted = table.columns.name is not None or all(map(starts_with_number, columns))
    headings = [str(name or "") for name in table.index.names]
    if not is_pivoted and not all(headings):
        return columns
    if is_pivoted:
        headings[-1] += f" \\ {table.columns.name or ''}"
    return {heading: list(table.index.get_level_values(level)) for level, heading in enumerate(headings)} | columns


def read_rows(source: Source) -> tuple[str, list[NumberedRow], str, list[str]]:
    """Return all rows of a table whose headings are not known beforehand: (its path, rows, delimiter, warnings).

    Of a workbook, the sheet with the most numbers is read.
    """
    if isinstance(source, Mapping):
        return "", _dict_rows(source), ",", []
    origin = os.fspath(source)
    with error_prefix(origin):
        if is_workbook(Path(origin)):
            return origin, *_fullest_sheet(origin)
        text = read_text(Path(origin), MAX_BYTES)
        try:
            delimiter = _evenest_delimiter(text)
            reader = _csv_reader(text, delimiter, strict=True)
            return origin, [(reader.line_num, row) for row in reader if _has_data(row)], delimiter, []
        except csv.Error as error:
            raise ChartError(f"not a table: {error}; check its quotes") from None


def table_under_header(origin: str, rows: Sequence[NumberedRow], delimiter: str, aliases: Aliases) -> DataTable:
    """Return rows that have been read already as a table, as `read_data` would."""
    (whole,) = _split_into_pieces(origin, lambda: rows, delimiter, aliases, None)
    return whole


def _dict_rows(columns: Mapping[str, Sequence[Any]]) -> list[NumberedRow]:
    """Return a dict of columns as numbered rows of cells, under a header."""
    if len({len(column) for column in columns.values()}) > 1:
        raise ChartError("the columns differ in length; give them one")
    body = (list(map(_to_cell, row)) for row in zip(*columns.values(), strict=True))
    return list(enumerate([list(map(str, columns)), *body], 1))


def _evenest_delimiter(text: str) -> str:
    """Return the first of tab, semicolon and bar that splits most rows; or else the comma, which may be decimal too."""
    for delimiter in "\t;|":
        widths = [len(row) for row in _csv_reader(text[:_SNIFFED], delimiter) if _has_data(row)]
        if 2 * sum(width > 1 for width in widths) > len(widths):
            return delimiter
    return ","


def _fullest_sheet(origin: str) -> tuple[list[NumberedRow], str, list[str]]:
    """Return the rows of the workbook's sheet that has the most numbers, a delimiter, and warnings on other sheets."""

    def count_numbers(sheet: WorkbookSheet) -> int:
        return sum(isinstance(cell, NumberCell) for row in sheet.rows.values() for cell in row.values())

    sheets = sorted(read_workbook(Path(origin), MAX_BYTES), key=count_numbers, reverse=True)
    best, *others = sheets or [WorkbookSheet("")]
    require_few_cells(sum(max(row, default=0) + 1 for row in best.rows.values()))
    names = [quoted(sheet.name) for sheet in others if count_numbers(sheet) >= _FEWEST_NUMBERS]
    notes = [f"only the sheet {quoted(best.name)} was read, and not {join_names(names)}"] if names else []
    if best.hidden:
        notes.append("hidden rows are read too; delete those that do not belong to the table")
    return list(_sheet_rows(best)), ",", notes


def _to_cell(value: object) -> str:
    """Return a Python value as a table's cell: a NumberCell for a float, "" for a missing value, else its text."""
    if isinstance(value, float):
        return NumberCell(value)
    return "" if value is None or is_gap(value) else str(value)


def _read_text_pieces(origin: str, aliases: Aliases, size: int | None) -> Iterator[DataTable]:
    """Yield the table of the text file `origin` in pieces of `size` rows, with the delimiter that suits it best."""
    text = read_text(Path(origin), MAX_BYTES)

    def suitability(delimiter: str) -> tuple[int, int]:
        rows = islice(_csv_reader(text[:_SNIFFED], delimiter), _TITLE_ROWS)
        return max(((len(columns_named(row, aliases)), len(row)) for row in rows), default=(0, 0))

    def numbered() -> Iterator[NumberedRow]:
        reader = _csv_reader(text, delimiter, strict=True)
        return ((reader.line_num, row) for row in reader if _has_data(row))

    try:
        delimiter = max(",;\t|", key=suitability)
        yield from _split_into_pieces(origin, numbered, delimiter, aliases, size)
    except csv.Error as error:
        raise ChartError(f"not a table: {error}; check its quotes") from None


def _is_comment(row: Sequence[str]) -> bool:
    """Return whether the row is a comment. One that merely starts with #N/A, or a name such as # 12, is not."""
    return row[0].startswith("# ") and not any(map(starts_with_number, row[1:]))


def _csv_reader(text: str, delimiter: str, strict: bool = False) -> Any:
    """Return a csv reader over the text, which is not copied."""
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))  # StringIO would hold a copy four times the size
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _read_best_sheet(origin: str, aliases: Aliases) -> DataTable:
    """Return the table of the workbook `origin`, from the sheet that names most of the wanted columns."""
    sheets = read_workbook(Path(origin), MAX_BYTES)
    named = [max(_named_column_counts((row for _, row in _sheet_rows(sheet)), aliases), default=0) for sheet in sheets]
    candidates = [sheet for sheet, count in zip(sheets, named, strict=True) if count == max(named)]
    best, *others = candidates or [WorkbookSheet("")]
    numbered = _sheet_table(best, aliases)
    (data,) = _split_into_pieces(origin, lambda: numbered, ",", aliases, None)
    if others:
        names = join_names(quoted(sheet.name) for sheet in others)
        data.notes.append(f"only the sheet {quoted(best.name)} was read; {names} would serve too")
    return replace(data, hidden={row + 1 for row in best.hidden})


def _sheet_rows(sheet: WorkbookSheet, width: int | None = None) -> Iterator[NumberedRow]:
    """Yield (line from 1, cells) for each row that holds data, cut or padded to `width` if that is given."""
    for number, cells in sorted(sheet.rows.items()):
        row = [cells.get(column, "") for column in range(width or max(cells) + 1)]
        if _has_data(row):
            yield number + 1, row


def _sheet_table(sheet: WorkbookSheet, aliases: Aliases) -> list[NumberedRow]:
    """Return (line, cells) for the sheet's rows from the header on, as wide as the header; none if it has none."""
    first_rows = list(islice(_sheet_rows(sheet), _TITLE_ROWS))
    counts = _named_column_counts((row for _, row in first_rows), aliases)
    if not any(counts):
        return []
    header_line, header = first_rows[counts.index(max(counts))]
    require_few_cells(len(sheet.rows) * len(header))
    for merge in sheet.merges:  # a heading that is merged with the row of units is not its own unit
        if merge.rows.start < header_line and header_line in merge.rows:
            sheet.rows.get(header_line, {}).update({merge.columns.start: ""})
    return [(line, row) for line, row in _sheet_rows(sheet, len(header)) if line >= header_line]


def _has_data(row: Sequence[str]) -> bool:
    """Return whether the row is neither blank nor a comment."""
    return bool("".join(row).strip()) and not _is_comment(row)


def _named_column_counts(rows: Iterable[Sequence[str]], aliases: Aliases) -> list[int]:
    """Return for each of the first 30 rows how many keys of `aliases` it holds as headers, by name or by alias."""
    return [len({column.name for column in columns_named(row, aliases)}) for row in islice(rows, _TITLE_ROWS)]


def _with_units(headers: Sequence[str], units: Sequence[str], columns: Sequence[Column]) -> list[str]:
    """Return the headers with the units from the row under them added in brackets. A conflict is refused."""
    stated = {column.place: column.unit for column in columns if column.unit}
    merged = list(headers)
    for index, unit in enumerate(units[: len(headers)]):
        if unit and stated.get(index, unit) != unit:
            raise ChartError(f"the column {quoted(headers[index])} has {quoted(unit)} under it; give it one unit")
        if unit and index not in stated:
            merged[index] += f" ({unit})"
    return merged


def _split_into_pieces(
    origin: str, numbered: Callable[[], Iterable[NumberedRow]], delimiter: str, aliases: Aliases, size: int | None
) -> Iterator[DataTable]:
    """Yield the table in pieces of `size` rows, each with the decimal mark of the whole.

    `numbered` gives the (line, cells) pairs anew on each call. They are gone through twice, as the last of them may
    tell the decimal mark of the first.
    """
    head = _find_head([row for _, row in islice(numbered(), _TITLE_ROWS + 1)], aliases)

    def pieces() -> Iterator[DataTable]:
        body = islice(numbered(), head.rows, None)
        while rows := list(islice(body, size)):
            yield _build_table(origin, head, rows)

    signs, count = set[str](), 0
    for last in pieces():
        signs |= _signs_of_decimals(last)
        count += 1
    if not count:
        raise ChartError("there are no rows under the header")
    for piece in [last] if count == 1 else pieces():
        yield replace(piece, decimal_mark=_decimal_mark(signs, delimiter), thousands_mark=_thousands_mark(signs))


def _find_head(rows: Sequence[Sequence[str]], aliases: Aliases) -> _TableHead:
    """Find the header among a table's first rows, and return its texts, the wanted columns, and where the data start.

    A row of units under it is merged into the texts.
    """
    counts = _named_column_counts(rows, aliases)
    if not any(counts):
        raise ChartError(f"no row names a column {join_names(aliases, 'or')}; add a header")
    start = counts.index(max(counts))
    headers = [" ".join(cell.split()) for cell in rows[start]]
    while not headers[-1]:
        headers.pop()
    units = read_unit_row(rows[start + 1], columns_named(headers, aliases)) if start + 1 < len(rows) else None
    if units:
        headers, start = _with_units(headers, units, columns_named(headers, aliases)), start + 1
    named = columns_named(headers, aliases)
    for first, second in combinations(named, 2):
        if first.name == second.name:
            both = join_names(quoted(headers[column.place]) for column in (first, second))
            raise ChartError(f"the columns {both} are both {first.name}; rename one")
    return _TableHead(headers, named, start + 1)


def _build_table(origin: str, head: _TableHead, numbered: Sequence[NumberedRow]) -> DataTable:
    """Return these (line number, cells) rows as columns of text under the headers in `head`.

    Overlong rows get an error.
    """
    width, faults = len(head.headers), {}
    body = [row for _, row in numbered]
    for number, row in enumerate(body):
        if len(row) != width:
            if "".join(row[width:]).strip():
                faults[number] = "more cells than the header has; with decimal commas, separate columns by semicolons"
            body[number] = (row + [""] * width)[:width]
    return DataTable(
        origin=origin,
        headers=head.headers,
        columns=list(zip(*body, strict=True)),
        lines=[line for line, _ in numbered],
        named_columns={column.name: (column.place, column.unit) for column in head.named},
        faults=faults,
        decimal_mark="?",
        loosely_matched=[column.name for column in head.named if not column.exact],
    )


def _signs_of_decimals(data: DataTable) -> set[str]:
    """Return a set of clues to the decimal mark, from the numbers in the table's wanted columns.

    "," or "." says that this mark occurs where it must be decimal. "any point" says that there is a point at all.
    "grouping ," says that a comma must group thousands, as in 1,050.75, and "grouping ." likewise.
    """
    columns = (data.columns[index] for index, _ in data.named_columns.values())
    numbers = "\n".join([cell for column in columns for cell in column if not isinstance(cell, NumberCell)])

    def shown(mark: str) -> bool:
        pattern = rf"(?m)[{mark}](?:[0-9]{{1,2}}|[0-9]{{4,}})(?![0-9.,])|(?:^\s*[-+−]?0?|[0-9]{{4}})[{mark}][0-9]"
        return mark in numbers and re.search(pattern, numbers) is not None

    signs = set(filter(shown, ",.")) | ({"any point"} if "." in numbers else set())
    for mark, decimal_mark in ",.", ".,":
        grouped = rf"[{mark}](?<=[0-9].)[0-9]{{3}}(?:[{mark}][0-9]{{3}}(?![0-9])|[{decimal_mark}][0-9])"
        if mark in numbers and re.search(grouped, numbers):
            signs |= {f"grouping {mark}", decimal_mark}
    return signs


def _thousands_mark(signs: set[str]) -> str:
    """Return "," or "." if the clues in `signs` show that it groups thousands and is never a decimal mark; else ""."""
    return next((mark for mark in ",." if f"grouping {mark}" in signs and mark not in signs), "")


def _decimal_mark(signs: set[str], delimiter: str) -> str:
    """Return a table's decimal mark, "." or ",", from the clues found in its numbers; "?" if they do not settle it."""
    if "," in signs:
        return "?" if "." in signs else ","
    return "?" if delimiter == ";" and signs == {"any point"} else "."
