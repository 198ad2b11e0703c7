"""The page that faces a chart in the atlas: all that there is to know about it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.sampler import usual_cases
from abaque.documents.typography import Cell, Typographer
from abaque.drawing.precision_text import precision_text
from abaque.drawing.sheet import Sheet
from abaque.drawing.worked_case import round_solutions, within_limits
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.numerals import round_significant
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.heading import formula_block
from abaque.layout.furniture.statements import bands_text, error_note, validity_text
from abaque.layout.text.block import Block
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, join_phrases, phrase, plain_text
from abaque.solving.solution import solve
from abaque.spec.edit import with_values_and_ranges
from abaque.spec.lookup_tables import table_arrays
from abaque.spec.schema import Example

_FEWEST_CASES, _MOST_CASES = 4, 13  # fewer are not worth a table, and more would crowd the page
_MOST_COLUMNS, _MOST_ROWS = 10, 20  # of a lookup table that still fits on the page
_EXACT_DIGITS = 4  # one more than a chart gives


def facing_text(context: LayoutContext, sheet: Sheet, title: str, typographer: Typographer) -> list[Block]:
    """Return the typeset text that stands opposite a chart in the handbook, as blocks from top to bottom.

    They are its title, formula, symbols, validity, directions, examples, notes and source.
    """
    formatter, file = context.formatter, context.spec.file
    precision = [precision_text(formatter, sheet.precisions)]
    if sheet.error_mm:
        precision.append(error_note(context, sheet.error_mm))
    validity = validity_text(context) or formatter.word("no limits")
    sections = {
        "formula": [formula_block(context, 1.15 * typographer.size, typographer.width, 0, every=True)],
        "symbols": [*_symbols(context, typographer), *_tables(context, typographer)],
        "validity": [typographer.paragraph(validity)],
        "how to read": [
            typographer.illustrated(*sheet.design.key(context)),
            typographer.paragraph(join_phrases(precision, " ")),
        ],
        "examples": examples_table(context, typographer),
        "notes": [typographer.paragraph(note_text(formatter, note)) for note in file.notes],
        "source": [typographer.paragraph(formatter.text(file.source))] if file.source else [],
    }
    return [
        typographer.title(title),
        *(block for name, body in sections.items() for block in typographer.section(formatter.word(name), body)),
    ]


def cases_to_try(context: LayoutContext, typographer: Typographer, room: float) -> list[Block]:
    """Return a heading and a table of cases in round numbers with their answers, as typeset blocks.

    It has as many cases as fit in `room` mm of height, up to 13. The list is empty if fewer than four fit.
    """
    spec, formatter = context.spec, context.formatter
    inputs = inputs_of(spec)
    names = [*inputs, *(name for name in spec.drawn_names if name not in inputs)]
    found = round_solutions(spec, usual_cases(spec))
    valid = found.select(within_limits(spec, found))
    solutions: dict[tuple[float, ...], set[tuple[float, ...]]] = {}  # a case may have several
    for row in zip(*(valid.values[name].tolist() for name in names), strict=True):
        solutions.setdefault(row[: len(inputs)], set()).add(row)

    def cell(name: str, value: float) -> Cell:
        return formatter.choice(name, value) or formatter.value(name, value, found=name not in inputs)

    head = [formatter.caption(name, named=False) for name in names]
    for count in range(min(len(solutions), _MOST_CASES), _FEWEST_CASES - 1, -1):
        rows = sorted(row for case_rows in list(solutions.values())[:count] for row in case_rows)
        table = typographer.table(head, [list(map(cell, names, row)) for row in rows], [1] * len(names))
        section = typographer.section(formatter.word("cases to try"), table)
        if sum(block.height + typographer.gap for block in section) <= room:
            return section
    return []


def range_text(context: LayoutContext, name: str) -> Phrase:
    """Return the values that a variable has on the chart: its range with its unit, or the names of its choices."""
    if context.spec.variables[name].choices:
        return phrase(
            ", ".join(context.formatter.choice(name, value) for value in context.spec.variables[name].listed_values)
        )
    low, high = context.spec.relation.ranges[name]
    return context.formatter.fill_in(
        "from to", context.formatter.value(name, low), context.formatter.value(name, high, with_unit=True)
    )


def _symbols(context: LayoutContext, typographer: Typographer) -> list[Block]:
    """Return a typeset table of each symbol's meaning, unit and range, then paragraphs on bands and named values."""
    formatter, spec = context.formatter, context.spec
    rows: list[list[Cell]] = []
    for name in [*spec.variables, *spec.file.constants]:
        quantity = spec.quantity(name)
        if name in spec.file.constants:
            shown = formatter.named_value(name, spec.file.constants[name].value)
        else:
            shown = range_text(context, name) if name in spec.drawn_names else ()
        unit = (
            plain_text(formatter.fill_in("fraction", "")).strip()
            if spec.takes[name] == "1"
            else formatter.unit(spec.takes[name])
        )
        rows.append([formatter.symbol(name), formatter.text(quantity.name), unit, shown])
    head = ["", formatter.word("meaning"), formatter.word("formula unit"), formatter.word("on the chart")]
    named = [
        join_phrases(
            (formatter.named_value(name, entry.value) for entry in spec.quantity(name).named), formatter.word("steps")
        )
        for name in [*spec.variables, *spec.file.constants]
        if len(spec.quantity(name).named) > 1
    ]
    bands = [typographer.paragraph(text)] if (text := bands_text(context)) else []
    return [
        *typographer.table(head, rows, [0] * 4),
        *bands,
        *(typographer.paragraph(phrase(text, ".")) for text in named),
    ]


