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


@dataclass(frozen=True)
class Document:
    leaves: Sequence[DocumentPage]
    title: str
    language: Language
    remarks: Sequence[str] = ()

    def save(self, path: str | os.PathLike[str]) -> list[str]:
        """Returns the warnings."""
        write_whole(Path(path), to_pdf(self.leaves, self.title, self.language.code))
        lettering = lettering_warnings(item for leaf in self.leaves for item in leaf.scene.items)
        return list(dict.fromkeys([*self.remarks, *lettering]))


def text_context(spec: ChartSpec, page: Page, style: Style, language: Language) -> LayoutContext:
    formatter = Formatter(spec, language)
    return LayoutContext(spec, page, style, formatter, Graduator(page, formatter), ())


def title_of(context: LayoutContext) -> str:
    return context.formatter.text(context.spec.file.title) or "; ".join(context.spec.file.equations)


def numbered(leaf: DocumentPage, number: int) -> DocumentPage:
    """At the outer corner, under the margin of a chart's sheet."""
    if number == 1:
        return leaf
    scene = leaf.scene
    folio = set_line(str(number), 8, "note").at((scene.width - 10 if number % 2 else 10, 5.8), number % 2, 0)
    return replace(leaf, scene=replace(scene, items=(*scene.items, *folio.items)))
