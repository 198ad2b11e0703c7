"""A Scene as SVG. Its text stays text, and the letters that it uses are embedded."""

import base64
import io
from functools import lru_cache
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from abaque.layout.fonts import BUNDLED, face
from abaque.layout.phrase import printable
from abaque.layout.scene import MM_PER_POINT, Scene, Shape, Text
from abaque.layout.style import Pen
from abaque.render.coordinates import path_data

_FAMILY = BUNDLED["upright"][1]
_TIMES = "'Times New Roman', Times, 'Liberation Serif', serif"


def to_svg(scene: Scene) -> str:
    """In points, from the top left corner."""
    width, height = (f"{side / MM_PER_POINT:.4f}" for side in (scene.width, scene.height))
    size = {"width": f"{width}pt", "height": f"{height}pt", "viewBox": f"0 0 {width} {height}"}
    root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "version": "1.1", **size})
    if scene.title:
        SubElement(root, "title").text = printable(scene.title)
    SubElement(SubElement(root, "defs"), "style", type="text/css").text = _font_rules(scene)
    SubElement(root, "rect", width=width, height=height, style=f"fill: {scene.style.paper}")
    styles = {role: _stroke(pen, role) for role, pen in scene.style.pens.items()}
    for item in scene.items:
        if isinstance(item, Text):
            root.append(_text(item, scene))
        elif item.pieces:
            pieces = [(piece * (1, -1) + (0, scene.height)) / MM_PER_POINT for piece in item.pieces]
            fill = f"fill: {scene.style.pens[item.role].colour}"
            parent = SubElement(root, "g", id=item.id) if item.id else root
            data = path_data(pieces, "M {} ", "L {} ").rstrip()
            SubElement(parent, "path", d=data, style=fill if isinstance(item, Shape) else styles[item.role])
    indent(root, "")
    return tostring(root, encoding="unicode")


def _stroke(pen: Pen, role: str) -> str:
    style = f"fill: none; stroke: {pen.colour}; stroke-width: {pen.width / MM_PER_POINT:.3f}"
    if pen.dash:
        style += f"; stroke-dasharray: {','.join(f'{length / MM_PER_POINT:.3f}' for length in pen.dash)}"
    return style + "; stroke-linecap: round" * (role == "stipple")


def _text(text: Text, scene: Scene) -> Element:
    font = face(text.face)
    x, y = (f"{length / MM_PER_POINT:.3f}" for length in (text.x, scene.height - text.y))
    # Office suites ignore embedded fonts and try only the first family, so they get Times, which has the same widths.
    ours = font.family == _FAMILY
    family = _TIMES if ours else "'" + font.family.replace("'", "") + "'"
    style = f"font-size: {text.size:g}px; font-family: {family}; fill: {scene.style.pens[text.role].colour}"
    style += "; font-style: italic" * font.italic + "; font-weight: 700" * font.bold
    element = Element("text", {"class": "abaque"} if ours else {}, x=x, y=y, style=style)
    if text.angle:
        element.set("transform", f"rotate({-text.angle:.3f} {x} {y})")
    if "  " in text.text:
        element.set("xml:space", "preserve")
    element.text = text.text
    return element


def _font_rules(scene: Scene) -> str:
    letters: dict[str, set[str]] = {}
    for item in scene.items:
        if isinstance(item, Text) and item.face in BUNDLED:  # an installed font is not ours to pass on
            letters.setdefault(item.face, set()).update(item.text)
    rules = "".join(_font_face(name, frozenset(own)) for name, own in sorted(letters.items()))
    # Only browsers enter this block.
    family = f"font-family:'{_FAMILY}',{_TIMES} !important"
    return f"{rules}\n@supports (display:block){{text.abaque{{{family}}}}}"


@lru_cache(64)
def _font_face(name: str, letters: frozenset[str]) -> str:
    from fontTools import subset
    from fontTools.ttLib import TTFont

    chosen, buffer = face(name), io.BytesIO()
    with TTFont(chosen.path, recalcTimestamp=False, recalcBBoxes=False, lazy=True) as font:
        subsetter = subset.Subsetter(subset.Options(drop_tables=["FFTM", "GPOS", "GSUB", "MATH"], hinting=False))
        subsetter.populate(unicodes=map(ord, letters))
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(buffer)
    return (
        f"\n@font-face{{font-family:'{chosen.family}';font-style:{'italic' if chosen.italic else 'normal'};"
        f"font-weight:{700 if chosen.bold else 400};"
        f"src:url(data:font/woff;base64,{base64.b64encode(buffer.getvalue()).decode('ascii')})}}"
    )
