"""Text measured and set, as a line or as a paragraph."""

import re
from functools import lru_cache

from abaque.layout.paper.page import SMALLEST_TYPE
from abaque.layout.paper.scene import MM_PER_POINT, Text
from abaque.layout.text import fonts
from abaque.layout.text.block import Block, stacked
from abaque.layout.text.phrase import NO_BREAK, Phrase, Span, phrase, printable

_RISES = {3: 1.02, 2: 0.7, 1: 0.38, -2: 0.18, 0: 0, -1: -0.2}  # em, by script
_KEPT = 4096  # settings; a sheet tries the same text in many widths


def script_size(size: float) -> float:
    return max(SMALLEST_TYPE, round(0.72 * size, 1))


@lru_cache(_KEPT)
def set_line(text: Phrase | str, size: float, role: str = "text") -> Block:
    em = size * MM_PER_POINT
    items = []
    x, ascent, descent = 0.0, fonts.CAP_HEIGHT * em, 0.0
    for span in phrase(text):
        points, rise = script_size(size) if span.script else size, _RISES[span.script] * em
        for run, face in fonts.runs(printable(span.text), span.face):
            # Spaces at the ends become offsets: SVG viewers would swallow them.
            indent = fonts.width(run[: len(run) - len(run.lstrip())], face, points)
            if run.strip():
                items.append(Text(run.strip(), x + indent + 0.04 * em * (span.script > 0), rise, points, face, role))
            x += fonts.width(run, face, points) + _overhang(face, span) * em
        ascent = max(ascent, rise + fonts.CAP_HEIGHT * points * MM_PER_POINT)
        descent = max(descent, _drop(span.text) * points * MM_PER_POINT - rise)
    return Block(tuple(items), x, ascent, descent)


def _drop(text: str) -> float:
    """Below the baseline, in em: a number hangs by its decimal comma at most."""
    if re.fullmatch(r"[0-9.−×\s]*", text):
        return 0
    return 0.12 if re.fullmatch(r"[0-9,−×\s]*", text) else fonts.DESCENT


@lru_cache(_KEPT)
def set_paragraph(text: Phrase | str, size: float, width: float, role: str = "text", align: float = 0) -> Block:
    """Wrapped at spaces, and inside a word that is longer than a line."""
    em = size * MM_PER_POINT
    lines = _wrapped(text, size, width)
    if len(lines) > 1 and _width(tuple(lines[-1]), size) < 0.2 * width:  # no lone word on the last line
        narrower = (_wrapped(text, size, width * share) for share in (0.93, 0.85))
        fuller = (o for o in narrower if len(o) == len(lines) and _width(tuple(o[-1]), size) >= 0.2 * width)
        lines = next(fuller, lines) if all(length <= 0.85 * width for _, length in _words(text, size)) else lines
    for spans in filter(None, lines):
        spans[-1] = spans[-1]._replace(text=spans[-1].text.rstrip())
    blocks = (set_line(phrase(*spans), size, role) for spans in lines)
    deep = [Block(b.content, b.width, b.ascent, max(b.descent, fonts.DESCENT * em)) for b in blocks]
    return stacked(deep, 0.27 * em, align)


def _wrapped(text: Phrase | str, size: float, width: float) -> list[list[Span]]:
    lines: list[list[Span]] = [[]]
    used, space = 0.0, 0.25 * size * MM_PER_POINT
    for word in _words(text, size):
        letters = ((span._replace(text=char),) for span in word[0] for char in span.text)
        for part, length in [word] if word[1] <= width else ((one, _width(one, size)) for one in letters):
            if lines[-1] and used + length - space * part[-1].text.endswith(" ") > width:
                lines.append([])
                used = 0
            lines[-1] += part
            used += length
    return lines


@lru_cache(_KEPT)
def _words(text: Phrase | str, size: float) -> tuple[tuple[Phrase, float], ...]:
    """Each with its width."""
    words: list[list[Span]] = [[]]
    for span in phrase(text):
        # French sets a space before : ; ! ? and the sign must not start a line.
        for piece in re.findall(r"[^ ]+ *| +", re.sub(r" (?=[:;!?%»])", NO_BREAK, span.text)):
            words[-1].append(Span(piece, span.face, span.script))
            if piece.endswith(" "):
                words.append([])
    return tuple((tuple(word), _width(tuple(word), size)) for word in words if word)


def _width(spans: Phrase, size: float) -> float:
    return sum(
        fonts.width(run, face, script_size(size) if span.script else size) + _overhang(face, span) * size * MM_PER_POINT
        for span in spans
        for run, face in fonts.runs(printable(span.text), span.face)
    )


def _overhang(face: str, span: Span) -> float:
    """In em: the room that an italic letter or an exponent needs after it."""
    if face == "italic" and span.text in ("s", "z"):  # so narrow that an index would seem to touch them
        return 0.1
    return 0.05 if face == "italic" or span.script > 0 else 0
