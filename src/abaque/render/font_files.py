"""The TrueType file in which a text is set. reportlab, and matplotlib's searchable PDFs, can embed no other kind."""

import atexit
import hashlib
import shutil
import tempfile
import threading
from functools import cache
from pathlib import Path

from fontTools.ttLib import TTFont

from abaque.layout.text import fonts

_CURVE_TOLERANCE = 0.0005  # em, between a cubic outline and the quadratic one that stands for it
_CONVERTING = threading.Lock()  # an open font reads its glyphs lazily, from one file position


def truetype_file(face: str, text: str) -> Path:
    """Return the path of a TrueType file in which to set the text in this typeface.

    It is the font's own file, or a temporary conversion if that has PostScript outlines.
    """
    if not fonts.face(face).has_cubic_outlines:
        return fonts.face(face).path
    with _CONVERTING:
        return _convert_to_truetype(face, "".join(sorted(set(text))))


@cache
def _convert_to_truetype(face: str, letters: str) -> Path:
    """Write these letters of a PostScript face to a temporary TrueType file, and return its path."""
    from fontTools.fontBuilder import FontBuilder
    from fontTools.pens.cu2quPen import Cu2QuPen
    from fontTools.pens.ttGlyphPen import TTGlyphPen

    source, family = _open_font(face), fonts.face(face).family
    outlines, source_names, em = source.getGlyphSet(), source.getBestCmap(), source["head"].unitsPerEm
    names = {ord(letter): f"u{ord(letter):04X}" for letter in letters if ord(letter) in source_names}
    glyphs, metrics = {".notdef": TTGlyphPen(None).glyph()}, {".notdef": (em, 0)}
    for code, name in names.items():
        outline, pen = outlines[source_names[code]], TTGlyphPen(None)
        outline.draw(Cu2QuPen(pen, _CURVE_TOLERANCE * em, reverse_direction=True))
        glyphs[name] = pen.glyph()
        metrics[name] = outline.width, min((x for x, _ in glyphs[name].coordinates), default=0)

    # A PDF tells its fonts apart by name, so each set of letters has its own.
    digest = hashlib.sha256(f"{family} {letters}".encode()).hexdigest()[:12]
    postscript_name = f"{''.join(filter(str.isalnum, family.encode('ascii', 'ignore').decode()))[:40]}-{digest}"
    ascent, descent = source["hhea"].ascent, source["hhea"].descent
    builder = FontBuilder(em, isTTF=True)
    builder.updateHead(created=source["head"].created, modified=source["head"].modified)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(names)
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(metrics)
    builder.setupHorizontalHeader(ascent=ascent, descent=descent)
    builder.setupNameTable({"familyName": family, "styleName": "Regular", "psName": postscript_name})
    builder.setupOS2(sTypoAscender=ascent, sTypoDescender=descent, fsType=source["OS/2"].fsType)
    builder.setupPost()
    path = _folder() / f"{postscript_name}.ttf"
    builder.save(path)
    return path


@cache
def _open_font(face: str) -> TTFont:
    """Return the face's font, which stays open until the program ends."""
    font = TTFont(fonts.face(face).path, lazy=True, fontNumber=0)
    atexit.register(font.close)
    return font


@cache
def _folder() -> Path:
    """Return the temporary folder for converted fonts, which is removed when the program ends."""
    folder = tempfile.mkdtemp(prefix="abaque-fonts-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
