"""A Scene as a PDF, an SVG or a PNG. matplotlib writes each from the same Figure."""

import io
import re
import zlib
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from importlib import import_module
from typing import Any

import matplotlib as mpl

from abaque.layout.paper.scene import Scene
from abaque.layout.text.phrase import printable
from abaque.render.figure import MM_PER_INCH, abaque_rc_params, to_figure
from abaque.render.web_fonts import font_rules

PICTURES = ("pdf", "svg", "png")
_DPI = 300  # what journals ask of a picture
_MOST_PIXELS = 35e6  # A2; more are slow to draw, and more than many viewers will open
_HAIR = 1e-6  # of a pixel, as matplotlib rounds a size down


def to_bytes(scenes: Sequence[Scene], format: str, language: str) -> bytes:
    """Return the contents of a "pdf", "svg" or "png" file of the drawn pages. An SVG or a PNG holds only the first."""
    scene = scenes[0]
    if format == "svg":
        return f'<?xml version="1.0" encoding="utf-8"?>\n{to_svg(scene)}'.encode()
    return _to_pdf(scenes, language) if format == "pdf" else _to_png(scene)


def to_svg(scene: Scene) -> str:
    """Return the svg element alone, so that it can stand in a page. Its text stays text, with the letters embedded."""
    file = io.StringIO()
    to_figure(scene, for_file=True).savefig(file, format="svg", metadata={"Date": None, **_title(scene)})
    svg = file.getvalue()
    svg = svg[svg.index("<svg ") :].replace("<svg ", '<svg class="abaque" ', 1)
    # matplotlib's own rule would reach every other drawing of a page, and round the corners of our frames.
    style = f'<style type="text/css">{escape(font_rules(scene), quote=False)}</style>'
    svg = re.sub(r"<style .*?</style>", lambda _: style, svg, count=1, flags=re.DOTALL)
    return re.sub(r"<text (?=[^<>]*>[^<]*  )", '<text xml:space="preserve" ', svg)


def _title(scene: Scene) -> dict[str, str]:
    """Return {"Title": the drawing's title} for a file's metadata, or {} if it has no title."""
    return {"Title": printable(scene.title)} if scene.title else {}


def _to_pdf(scenes: Sequence[Scene], language: str) -> bytes:
    """Return a PDF with a page for each scene, which names its language and asks to be printed unscaled."""
    backend: Any = import_module("matplotlib.backends.backend_pdf")  # which has no types
    file = io.BytesIO()
    metadata = {**_title(scenes[0]), "Creator": "abaque", "CreationDate": None}
    with abaque_rc_params(), backend.PdfPages(file, metadata=metadata) as pages:
        for scene in scenes:
            pages.savefig(to_figure(scene, for_file=True))
        # matplotlib has no option for these two, so its catalogue is written once more, with them.
        pdf = pages._file
        true_size = {"PrintScaling": backend.Name("None")}
        catalogue = {"Type": backend.Name("Catalog"), "Pages": pdf.pagesObject}
        pdf.writeObject(pdf.rootObject, {**catalogue, "Lang": language, "ViewerPreferences": true_size})
    return file.getvalue()


def _to_png(scene: Scene) -> bytes:
    """Return the scene as a PNG at 300 dpi, or less on very large paper."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image, PngImagePlugin

    dpi = min(_DPI, int(MM_PER_INCH * (_MOST_PIXELS / (scene.width * scene.height)) ** 0.5))
    pixels = round(scene.width * dpi / MM_PER_INCH), round(scene.height * dpi / MM_PER_INCH)
    # The paper is trimmed to whole pixels, so that what is drawn on it keeps its scale.
    width, height = ((count + _HAIR) * MM_PER_INCH / dpi for count in pixels)
    with abaque_rc_params():
        canvas: Any = FigureCanvasAgg(to_figure(replace(scene, width=width, height=height), for_file=True))
        canvas.figure.set_dpi(dpi)
        canvas.draw()
    # savefig would hand Pillow an alpha channel too, which paper does not have and which is slow to pack.
    picture = Image.frombytes("RGB", pixels, canvas.buffer_rgba(), "raw", "RGBX")
    file, texts = io.BytesIO(), PngImagePlugin.PngInfo()
    for key, text in {**_title(scene), "Software": f"Matplotlib {mpl.__version__}"}.items():
        texts.add_text(key, text)
    picture.save(file, "png", dpi=(dpi, dpi), pnginfo=texts, compress_type=zlib.Z_RLE)
    return file.getvalue()
