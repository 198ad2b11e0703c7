"""The page that faces a chart in the atlas: all that there is to know about it."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.ranking.estimate import usual_cases
from abaque.documents.typography import Cell, Typographer
from abaque.drawing.precision_text import precision_text
from abaque.drawing.sheet import Sheet
from abaque.drawing.worked_case import round_solutions, within_limits
from abaque.errors import ChartError
from abaque.formula.numerals import significant
from abaque.layout.context import LayoutContext
from abaque.layout.furniture.heading import formula
from abaque.layout.furniture.statements import bands_text, error_note, validity_text
from abaque.layout.text.block import Block
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, joined, phrase, unstyled
from abaque.solving.solution import solve
from abaque.spec.edit import edited
from abaque.spec.schema import Example

_FEWEST_CASES, _MOST_CASES = 4, 13


def facing_text(context: LayoutContext, sheet: Sheet, title: str, type: Typographer) -> list[Block]:
    formatter, file = context.formatter, context.spec.file
    precision = [precision_text(formatter, sheet.precisions)]
    if sheet.error_mm:
        precision.append(error_note(context, sheet.error_mm))
    validity = validity_text(context) or formatter.word("no limits")
    sections = {
        "formula": [formula(context, 1.15 * type.size, type.width, 0, every=True)],
        "symbols": [*_symbols(context, type), *_tables(context, type)],
        "validity": [type.paragraph(validity)],
        "how to read": [type.illustrated(*sheet.design.key(context)), type.paragraph(joined(precision, " "))],
        "examples": examples_table(context, type),
        "notes": [type.paragraph(note_text(formatter, note)) for note in file.notes],
        "source": [type.paragraph(formatter.text(file.source))] if file.source else [],
    }
    return [
        type.title(title),
        *(block for name, body in sections.items() for block in type.section(formatter.word(name), body)),
    ]


def cases_to_try(context: LayoutContext, type: Typographer, room: float) -> list[Block]:
    """Round cases with their exact answers, as many as fit a height. Readers check themselves by them."""
    spec, formatter = context.spec, context.formatter
    inputs = inputs_of(spec)
    names = [*inputs, *(name for name in spec.drawn if name not in inputs)]
    found = round_solutions(spec, usual_cases(spec))
    valid = found.select(within_limits(spec, found))
    solutions: dict[tuple[float, ...], set[tuple[float, ...]]] = {}  # a case may have several
    for row in zip(*(valid.values[name].tolist() for name in names), strict=True):
        solutions.setdefault(row[: len(inputs)], set()).add(row)

    def cell(name: str, value: float) -> Cell:
        return formatter.choice(name, value) or formatter.number(
            value if name in inputs else formatter.digits(name, value)
        )

    head = [formatter.caption(name, named=False) for name in names]
    for count in range(min(len(solutions), _MOST_CASES), _FEWEST_CASES - 1, -1):
        rows = sorted(row for own in list(solutions.values())[:count] for row in own)
        table = type.table(head, [list(map(cell, names, row)) for row in rows], [1] * len(names))
        section = type.section(formatter.word("cases to try"), table)
        if sum(block.height + type.air for block in section) <= room:
            return section
    return []


def extent(context: LayoutContext, name: str) -> Phrase:
    if context.spec.variables[name].choices:
        return phrase(", ".join(context.formatter.choice(name, value) for value in context.spec.variables[name].listed))
    low, high = context.spec.relation.ranges[name]
    return context.formatter.say(
        "from to", context.formatter.number(low), context.formatter.amount(high, context.spec.variables[name].show)
    )


def _symbols(context: LayoutContext, type: Typographer) -> list[Block]:
    formatter, spec = context.formatter, context.spec
    rows: list[list[Cell]] = []
    for name in [*spec.variables, *spec.file.constants]:
        quantity = spec.quantity(name)
        if name in spec.file.constants:
            shown = formatter.named_value(name, spec.file.constants[name].value)
        else:
            shown = extent(context, name) if name in spec.drawn else ()
        unit = (
            unstyled(formatter.say("fraction", "")).strip()
            if spec.takes[name] == "1"
            else formatter.unit(spec.takes[name])
        )
        rows.append([formatter.symbol(name), formatter.text(quantity.name), unit, shown])
    head = ["", formatter.word("meaning"), formatter.word("formula unit"), formatter.word("on the chart")]
    named = [
        joined(
            (formatter.named_value(name, entry.value) for entry in spec.quantity(name).named), formatter.word("steps")
        )
        for name in [*spec.variables, *spec.file.constants]
        if len(spec.quantity(name).named) > 1
    ]
    bands = [type.paragraph(text)] if (text := bands_text(context)) else []
    return [*type.table(head, rows, [0] * 4), *bands, *(type.paragraph(phrase(text, ".")) for text in named)]


def _tables(context: LayoutContext, type: Typographer) -> Iterator[Block]:
    """Those that are small enough to print."""
    formatter = context.formatter
    for name, table in context.spec.file.tables.items():
        arguments = formatter.table_arguments(name)
        if table.columns and len(table.columns) <= 10 and len(table.rows) <= 20:
            corner = phrase(formatter.symbol(name), formatter.word("colon"), arguments[0], " ↓  ", arguments[1], " →")
            rows = [
                [formatter.number(v) for v in (row, *values)]
                for row, values in zip(table.rows, table.values, strict=True)
            ]
            yield from type.table([corner, *map(formatter.number, table.columns)], rows, [1] * (len(table.columns) + 1))
        elif not table.columns and len(table.rows) <= 10:
            values = [formatter.symbol(name), *(formatter.number(value) for (value,) in table.values)]
            yield from type.table([arguments[0], *map(formatter.number, table.rows)], [values], [1] * len(values))


def examples_table(context: LayoutContext, type: Typographer) -> list[Block]:
    formatter = context.formatter
    rows: list[list[Cell]] = []
    remarks = []
    examples = dict.fromkeys(tuple(example.given.items()) for example in context.spec.file.examples)
    for number, given in enumerate(examples, 1):
        example = next(example for example in context.spec.file.examples if tuple(example.given.items()) == given)
        label = example.point or str(number)
        with suppress(ChartError):  # an edited chart may no longer admit it
            stated = joined((formatter.statement(name, value) for name, value in given), formatter.word("list"))
            for index, row in enumerate(_answers(context, example)):
                rows.append([label if index == 0 else "", stated if index == 0 else (), *row])
            if example.note:
                remarks.append(phrase(f"{label}. ", note_text(formatter, example.note)))
    if not rows:
        return []
    head = ["", *map(formatter.word, ("given", "sought", "printed", "exact", "gap"))]
    kept = [k for k in range(len(head)) if any(row[k] for row in rows)]
    table = type.table([head[k] for k in kept], [[row[k] for k in kept] for row in rows], [float(k > 2) for k in kept])
    return [*table, *([type.paragraph(joined(remarks, " "), "note")] if remarks else [])]


def _answers(context: LayoutContext, example: Example) -> Iterator[list[Cell]]:
    """Exact values are worked out here, not taken from the file."""
    formatter, constants = context.formatter, context.spec.file.constants
    spec = edited(context.spec, {name: value for name, value in example.given.items() if name in constants}, {})
    known = {name: np.asarray(value) for name, value in example.given.items() if name not in constants}
    for values in solve(spec, known).solutions:
        for name in [n for n in values if n in example.exact | example.printed] or [
            n for n in spec.drawn if n not in known
        ]:
            printed = example.printed.get(name)
            gap = round(100 * (printed / values[name] - 1), 1) if printed is not None and values[name] else None
            yield [
                formatter.caption(name, named=False),
                "" if printed is None else formatter.number(printed),
                formatter.number(significant(values[name], 4)),
                "" if gap is None else phrase("+" if gap > 0 else "", formatter.amount(gap, "%")),
            ]
