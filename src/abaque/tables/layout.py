"""A table in long form or in matrix form, as columns: one for each argument, and one for the result."""

import re
from collections import Counter
from collections.abc import Sequence

from abaque.errors import ChartError, join_names, quoted
from abaque.tables.data import DataTable, is_missing
from abaque.tables.header import Column, read_unit_row, split_heading
from abaque.tables.reader import NumberedRow, table_under_header
from abaque.units.quantity import starts_with_number

_TOP_ROWS = 30  # in which the table must start
_UNNAMED_ROWS, _UNNAMED_COLUMNS, _UNNAMED_CELLS = "row", "column", "value"
_CORNER = re.compile(r"\s*[\\╲]\s*")
# A slash parts the names too, but not within a unit's brackets.
_SLASH = re.compile(r"\s*/\s*(?![^(\[]*[)\]])")


def to_columns(
    rows: Sequence[NumberedRow], delimiter: str, result: str | None, columns: str | None
) -> tuple[DataTable, bool]:
    """Return the table's cells column by column under their labels, and whether it was in matrix form.

    For a matrix, `result` and `columns` are the headings of its cells and of its second argument. Rows of notes above
    and below the table are left out.
    """
    rows = _without_margins(rows)
    cells = [row for _, row in rows[:_TOP_ROWS]]
    first_numbers = next((index for index, row in enumerate(cells) if _filled(row) > 1 and _has_number(row)), None)
    if first_numbers is None:
        raise ChartError("no row near the top holds numbers; a table needs a header, and then a row for each case")
    header = _header_above(cells, first_numbers)
    marked = next((index for index, row in enumerate(cells[: first_numbers + 1]) if _is_marked_matrix(row)), None)
    if marked is None and header is not None and columns is None:
        return _with_header(rows[header:], delimiter), False
    start = next(index for index in (marked, header, first_numbers) if index is not None)
    notes: list[str] = []
    above = cells[start - 1] if start else []
    matrix = _with_header(_unfolded(rows[start:], above, result, columns, notes), delimiter)
    matrix.notes.extend(notes)
    return matrix, True


def _filled(row: Sequence[str]) -> int:
    """Return the number of the row's cells that are not blank."""
    return sum(bool(cell.strip()) for cell in row)


def _width(row: Sequence[str]) -> int:
    """Return the number of the row's cells up to the last that is not blank."""
    return max((index + 1 for index, cell in enumerate(row) if cell.strip()), default=0)


def _is_number(cell: str) -> bool:
    """Return whether the cell is a number, perhaps with a unit, and not words that start with one."""
    return starts_with_number(cell.strip()) and not re.search(r"[(\[]|[^\W\d]\w*\s+[^\W\d]", cell)


def _has_number(row: Sequence[str]) -> bool:
    """Return whether one of the row's cells is a number."""
    return any(map(_is_number, row))


def _without_margins(rows: Sequence[NumberedRow]) -> list[NumberedRow]:
    """Return the rows without the columns at the left that are blank, and without the notes at the foot."""
    backwards = reversed(list(enumerate(rows)))
    last = next((index for index, (_, row) in backwards if _has_number(row) and _filled(row) > 1), 0)
    rows = rows[: last + 1]
    tabular = (row for _, row in rows if _filled(row) > 1)
    indent = min((next(index for index, cell in enumerate(row) if cell.strip()) for row in tabular), default=0)
    return [(line, row[indent:]) for line, row in rows if _filled(row[indent:])]


def _is_marked_matrix(row: Sequence[str]) -> bool:
    """Return whether the row has a corner with a backslash, and further cells after it."""
    return any(_CORNER.search(cell) for cell in row[: max(_width(row) - 1, 0)])


def _header_above(rows: Sequence[Sequence[str]], first_numbers: int) -> int | None:
    """Return the index of the row of words that heads each column of numbers, above any row of units; else None."""
    width = Counter(_width(row) for row in rows[first_numbers:]).most_common(1)[0][0]

    def is_header(index: int) -> bool:
        labels = [cell.strip() for cell in rows[index][:width] if cell.strip()]
        is_merged = len(labels) > 2 and len(set(labels[1:])) == 1
        return index >= 0 and len(labels) == width and not is_merged

    if first_numbers >= 2 and is_header(first_numbers - 2):
        places = [Column("", place, "", True) for place in range(width)]
        if read_unit_row(rows[first_numbers - 1], places):
            return first_numbers - 2
    return first_numbers - 1 if is_header(first_numbers - 1) else None


def _unfolded(
    rows: Sequence[NumberedRow], above: Sequence[str], result: str | None, columns: str | None, notes: list[str]
) -> list[NumberedRow]:
    """Return a matrix as rows in long form, under a header. `above` is the row over it, which may name its arguments.

    Guesses are added to `notes`.
    """
    (line, head), *body = rows
    head = head[: _width(head)]
    marked = next((index + 1 for index, cell in enumerate(head) if _CORNER.search(cell)), None)
    corner = marked or next((index for index, cell in enumerate(head) if _is_number(cell)), 1)
    if not corner:
        raise ChartError(
            "its first row is all numbers, so it can be read two ways: as a matrix, or as columns without a header; "
            r"name the columns, or write the arguments in the corner, as in alt (ft) \ T (°C)"
        )
    *outer, inner = head[:corner]
    down, across = [*(_CORNER if marked else _SLASH).split(inner.strip(), maxsplit=1), ""][:2]
    over_corner, over_columns = "".join(above[corner - 1 : corner]).strip(), {c.strip() for c in above[corner:]} - {""}
    if len(over_columns) == 1 and over_corner not in over_columns:
        down, across = down or over_corner, across or over_columns.pop()
    if columns:
        across = columns if split_heading(columns)[1] else f"{columns} ({split_heading(across)[1]})"
    if not down:
        notes.append(rf'the corner does not name the rows, which are called "{_UNNAMED_ROWS}"; write it as in alt \ T')
    if not across:
        notes.append(
            f'the corner does not name the columns, which are called "{_UNNAMED_COLUMNS}"; give --columns NAME'
        )
    if len(head) - corner < 2 or not all(cell.strip() for cell in head[corner:]):
        raise ChartError(f"line {line}: a matrix needs a value over each of two columns or more; fill them in")
    unfolded = [(line, [*outer, down or _UNNAMED_ROWS, across or _UNNAMED_COLUMNS, result or _UNNAMED_CELLS])]
    for line, row in body:
        if _width(row) > len(head):
            raise ChartError(f"line {line}: more cells than the header has; with decimal commas, use semicolons")
        cells = zip(head[corner:], row[corner:], strict=False)
        unfolded += [(line, [*row[:corner], column, cell]) for column, cell in cells if not is_missing(cell)]
    return unfolded


def _with_header(rows: Sequence[NumberedRow], delimiter: str) -> DataTable:
    """Return the rows as a table whose columns go by the labels in the first; raise a ChartError if two are alike."""
    labels = [split_heading(" ".join(cell.split()))[0] for cell in rows[0][1][: _width(rows[0][1])]]
    if repeated := [quoted(label) for label, count in Counter(labels).items() if count > 1]:
        raise ChartError(f"several columns are headed {join_names(repeated)}; give each a name of its own")
    if not all(labels):
        raise ChartError(f"line {rows[0][0]}: column {labels.index('') + 1} has no name; give it one")
    return table_under_header("", rows, delimiter, dict.fromkeys(labels, ()))
