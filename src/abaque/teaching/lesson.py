"""A handout that shows anamorphosis happening to one formula."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from abaque.anamorphosis.inputs import inputs_first
from abaque.anamorphosis.lines.family import StraightFamily
from abaque.documents.document import Document, text_context, title_of, with_page_number
from abaque.documents.facing import examples_table
from abaque.documents.typography import Cell, Typographer, paginate, place_blocks, text_area
from abaque.drawing.draw import draw, solve_case
from abaque.drawing.sheet import Sheet
from abaque.errors import ChartError, error_prefix
from abaque.formula.expression import Array
from abaque.formula.numerals import round_significant
from abaque.kinds.grid.kind import propose_even, propose_straightened
from abaque.kinds.interface import Proposal
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.furniture.heading import formula_block, legend
from abaque.layout.furniture.statements import example_text
from abaque.layout.paper.page import candidate_pages
from abaque.layout.paper.scene import Path, Scene
from abaque.layout.paper.style import DEFAULT_STYLE, load_style
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.language import load_language
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, join_phrases, phrase
from abaque.render.canvas import DocumentPage
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.edit import with_values_and_ranges
from abaque.spec.unit_warnings import unit_warnings
from abaque.teaching.derivation import derivation
from abaque.teaching.exercises import make_exercises
from abaque.teaching.plain_lines import plain_lines

_LINES_MEET = 90  # per cent: the worst place of such a family says nothing of the rest
_TYPE_SIZE, _SMALL_PAGE_TYPE_SIZE = 10.5, 9.5  # points on A4
# Of the text area, so that a picture shares its page with its text.
_GRID_HEIGHT, _NOMOGRAM_HEIGHT, _SLIDE_RULE_HEIGHT = 0.56, 0.5, 0.27
_VISIBLE_BEND = 0.02  # mm; a line that bends less is straight in print
_SLANT = (1, 0.37)  # a direction that hardly any line is square to, so that its ends lie furthest along it


def lesson(spec: ChartSpec, origin: str, paper: str | None, look: Mapping[str, Any]) -> Document:
    """Return the pages of a handout on how the formula becomes its charts, ready to save as a PDF.

    `origin` names the chart in errors, and `look` holds the user's options, such as style and language.
    """
    page, language = candidate_pages(paper, None, "portrait")[0], load_language(look.get("lang"))
    context = text_context(spec, page, load_style(look.get("style") or DEFAULT_STYLE), language)
    area = text_area(page)
    typographer = Typographer(
        area.width, round((_TYPE_SIZE if page.is_roomy else _SMALL_PAGE_TYPE_SIZE) * page.zoom, 1)
    )
    writer = _LessonWriter(context, typographer, origin, {**look, "kind": None}, area.height)
    scenes = [
        Scene(page.width, page.height, tuple(place_blocks(b, area.left)), context.style)
        for b in paginate(list(writer.blocks()), area, typographer.gap)
    ]
    document_pages = [with_page_number(DocumentPage(scene), number) for number, scene in enumerate(scenes, 1)]
    return Document(document_pages, title_of(context), language, tuple(unit_warnings(spec)))


class _LessonWriter:
    """Writes the lesson's numbered steps, all with one running example."""

    def __init__(
        self, context: LayoutContext, typographer: Typographer, origin: str, look: Mapping[str, Any], height: float
    ) -> None:
        self.context, self.typographer, self.origin, self.look, self.height = context, typographer, origin, look, height
        self.spec, self.formatter = context.spec, context.formatter
        self.steps = 0
        self.names = inputs_first(self.spec)
        self.given = self._running_example()
        self.case = solve_case(self.spec, self.given).solutions[0]

    def blocks(self) -> Iterator[Block]:
        """Yield the whole lesson as typeset blocks, from top to bottom.

        It shows a grid with even axes, the algebra that straightens its lines, the new grid, the nomogram, strips,
        the slide rule, and a table of their precision.
        """
        spec, formatter, typographer = self.spec, self.formatter, self.typographer
        inputs = spec.relation.independent_names(self.names)
        held = {name: float(round_significant(self.case[name], 4)) for name in inputs[2:]}
        yield typographer.title(formatter.word("lesson"), 2)
        yield typographer.title(title_of(self.context), 1.2)
        yield formula_block(self.context, 1.15 * typographer.size, typographer.width, 0)
        symbols = join_phrases(
            (
                phrase(formatter.symbol(n), " ", formatter.text(spec.variables[n].name))
                for n in spec.drawn_names
                if spec.variables[n].name
            ),
            formatter.word("list"),
        )
        yield typographer.paragraph(phrase(symbols, ". " if symbols else "", legend(self.context)), "note")
        opening = [formatter.fill_in("opening", example_text(self.context, Mark(self.case, tuple(self.given))))]
        if held:
            statements = [formatter.statement(*pair) for pair in held.items()]
            opening.append(formatter.fill_in("holding", formatter.list_in_words(statements)))
        yield typographer.paragraph(join_phrases(opening, " "))

        flat = plain_lines(with_values_and_ranges(spec, held, {}))
        with error_prefix(self.origin), np.errstate(all="ignore"):
            even = propose_even(flat)
        pictures = {"even axes": self._picture(flat, "grid", _GRID_HEIGHT, even)}
        panel = pictures["even axes"].design.panels[0]
        if panel.curves:
            yield self._step(
                "step even", [formatter.fill_in("even single", formatter.symbol(inputs[0]))], pictures["even axes"]
            )
        else:
            families = formatter.list_in_words([formatter.symbol(family.variable) for family in panel.families])
            text = formatter.fill_in(
                "even", formatter.symbol(panel.x.variable), formatter.symbol(panel.y.variable), families
            )
            yield self._step("step even", [text], pictures["even axes"])
            with error_prefix(self.origin), np.errstate(all="ignore"):
                straightened = propose_straightened(flat)
            pictures["regraduated"] = self._picture(flat, "grid", _GRID_HEIGHT, straightened)
            yield from self._straightening(flat, pictures["regraduated"])
        try:
            pictures["alignment"] = dual = self._picture(spec.with_examples(()), "alignment", _NOMOGRAM_HEIGHT)
            texts = [formatter.fill_in("dual single" if panel.curves else "dual")]
            if held:
                texts.append(formatter.fill_in("all inputs"))
            yield self._step("step dual", [*texts, dual.design.key(self.context)[0]], dual)
        except ChartError:
            yield self._step("step dual", [formatter.fill_in("no dual")], None)
        if len(inputs) > 2:
            with suppress(ChartError):  # only a formula with a tree has them
                pictures["strips"] = strips = self._picture(spec.with_examples(()), "strips", _GRID_HEIGHT)
                yield self._step(
                    "step strips", [formatter.fill_in("in strips"), strips.design.key(self.context)[0]], strips
                )
        if len(inputs) > 2 and pictures.keys().isdisjoint(("alignment", "strips")):
            with suppress(ChartError):  # the boxes may not fit
                boxes = self._picture(spec.with_examples(()), None, _NOMOGRAM_HEIGHT)
                if any(step.box for step in boxes.reading.directions):
                    pictures["boxes"] = boxes
                    yield self._step("step boxes", [boxes.design.key(self.context)[0]], boxes)
        with suppress(ChartError):  # only a separable formula has one
            rule = self._picture(spec.with_examples(()), "slide", _SLIDE_RULE_HEIGHT)
            yield self._step("step slide", [formatter.fill_in("sliding"), rule.design.key(self.context)[0]], rule)
        closing = list(self._closing(pictures))
        whole = stack_blocks(closing, typographer.gap)  # so that no last page holds only a few notes
        yield from [whole] if whole.height <= self.height else closing

    def _running_example(self) -> dict[str, float]:
        """Return the known values of the file's first example that lies on the chart, or else of a round case."""
        relation = self.spec.relation
        for example in self.spec.file.examples:
            with suppress(ChartError):
                found = solve_case(self.spec, example.given)
                if not any(relation.names_out_of_range(values, self.spec.drawn_names) for values in found.solutions):
                    return dict(example.given)
        return dict(make_exercises(self.spec, draw(self.spec, self.origin, (), **self.look).sheet, 0)[0].given)

    def _picture(self, spec: ChartSpec, kind: str | None, share: float, proposal: Proposal | None = None) -> Sheet:
        """Return the chart drawn as a figure of this kind, with the lesson's example marked on it.

        Its height is the fraction `share` of the page's text height.
        """
        known = spec.relation.independent_names(name for name in [*self.given, *self.names] if name in spec.drawn_names)
        reading = {name: self.given.get(name, float(round_significant(self.case[name], 6))) for name in known}
        size = self.typographer.width, share * self.height
        drawing = draw(spec, self.origin, [reading], size=size, proposal=proposal, **{**self.look, "kind": kind})
        if (
            kind == "alignment" and not drawing.is_within_tolerance
        ):  # the lesson only says so; the full advice is slow to find
            raise ChartError("no nomogram is true enough")
        sheet = drawing.checked_sheet()
        if kind == "alignment" and (sheet.design.kind != kind or any(step.box for step in sheet.reading.directions)):
            raise ChartError("boxes are no nomogram")
        return sheet

    def _heading(self, word: str) -> str:
        """Return the next numbered heading, "2. …", with the translation of the key `word`.

        Each call advances the number.
        """
        self.steps += 1
        return f"{self.steps}. {self.formatter.word(word)}"

    def _step(self, word: str, texts: Sequence[Phrase], sheet: Sheet | None) -> Block:
        """Return one numbered section of the lesson as one typeset block: heading, text and any picture."""
        picture = [Block(sheet.scene.items, sheet.scene.width, sheet.scene.height)] if sheet else []
        return stack_blocks(
            self.typographer.section(
                self._heading(word), [self.typographer.paragraph(join_phrases(texts, " ")), *picture]
            ),
            self.typographer.gap,
        )

    def _straightening(self, flat: ChartSpec, sheet: Sheet) -> Iterator[Block]:
        """Yield two typeset sections: the algebra that makes a grid's lines straight, and that grid, `sheet`.

        `flat` describes the chart with at most two inputs left to vary.
        """
        formatter = self.formatter
        panel = sheet.design.panels[0]
        context = replace(self.context, spec=flat, formatter=replace(formatter, spec=flat))
        steps = list(derivation(context, self.typographer, panel))
        yield stack_blocks(self.typographer.section(self._heading("step derive"), steps), self.typographer.gap)
        curved = [family.variable for family in panel.families if not isinstance(family, StraightFamily)]
        if not curved:
            yield self._step("step straight", [formatter.fill_in("straight")], sheet)
            return
        lines = [
            item
            for item in sheet.body.items
            if isinstance(item, Path) and any((item.id or "").startswith(f"line-{n}-") for n in curved)
        ]
        bend = max((_bend(np.vstack(item.pieces)) for item in lines), default=0)
        names = formatter.list_in_words([formatter.symbol(name) for name in curved])
        text = (
            formatter.fill_in("still curved", names, formatter.amount(round_significant(bend, 2), "mm"))
            if bend > _VISIBLE_BEND
            else formatter.fill_in("straight anyway", names)
        )
        yield self._step("step curved", [text], sheet)

    def _closing(self, pictures: Mapping[str, Sheet]) -> Iterator[Block]:
        """Yield the typeset end of the lesson: a table of each picture's precision, examples, notes and source."""
        formatter, typographer = self.formatter, self.typographer

        def share(percent: float | None) -> Cell:
            if percent is None:
                return ""
            if percent > _LINES_MEET:
                return phrase("> ", formatter.amount(_LINES_MEET, "%"))
            return formatter.amount(round_significant(percent, 2), "%")

        rows = [
            [formatter.caption(name, ""), *(share(s.body.reading_percent.get(name)) for s in pictures.values())]
            for name in self.names
        ]
        table = typographer.table(["", *map(formatter.word, pictures)], rows, [0, *[1] * len(pictures)])
        yield stack_blocks(
            typographer.section(
                self._heading("step precision"), [typographer.paragraph(formatter.word("pencil")), *table]
            ),
            typographer.gap,
        )
        has_printed_answers = any(example.printed for example in self.spec.file.examples)
        examples = examples_table(self.context, typographer) if has_printed_answers else []
        if examples:
            yield stack_blocks([typographer.paragraph(formatter.word("against print")), examples[0]], typographer.gap)
            yield from examples[1:]
        file, small = self.spec.file, replace(typographer, size=round(0.85 * typographer.size, 1))
        yield from (small.paragraph(note_text(formatter, note), "note") for note in file.notes)
        if file.source:
            yield small.paragraph(formatter.text(file.source), "note")


def _bend(points: Array) -> float:
    """Return the most mm by which a polyline strays from the chord between its ends."""
    along = points @ _SLANT
    ends = points[[np.argmin(along), np.argmax(along)]]
    return float(shapely.distance(shapely.points(points), shapely.LineString(ends)).max())
