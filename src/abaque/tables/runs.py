"""Which rows of a table are runs: not its totals, and not those that lack a measurement."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from abaque.errors import ChartError, error_prefix, join_names, quoted
from abaque.tables.data import DataTable, is_missing
from abaque.units.quantity import starts_with_number
from abaque.units.registry import Units

_TOTAL = re.compile(
    r"(?:grand |sub-?|sous-)?(?:totals?|totale|totaal|sum|summe|somme|suma|gesamt|σ|合计|合計)(?:\W.*)?"
)
# These may also name a run, such as the mean flow of a river, so they count only at the foot of the table.
_STATISTIC = re.compile(
    r"(?:mean|average|avg|median|moyenne|mittelwert|media|promedio|sd|std|st(?:d|andard)?\W*dev(?:iation)?)\W*"
)
_EXTREME = re.compile(r"(?:min|max)(?:imum)?\W*")
_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:[0-9]+")
_FEWEST_TERMS = 3  # of a sum that is no accident, as 1, 2, 3 is
_MOST_LINES_NAMED = 8


def only_runs(table: DataTable) -> DataTable:
    """Return the table with only its rows of measurements: no totals, no means, and no rows that lack a value.

    Its `notes` name each row that is left out.
    """
    summaries = _summary_rows(table)
    notes = [
        f"line {table.lines[row]} is left out: {quoted(label)} names a summary, not a run; if it is one, rename it"
        for row, label in sorted(summaries.items())
    ]
    rows = [row for row in range(len(table.lines)) if row not in summaries]
    if _ends_in_sums(table, rows):
        line = table.lines[rows[-1]]
        if _is_labelled(table, rows):
            notes.append(f"line {line} holds the sums of the rows above, but is used; if it is no run, name it Total")
        else:
            notes.append(f"line {line} is left out: it holds the sums of the rows above; if it is a run, move it up")
            summaries[rows[-1]] = ""
    left_out = set(summaries)
    for name, (index, _) in table.named_columns.items():
        gaps = {row for row, cell in enumerate(table.columns[index]) if is_missing(cell) or _ERROR.fullmatch(cell)}
        gaps -= {*summaries, *table.faults}
        if gaps:
            notes.append(f"{_describe_lines(table, gaps)} left out, for lack of a value of {name}")
        left_out |= gaps
    if len(left_out) == len(table.lines):
        with error_prefix(table.origin):
            raise ChartError(f"no row has a value of each of {join_names(table.named_columns)}; fill them in")
    runs = table.without_rows(left_out) if left_out else table
    runs.notes.extend([*notes, *hidden_notes(runs)])
    return runs


def hidden_notes(table: DataTable) -> list[str]:
    """Return a list of one warning that names the rows which the workbook hides; empty if there are none."""
    rows = [row for row, line in enumerate(table.lines) if line in table.hidden]
    advice = "delete what should be left out"
    return [f"{_describe_lines(table, rows)} hidden or filtered out, but used; {advice}"] if rows else []


def _ends_in_sums(table: DataTable, rows: list[int]) -> bool:
    """Return whether the last of these rows holds, in each wanted column, the sum of the others or the visible ones."""
    if len(rows) <= _FEWEST_TERMS:
        return False
    visible = np.array([table.lines[row] not in table.hidden for row in rows[:-1]])
    verdicts = []
    for name, (index, _) in table.named_columns.items():
        if any(_ERROR.fullmatch(table.columns[index][row]) for row in rows[:-1]):
            continue  # its sum is not known
        values = replace(table, notes=[]).numbers(name, Units().conversion, "")[0][rows]
        terms = np.nan_to_num(values[:-1])
        is_sum = np.isclose([terms.sum(), terms[visible].sum()], values[-1], rtol=1e-9, atol=0).any()
        verdicts.append(is_sum and np.count_nonzero(terms) >= _FEWEST_TERMS)
    return bool(verdicts) and all(verdicts)


def _is_labelled(table: DataTable, rows: list[int]) -> bool:
    """Return whether the last of these rows has a word, or the next serial number, in a column that is not used."""
    wanted = {index for index, _ in table.named_columns.values()}
    for index, column in enumerate(table.columns):
        if index in wanted:
            continue
        before, last = column[rows[-2]], column[rows[-1]]
        if re.fullmatch("[0-9]{1,9} [0-9]{1,9}", f"{before} {last}"):
            if int(last) == int(before) + 1:
                return True
        elif not (is_missing(last) or starts_with_number(last) or _ERROR.fullmatch(last)):
            return True
    return False


def ends_in_total(table: DataTable) -> bool:
    """Return whether the table's last row is named Total, and the one before is not."""
    labels = ([cell.strip().casefold() for cell in column[-2:]] for column in table.columns)
    return any([bool(_TOTAL.fullmatch(label)) for label in pair] == [False, True] for pair in labels)


def _summary_rows(table: DataTable) -> dict[int, str]:
    """Map the index of each row that is a total, a mean or the like to the cell that names it so."""
    count = len(table.lines)
    found: dict[int, str] = {}
    for column in table.columns:
        labels = [cell.strip().casefold() for cell in column]
        totals = {row for row, label in enumerate(labels) if _TOTAL.fullmatch(label)}
        start = count
        while start and (start - 1 in totals or _names_statistic(labels[start - 1])):
            start -= 1
        foot = range(start, count)
        is_summary = any(not _EXTREME.fullmatch(labels[row]) for row in foot)
        stands_above_too = not {labels[row] for row in foot if row not in totals}.isdisjoint(labels[:start])
        rows = totals.union(foot) if is_summary and not stands_above_too else totals
        if 2 * len(rows) <= count:  # else the column says what was measured, as in "total"
            found |= {row: column[row].strip() for row in rows}
    return found


def _names_statistic(label: str) -> bool:
    """Return whether a label in small letters is a word such as mean, sd or max."""
    return bool(_STATISTIC.fullmatch(label) or _EXTREME.fullmatch(label))


def _describe_lines(table: DataTable, rows: Collection[int]) -> str:
    """Return the rows' lines as the subject of a sentence: "line 4 is", or "lines 4 and 7 are"."""
    numbers = [str(table.lines[row]) for row in sorted(rows)]
    if len(numbers) > _MOST_LINES_NAMED:
        numbers[_MOST_LINES_NAMED:] = [f"{len(numbers) - _MOST_LINES_NAMED} more"]
    return f"lines {join_names(numbers)} are" if len(numbers) > 1 else f"line {numbers[0]} is"
