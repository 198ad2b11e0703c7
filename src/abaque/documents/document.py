"""What all documents share."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from abaque.files.disk import write_whole
from abaque.layout.context import LayoutContext
from abaque.layout.paper.page import Page
from abaque.layout.paper.style import Style
from abaque.layout.scales.graduator import Graduator
from abaque.layout.text.fonts import lettering_warnings
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.language import Language
from abaque.layout.text.lettering import set_line
from abaque.render.canvas import DocumentPage, to_pdf
from abaque.spec.chart_spec import ChartSpec

_NUMBER_SIZE = 8  # points
_NUMBER_INSET, _NUMBER_HEIGHT = 10, 5.8  # mm from the edges: under the margin of a sheet, and still printable


@dataclass(frozen=True)
class Document:
    """The pages of a PDF, with the warnings that arose in making them."""

    pages: Sequence[DocumentPage]
    title: str
    language: Language
    remarks: Sequence[str] = ()

    def save(self, path: str | os.PathLike[str]) -> list[str]:
        """Write the PDF, and return the warnings for its user."""
        write_whole(Path(path), to_pdf(self.pages, self.title, self.language.code))
        lettering = lettering_warnings(item for page in self.pages for item in page.scene.items)
        return list(dict.fromkeys([*self.remarks, *lettering]))


def text_context(spec: ChartSpec, page: Page, style: Style, language: Language) -> LayoutContext:
    """Return what is needed to typeset a page about the chart: its description, page, style and formatter."""
    formatter = Formatter(spec, language)
    return LayoutContext(spec, page, style, formatter, Graduator(page, formatter), ())


def title_of(context: LayoutContext) -> str:
    """Return the chart's title in the context's language, or its equations if it has none."""
    return context.formatter.text(context.spec.file.title) or "; ".join(context.spec.file.equations)


def with_page_number(page: DocumentPage, number: int) -> DocumentPage:
    """Return the page with its number at the outer bottom corner. The first page gets none."""
    if number == 1:
        return page
    scene, is_right_page = page.scene, number % 2
    x = scene.width - _NUMBER_INSET if is_right_page else _NUMBER_INSET
    label = set_line(str(number), _NUMBER_SIZE, "note").at((x, _NUMBER_HEIGHT), across=is_right_page, up=0)
    return replace(page, scene=replace(scene, items=(*scene.items, *label.items)))
