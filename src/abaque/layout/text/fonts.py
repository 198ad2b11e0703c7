"""The typeface and its measures. STIX comes with matplotlib, and its widths are those of Times."""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import numpy as np
from fontTools.ttLib import TTFont

from abaque.formula.expression import Array
from abaque.layout.paper.scene import MM_PER_POINT, Box, Item, Text, rotate

CAP_HEIGHT = 0.69  # em; digits too
DESCENT = 0.21  # em below the baseline
_BOLD_OR_ITALIC = 0x3  # bits of macStyle
_NO_EMBEDDING = 0x302  # bits of fsType: restricted, not to be subset, bitmaps only
_REGULAR_WEIGHT = 400

BUNDLED = {
    "upright": ("STIXGeneral.ttf", "STIXGeneral"),
    "italic": ("STIXGeneralItalic.ttf", "STIXGeneral"),
    "bold": ("STIXGeneralBol.ttf", "STIXGeneral"),
    "spare": ("DejaVuSans.ttf", "DejaVu Sans"),
}
_MISSING_GLYPH_WIDTH = 0.6  # em; about that of the box that is printed in its place
_INK_INSET = 0.06  # mm; neighbouring runs of one text share an edge, which is no overlap
_MOST_LETTERS_NAMED = 12  # in a warning


@dataclass(frozen=True)
class FontFace:
    """One font file, with its family and style."""

    path: Path
    family: str
    italic: bool = False
    bold: bool = False
    has_cubic_outlines: bool = False  # PostScript's, as most .otf files have


@cache
def face(name: str) -> FontFace:
    """Return a font's file, family and style, for a bundled name such as "italic" or a font's path."""
    if name not in BUNDLED:
        with TTFont(name, lazy=True, fontNumber=0) as font:
            return FontFace(Path(name), str(font["name"].getBestFamilyName()), has_cubic_outlines="glyf" not in font)
    file, family = BUNDLED[name]
    return FontFace(_matplotlib_data() / "fonts" / "ttf" / file, family, name == "italic", name == "bold")


def _matplotlib_data() -> Path:
    """Return matplotlib's data folder. It is first sought where a wheel has it, which spares the import."""
    package = find_spec("matplotlib")
    if package and package.origin and (beside := Path(package.origin).with_name("mpl-data")).is_dir():
        return beside
    import matplotlib

    return Path(matplotlib.get_data_path())


@cache
def _advances(name: str) -> dict[str, float]:
    """Return the width in em of each character that the face `name` has."""
    with TTFont(face(name).path, lazy=True, fontNumber=0) as font:
        _number_glyphs(font)
        widths, em = font["hmtx"].metrics, font["head"].unitsPerEm
        return {chr(code): widths[glyph][0] / em for code, glyph in font.getBestCmap().items()}


def _number_glyphs(font: TTFont) -> None:
    """Name the font's glyphs by their numbers, in place, as their true names are slow to read."""
    font.setGlyphOrder(list(map(str, range(font["maxp"].numGlyphs))))


def width(text: str, face: str, size: float) -> float:
    """Return the width in mm of the text in this face at `size` points."""
    advances = _advances(face)
    return sum(advances.get(char, _MISSING_GLYPH_WIDTH) for char in text) * size * MM_PER_POINT


def ink_corners(text: Text) -> Array:
    """Return the four corners on paper of the box from the text's baseline to the top of its capitals."""
    box = Box(0, 0, width(text.text, text.face, text.size), CAP_HEIGHT * text.size * MM_PER_POINT)
    return np.asarray(rotate(box.grown(-_INK_INSET).ring[:4], text.angle) + np.array([text.x, text.y]))


def runs(text: str, face: str) -> list[tuple[str, str]]:
    """Return the text split into (piece, font) pairs, with another font for the letters that the font `face` lacks."""
    if _advances(face).keys() >= set(text):
        return [(text, face)] if text else []

    def supplier(char: str) -> str:
        bundled = (other for other in (face, "upright", "spare") if char in _advances(other))
        return next(bundled, None) or _installed(char)

    return [("".join(chars), used) for used, chars in groupby(text, supplier)]


def lettering_warnings(items: Iterable[Item]) -> list[str]:
    """Return warnings about the items' text: letters that no font has, and scripts that we may set wrongly."""
    letters = {(char, item.face) for item in items if isinstance(item, Text) for char in item.text}
    missing = sorted({char for char, face in letters if char not in _advances(face)})
    found = []
    if missing:
        named = " ".join(missing[:_MOST_LETTERS_NAMED])
        found.append(f"no installed font has {named}, so they print as boxes; install one that does")
    if any(unicodedata.bidirectional(char) in ("R", "AL") or "\u0900" <= char <= "\u0dff" for char, _ in letters):
        found.append("text that runs from right to left, or whose letters join, may not be set as typed; look at it")
    return found


@cache
def _installed(char: str) -> str:
    """Return the path of the first installed font that has the character, or "spare" if none has."""
    return next((path for path in _installed_fonts() if char in _advances(path)), "spare")


@cache
def _installed_fonts() -> list[str]:
    """Return the paths of installed fonts that may be embedded: regular ones first, and TrueType before PostScript."""
    from matplotlib.font_manager import findSystemFonts

    usable = []
    for path in findSystemFonts():
        with suppress(Exception), TTFont(path, lazy=True, fontNumber=0) as font:  # any font file may be broken
            _number_glyphs(font)
            may_embed = not font["OS/2"].fsType & _NO_EMBEDDING and "LastResort" not in path
            if ("glyf" in font or "CFF " in font) and may_embed and font.getBestCmap():
                off_weight = abs(font["OS/2"].usWeightClass - _REGULAR_WEIGHT)
                usable.append(((font["head"].macStyle & _BOLD_OR_ITALIC, "glyf" not in font, off_weight), path))
    return [path for _, path in sorted(usable)]
