"""The tally of a points chart, as text and as a document."""

import math
from collections.abc import Iterator
from dataclasses import replace

from abaque.documents.document import Document, title_of
from abaque.documents.typography import Typographer, placed, poured, text_area
from abaque.formula.numerals import rounded_up, significant
from abaque.kinds.points.tally import Tally
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Scene
from abaque.layout.text.block import in_rows, stacked
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, joined, phrase, unstyled
from abaque.render.canvas import DocumentPage

_Table = list[list[Phrase]]  # its first row is the head


def tally_text(formatter: Formatter, tally: Tally) -> str:
    def lines(table: _Table) -> str:
        cells = [[_plain(cell) for cell in row] for row in table]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in cells)

    return "\n\n".join([*map(lines, _tables(formatter, tally)), _plain(_remark(formatter, tally))])


def tally_sheet(context: LayoutContext, tally: Tally) -> Document:
    formatter, page, area = context.formatter, context.page, text_area(context.page)
    type = Typographer(area.width, round(9.5 * page.zoom, 1))
    tables = [
        stacked(type.table(head, rows, [1] * len(head)), 0.45 * type.air) for head, *rows in _tables(formatter, tally)
    ]
    rows = in_rows([table.raised(-table.ascent) for table in tables], area.width, 4 * type.air)
    source = replace(type, size=page.note_size).paragraph(formatter.text(context.spec.file.source) or " ", "note")
    title = formatter.text(context.spec.file.title) or formatter.word("points scale")
    blocks = [type.title(title), type.paragraph(_remark(formatter, tally)), *rows, source]
    scenes = (
        Scene(page.width, page.height, tuple(placed(own, area.left)), context.style)
        for own in poured(blocks, area, 3 * type.air)
    )
    return Document([DocumentPage(scene) for scene in scenes], title_of(context), formatter.language)


def _tables(formatter: Formatter, tally: Tally) -> Iterator[_Table]:
    for own in tally.scores:
        name = own.variable
        head = joined(
            [formatter.caption(name), *(formatter.statement(*pair) for pair in own.given.items())],
            formatter.word("list"),
        )
        rows = zip(own.values, own.points, strict=True)
        yield [
            [head, formatter.say("points scale")],
            *(
                [phrase(formatter.choice(name, values.low) or formatter.interval(values)), formatter.number(points)]
                for values, points in rows
            ),
        ]
    yield [
        [formatter.say("total scale"), *map(formatter.caption, tally.results)],
        *(
            [
                formatter.number(total),
                *(
                    formatter.number(formatter.digits(n, v[k])) if math.isfinite(v[k]) else ()
                    for n, v in tally.results.items()
                ),
            ]
            for k, total in enumerate(tally.totals)
        ),
    ]


def _remark(formatter: Formatter, tally: Tally) -> Phrase:
    errors = (
        formatter.say(
            "rounding of",
            formatter.symbol(name),
            formatter.amount(significant(typical, 1), unit),
            formatter.amount(rounded_up(most, 2), unit),
        )
        for name, (typical, most) in tally.errors.items()
        for unit in [formatter.spec.variables[name].show]
    )
    return formatter.say("rounding", formatter.number(tally.most_points), joined(errors, formatter.word("steps")))


def _plain(text: Phrase) -> str:
    marks = {1: "^", -1: "_"}
    return " ".join(unstyled(tuple(s._replace(text=marks.get(s.script, "") + s.text) for s in text)).split())
