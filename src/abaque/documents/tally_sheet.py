"""The tally of a points chart, as text and as a document."""

import math
from collections.abc import Iterator
from dataclasses import replace

from abaque.documents.document import Document, title_of
from abaque.documents.typography import ROW_GAP, Typographer, paginate, place_blocks, text_area
from abaque.formula.numerals import plain_number, round_significant, round_up
from abaque.kinds.points.tally import Tally
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Scene
from abaque.layout.text.block import in_rows, stack_blocks
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, join_phrases, phrase, plain_text
from abaque.render.canvas import DocumentPage

_Table = list[list[Phrase]]  # its first row is the head
_TYPE_SIZE = 9.5  # points on A4; small enough for several tables side by side


def tally_text(formatter: Formatter, tally: Tally) -> str:
    """Return a points chart as plain-text tables: whole points for each input, and the result for each total.

    A sentence on the error from rounding follows, and then a fitted model's equations.
    """
    formatter = formatter.for_sheet()

    def lines(table: _Table) -> str:
        cells = [[_plain(cell) for cell in row] for row in table]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells)

    parts = [*map(lines, _tables(formatter, tally)), _plain(_remark(formatter, tally))]
    if model := _model_lines(formatter):
        parts.append("\n".join(model))
    return "\n\n".join(parts)


def tally_sheet(context: LayoutContext, tally: Tally) -> Document:
    """Return pages, ready to save as a PDF, with a points chart as tables of whole points and a remark on rounding."""
    formatter, page, area = context.formatter.for_sheet(), context.page, text_area(context.page)
    typographer = Typographer(area.width, round(_TYPE_SIZE * page.zoom, 1))
    tables = [
        stack_blocks(typographer.table(head, rows, [1] * len(head)), ROW_GAP * typographer.gap)
        for head, *rows in _tables(formatter, tally)
    ]
    rows = in_rows([table.raised(-table.ascent) for table in tables], area.width, 4 * typographer.gap)
    small = replace(typographer, size=page.note_size)
    source = small.paragraph(formatter.text(context.spec.file.source) or " ", "note")
    title = formatter.text(context.spec.file.title) or formatter.word("points scale")
    blocks = [typographer.title(title), typographer.paragraph(_remark(formatter, tally)), *rows]
    blocks += [*(small.paragraph(text, "note") for text in _model_lines(formatter)), source]
    scenes = (
        Scene(page.width, page.height, tuple(place_blocks(page_blocks, area.left)), context.style)
        for page_blocks in paginate(blocks, area, 3 * typographer.gap)
    )
    return Document([DocumentPage(scene) for scene in scenes], title_of(context), formatter.language)


def _model_lines(formatter: Formatter) -> list[str]:
    """Return a fitted model's equations as written, then what their names stand for; nothing for any other chart."""
    file = formatter.spec.file
    if not file.fitted:
        return []
    lines = list(file.equations)
    for name, variable in file.variables.items():
        words = formatter.text(variable.name)
        parts = [words] if words not in ("", name) else []
        parts += [f"{plain_number(value)} ({choice})" for choice, value in variable.choices.items()]
        if parts:
            lines.append(name + formatter.word("colon") + formatter.word("steps").join(parts))
    return lines + [_plain(formatter.fill_in("table", name)) for name in file.tables]


def _tables(formatter: Formatter, tally: Tally) -> Iterator[_Table]:
    """Yield a table of points for each input, and last the table from totals to results."""
    for scores in tally.scores:
        name = scores.variable
        conditions = [formatter.statement(*pair) for pair in scores.given.items()]
        caption = join_phrases([formatter.caption(name), *conditions], formatter.word("list"))
        table = [[caption, formatter.fill_in("points scale")]]
        for values, points in zip(scores.values, scores.points, strict=True):
            label = formatter.choice(name, values.low) or formatter.interval(name, values)
            table.append([phrase(label), formatter.number(points)])
        yield table

    def result_cell(name: str, value: float) -> Phrase:
        return formatter.value(name, value, found=not isinstance(value, int)) if math.isfinite(value) else ()

    table = [[formatter.fill_in("total scale"), *map(formatter.caption, tally.results)]]
    for row, total in enumerate(tally.totals):
        results = [result_cell(name, column[row]) for name, column in tally.results.items()]
        table.append([formatter.number(total), *results])
    yield table


def _remark(formatter: Formatter, tally: Tally) -> Phrase:
    """Return the sentence that says how much rounding to whole points may change each result."""
    if not tally.most_points:
        return formatter.fill_in("no rounding")
    errors = []
    for name, (typical, most) in tally.errors.items():
        unit = formatter.spec.variables[name].show
        amounts = formatter.amount(round_significant(typical, 1), unit), formatter.amount(round_up(most, 2), unit)
        errors.append(formatter.fill_in("rounding of", formatter.symbol(name), *amounts))
    return formatter.fill_in(
        "rounding", formatter.number(tally.most_points), join_phrases(errors, formatter.word("steps"))
    )


def _plain(text: Phrase) -> str:
    """Return a phrase as a string, with ^ before an exponent and _ before an index."""
    marks = {1: "^", -1: "_"}
    return " ".join(plain_text(tuple(s._replace(text=marks.get(s.script, "") + s.text) for s in text)).split())
