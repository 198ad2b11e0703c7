"""A Scene on a reportlab canvas, and Scenes as the pages of a PDF."""

import io
import math
import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Box, Item, Path, Scene, Text
from abaque.layout.text.phrase import printable
from abaque.render.font_files import truetype_file

_REPORTLAB_LOCK = threading.RLock()  # its settings are global, and documents share the fonts that it embeds


@dataclass(frozen=True)
class DocumentPage:
    """One page of a document."""

    scene: Scene
    bookmark: str = ""
    links: tuple[tuple[Box, int], ...] = ()  # to page numbers, from 1


def to_pdf(pages: Iterable[DocumentPage], title: str, language: str) -> bytes:
    """Return the pages as the bytes of a PDF, with their bookmarks and links. `language` is a code such as "fr"."""
    buffer = io.BytesIO()
    font: Any = _font("upright", "")  # else every page names Helvetica, which is not embedded
    canvas = Canvas(buffer, invariant=True, initialFontName=font, pageCompression=1, lang=language)
    canvas.setTitle(printable(title))
    canvas.setCreator("abaque")
    canvas.setAuthor("")
    canvas.setSubject("")
    canvas.setViewerPreference("PrintScaling", "None")
    for number, page in enumerate(pages, 1):
        canvas.setPageSize((page.scene.width * mm, page.scene.height * mm))
        paint(canvas, page.scene)
        canvas.bookmarkPage(f"page{number}")
        if page.bookmark:
            canvas.addOutlineEntry(printable(page.bookmark), f"page{number}")
        for box, target in page.links:
            canvas.linkRect("", f"page{target}", (box.left * mm, box.bottom * mm, box.right * mm, box.top * mm))
        canvas.showPage()
    # Base 85 only makes a file larger, and is slow in Python. The setting is global, so the user's comes back.
    with _REPORTLAB_LOCK:
        theirs, rl_config.useA85 = rl_config.useA85, 0
        try:
            canvas.save()
        finally:
            rl_config.useA85 = theirs
    return buffer.getvalue()


def paint(canvas: Canvas, scene: Scene) -> None:
    """Draw the scene at true size from the origin of a reportlab canvas, and leave the canvas's state as it was."""
    canvas.saveState()
    canvas.setLineJoin(0)
    if scene.style.paper.lower() != "#ffffff":
        canvas.setFillColor(HexColor(scene.style.paper))
        canvas.rect(0, 0, scene.width * mm, scene.height * mm, stroke=0, fill=1)
    role = None
    for item in scene.items:
        if item.role != role:
            role, pen = item.role, scene.style.pen(item.role)
            canvas.setFillColor(HexColor(pen.colour))
            canvas.setStrokeColor(HexColor(pen.colour))
            canvas.setLineWidth(pen.width * mm)
            canvas.setLineCap(1 if role == "stipple" else 0)
            canvas.setDash([length * mm for length in pen.dash])
        _paint_item(canvas, item)
    canvas.restoreState()


def _paint_item(canvas: Canvas, item: Item) -> None:
    """Draw one text, line or filled shape, in the colour and line width that the canvas has now."""
    if isinstance(item, Text):
        cos, sin = math.cos(math.radians(item.angle)), math.sin(math.radians(item.angle))
        text = canvas.beginText()
        text.setTextTransform(cos, sin, -sin, cos, item.x * mm, item.y * mm)
        text.setFont(_font(item.face, item.text), item.size)
        text.textOut(item.text)
        canvas.drawText(text)
    elif item.pieces:
        # reportlab's own paths format each number by itself, at five times the cost. `f` fills by non-zero winding.
        outline = "".join(_path_data(piece * mm) for piece in item.pieces)
        canvas.addLiteral(outline + ("S" if isinstance(item, Path) else "f"))


def _path_data(points: Array) -> str:
    """Return the PDF operators that trace a polyline in points. Three decimals are 0.0004 mm."""
    return ("%.3f %.3f m " + "%.3f %.3f l " * (len(points) - 1)) % tuple(points.ravel().tolist())


def _font(face: str, text: str) -> str:
    """Return the name by which reportlab knows the font for this text, registering it if need be."""
    with _REPORTLAB_LOCK:
        return _register_font(os.fspath(truetype_file(face, text)))


@cache
def _register_font(file: str) -> str:
    """Register a TrueType file with reportlab, once, and return its name there."""
    name = f"abaque-{file}"
    pdfmetrics.registerFont(TTFont(name, file))
    return name
