"""Fonts for an SVG. matplotlib can only name a font or turn its text into outlines, so we add the letters used."""

import base64
import io
from functools import lru_cache

from abaque.layout.paper.scene import Scene, Text
from abaque.layout.text.fonts import BUNDLED, FontFace, face

_OURS = BUNDLED["upright"][1]
TIMES = ("Times New Roman", "Times", "Liberation Serif")


def families_of(font: FontFace) -> list[str]:
    """Return the font-family names that an SVG gives for a typeface.

    For our bundled font they are Times and its likes, which have the same widths, as office suites ignore embedded
    fonts.
    """
    return [*TIMES, "serif"] if font.family == _OURS else [font.family.replace("'", "")]


def font_rules(scene: Scene) -> str:
    """Return CSS that embeds the letters which the scene uses, and has a browser take them in place of Times."""
    letters: dict[str, set[str]] = {}
    for item in scene.items:
        if isinstance(item, Text) and item.face in BUNDLED:  # an installed font is not ours to pass on
            letters.setdefault(item.face, set()).update(item.text)
    rules = "".join(_font_face(name, frozenset(used)) for name, used in sorted(letters.items()))
    families = ",".join(f"'{family}'" for family in (_OURS, *TIMES))
    ours = f".abaque text[style*='{TIMES[0]}']{{font-family:{families},serif !important}}"
    # Only browsers enter this block.
    return f"{rules}\n@supports (display:block){{{ours}}}"


@lru_cache(64)
def _font_face(name: str, letters: frozenset[str]) -> str:
    """Return a CSS @font-face rule that embeds these letters of the bundled face `name`."""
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
