"""Text measured and set, as a line or as a paragraph."""

import re
from functools import lru_cache

from abaque.layout.paper.page import SMALLEST_TYPE
from abaque.layout.paper.scene import MM_PER_POINT, Text
from abaque.layout.text import fonts
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.phrase import NO_BREAK, Phrase, Span, phrase, printable

_RISES = {3: 1.02, 2: 0.7, 1: 0.38, -2: 0.18, 0: 0, -1: -0.2}  # em, by script
_CACHE_SIZE = 4096  # results in each cache; a sheet tries the same text in many widths
_SCRIPT_RATIO = 0.72  # of the type size, for an index or an exponent
_EXPONENT_OFFSET = 0.04  # em, to keep an exponent off its base
_COMMA_DESCENT = 0.12  # em below the baseline
_LEADING = 0.27  # em between the descenders of one line and the capitals of the next
_SPACE = 0.25  # em: the width of a space in this typeface
_LEAST_LAST_LINE = 0.2  # of a paragraph's width; a shorter last line looks lost
_NARROWER = (0.93, 0.85)  # of its width, at which a paragraph is wrapped again to fill its last line
_OVERHANG, _NARROW_LETTER_OVERHANG = 0.05, 0.1  # em after an italic letter or an exponent


def script_size(size: float) -> float:
    """Return the type size in points of an index or exponent in text of `size` points."""
    return max(SMALLEST_TYPE, round(_SCRIPT_RATIO * size, 1))


@lru_cache(_CACHE_SIZE)
def set_line(text: Phrase | str, size: float, role: str = "text") -> Block:
    """Return the text as a typeset block of one line at `size` points, in the colour that the style gives `role`."""
    em = size * MM_PER_POINT
    items = []
    x, ascent, descent = 0.0, fonts.CAP_HEIGHT * em, 0.0
    for span in phrase(text):
        points, rise = script_size(size) if span.script else size, _RISES[span.script] * em
        for run, face in fonts.runs(printable(span.text), span.face):
            # Spaces at the ends become offsets: SVG viewers would swallow them.
            indent = fonts.width(run[: len(run) - len(run.lstrip())], face, points)
            if run.strip():
                offset = _EXPONENT_OFFSET * em if span.script > 0 else 0.0
                items.append(Text(run.strip(), x + indent + offset, rise, points, face, role))
            x += fonts.width(run, face, points) + _overhang(face, span) * em
        ascent = max(ascent, rise + fonts.CAP_HEIGHT * points * MM_PER_POINT)
        descent = max(descent, _descent(span.text) * points * MM_PER_POINT - rise)
    return Block(tuple(items), x, ascent, descent)


def _descent(text: str) -> float:
    """Return the em by which the text reaches below the baseline: none for a number, but for its decimal comma."""
    if re.fullmatch(r"[0-9.−×\s]*", text):
        return 0
    return _COMMA_DESCENT if re.fullmatch(r"[0-9,−×\s]*", text) else fonts.DESCENT


@lru_cache(_CACHE_SIZE)
def set_paragraph(text: Phrase | str, size: float, width: float, role: str = "text", align: float = 0) -> Block:
    """Return the text as a typeset block at `size` points, wrapped to `width` mm.

    `align` is 0 for left, 0.5 for centred and 1 for right. A word longer than a line is broken.
    """
    em = size * MM_PER_POINT
    lines = _wrap(text, size, width)

    def ends_short(wrapped: list[list[Span]]) -> bool:
        return _width(tuple(wrapped[-1]), size) < _LEAST_LAST_LINE * width

    if len(lines) > 1 and ends_short(lines):
        all_words_fit = all(length <= _NARROWER[-1] * width for _, length in _words(text, size))
        narrower = (_wrap(text, size, width * share) for share in _NARROWER)
        fuller = (wrapped for wrapped in narrower if len(wrapped) == len(lines) and not ends_short(wrapped))
        if all_words_fit:
            lines = next(fuller, lines)
    for spans in filter(None, lines):
        spans[-1] = spans[-1]._replace(text=spans[-1].text.rstrip())
    blocks = (set_line(phrase(*spans), size, role) for spans in lines)
    deep = [Block(b.content, b.width, b.ascent, max(b.descent, fonts.DESCENT * em)) for b in blocks]
    return stack_blocks(deep, _LEADING * em, align)


def _wrap(text: Phrase | str, size: float, width: float) -> list[list[Span]]:
    """Return for each line its pieces of styled text, when the text is wrapped to `width` mm at `size` points."""
    lines: list[list[Span]] = [[]]
    used, space = 0.0, _SPACE * size * MM_PER_POINT
    for word, word_length in _words(text, size):
        parts = [(word, word_length)]
        if not word_length <= width:
            letters = [(span._replace(text=char),) for span in word for char in span.text]
            parts = [(letter, _width(letter, size)) for letter in letters]
        for part, length in parts:
            trailing_space = space if part[-1].text.endswith(" ") else 0.0
            if lines[-1] and used + length - trailing_space > width:
                lines.append([])
                used = 0
            lines[-1] += part
            used += length
    return lines


@lru_cache(_CACHE_SIZE)
def _words(text: Phrase | str, size: float) -> tuple[tuple[Phrase, float], ...]:
    """Return the pieces between which a line may break, each with its trailing spaces and its width in mm."""
    words: list[list[Span]] = [[]]
    for span in phrase(text):
        # French sets a space before : ; ! ? and the sign must not start a line.
        for piece in re.findall(r"[^ ]+ *| +", re.sub(r" (?=[:;!?%»])", NO_BREAK, span.text)):
            words[-1].append(Span(piece, span.face, span.script))
            if piece.endswith(" "):
                words.append([])
    return tuple((tuple(word), _width(tuple(word), size)) for word in words if word)


def _width(spans: Phrase, size: float) -> float:
    """Return the width in mm of styled text on one line at `size` points."""
    return sum(
        fonts.width(run, face, script_size(size) if span.script else size) + _overhang(face, span) * size * MM_PER_POINT
        for span in spans
        for run, face in fonts.runs(printable(span.text), span.face)
    )


def _overhang(face: str, span: Span) -> float:
    """Return the em of extra room that an italic letter or an exponent needs after it."""
    if face == "italic" and span.text in ("s", "z"):  # so narrow that an index would seem to touch them
        return _NARROW_LETTER_OVERHANG
    return _OVERHANG if face == "italic" or span.script > 0 else 0