def _tables(context: LayoutContext, typographer: Typographer) -> Iterator[Block]:
    """Yield the blocks of each of the chart's lookup tables that is small enough to print."""
    formatter = context.formatter

    def cells(numbers: Array) -> list[Phrase]:
        return [phrase("–") if np.isnan(number) else formatter.number(number) for number in numbers.tolist()]

    for name, table in context.spec.file.tables.items():
        arguments = formatter.table_arguments(name)
        (rows, *others), values = table_arrays(table)
        if len(others) == 1 and len(others[0]) <= _MOST_COLUMNS and len(rows) <= _MOST_ROWS:
            corner = phrase(formatter.symbol(name), formatter.word("colon"), arguments[0], " ↓  ", arguments[1], " →")
            body = [cells(np.r_[row, entries]) for row, entries in zip(rows, values, strict=True)]
            yield from typographer.table([corner, *cells(others[0])], body, [1] * (len(others[0]) + 1))
        elif not others and len(rows) <= _MOST_COLUMNS:  # it is printed across the page
            entries = [formatter.symbol(name), *cells(values)]
            yield from typographer.table([arguments[0], *cells(rows)], [entries], [1] * len(entries))


def examples_table(context: LayoutContext, typographer: Typographer) -> list[Block]:
    """Return typeset blocks: a table of the chart file's examples, and their notes; [] if it has no examples.

    The table sets the answers printed in the formula's source against the exact ones.
    """
    formatter = context.formatter
    rows: list[list[Cell]] = []
    remarks = []
    examples = dict.fromkeys(tuple(example.given.items()) for example in context.spec.file.examples)
    for number, given in enumerate(examples, 1):
        example = next(example for example in context.spec.file.examples if tuple(example.given.items()) == given)
        label = example.point or str(number)
        with suppress(ChartError):  # an edited chart may no longer admit it
            stated = join_phrases((formatter.statement(name, value) for name, value in given), formatter.word("list"))
            for index, row in enumerate(_answer_rows(context, example)):
                rows.append([label if index == 0 else "", stated if index == 0 else (), *row])
            if example.note:
                remarks.append(phrase(f"{label}. ", note_text(formatter, example.note)))
    if not rows:
        return []
    head = ["", *map(formatter.word, ("given", "sought", "printed", "exact", "gap"))]
    kept = [k for k in range(len(head)) if any(row[k] for row in rows)]
    aligns = (0.0, 0.0, 0.0, 1.0, 1.0, 1.0)
    table = typographer.table(
        [head[k] for k in kept], [[row[k] for k in kept] for row in rows], [aligns[k] for k in kept]
    )
    return [*table, *([typographer.paragraph(join_phrases(remarks, " "), "note")] if remarks else [])]


def _answer_rows(context: LayoutContext, example: Example) -> Iterator[list[Cell]]:
    """Yield a table row for each answer of an example: its caption, the source's value, the exact value, and the gap.

    The gap is by how many per cent the source's value is higher. The exact values are worked out here.
    """
    formatter, constants = context.formatter, context.spec.file.constants
    spec = with_values_and_ranges(
        context.spec, {name: value for name, value in example.given.items() if name in constants}, {}
    )
    known = {name: np.asarray(value) for name, value in example.given.items() if name not in constants}
    for values in solve(spec, known).solutions:
        stated = [name for name in values if name in example.exact | example.printed]
        for name in stated or [name for name in spec.drawn_names if name not in known]:
            printed = example.printed.get(name)
            gap = round(100 * (printed / values[name] - 1), 1) if printed is not None and values[name] else None
            exact = formatter.number(round_significant(values[name], _EXACT_DIGITS))
            if notation := spec.variables[name].notation_in():
                exact = formatter.in_notation(notation, values[name], abs(values[name]) / 10**_EXACT_DIGITS)
            yield [
                formatter.caption(name, named=False),
                "" if printed is None else formatter.value(name, printed),
                exact,
                "" if gap is None else phrase("+" if gap > 0 else "", formatter.amount(gap, "%")),
            ]
