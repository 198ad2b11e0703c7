"""Running text with its faces and scripts, before it has a size."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from abaque.formula.tokens import LOWERED, RAISED

NO_BREAK = "\u00a0"
# The typeface has ¹, ² and ³; other exponents, as in m⁴ or s⁻¹, are set as scripts.
_EXPONENT = re.compile(f"([{RAISED}]*[⁰⁴-⁹⁻][{RAISED}]*)")


class Span(NamedTuple):
    """A piece of text in one font face, on the baseline or raised or lowered from it."""

    text: str
    face: str = "upright"
    script: int = 0  # 1 raised, 2 and 3 raised again, −1 lowered, −2 lowered within an exponent


Phrase: TypeAlias = tuple[Span, ...]


def phrase(*parts: str | Span | Phrase, face: str = "upright") -> Phrase:
    """Return the parts joined as styled text: a tuple of (text, font, raised or lowered) pieces.

    Plain strings get the font `face`, and neighbouring pieces of one style are merged.
    """
    merged: list[Span] = []
    for part in parts:
        if isinstance(part, str):
            part = Span(part, face)
        for whole in (part,) if isinstance(part, Span) else part:
            for span in (whole,) if whole.text.isascii() else _split_exponents(whole):
                if merged and merged[-1].face == span.face and merged[-1].script == span.script:
                    merged[-1] = Span(merged[-1].text + span.text, span.face, span.script)
                elif span.text:
                    merged.append(span)
    return tuple(merged)


def _split_exponents(span: Span) -> list[Span]:
    """Return a piece of styled text split at its Unicode exponents: m⁴ gives m and a raised 4.

    A lone ¹, ² or ³ stays.
    """
    return [
        Span(part.translate(LOWERED).replace("-", "−"), span.face, 1) if k % 2 else Span(part, span.face, span.script)
        for k, part in enumerate(_EXPONENT.split(span.text))
    ]


def join_phrases(parts: Iterable[Phrase], separator: str) -> Phrase:
    """Return one phrase of the parts with the separator between them."""
    return phrase(*[piece for part in parts for piece in (separator, part)][1:])


def no_break(text: Phrase) -> Phrase:
    """Return the phrase with no-break spaces, so that it stays on one line."""
    return tuple(span._replace(text=span.text.replace(" ", NO_BREAK)) for span in text)


def as_exponent(text: Phrase) -> Phrase:
    """Return the phrase raised by one level, to stand as an exponent."""
    return tuple(span._replace(script=-2 if span.script < 0 else min(span.script + 1, 3)) for span in text)


def in_face(text: Phrase, face: str) -> Phrase:
    """Return styled text with its upright pieces set in `face`, such as "bold". Italic symbols stay italic."""
    return tuple(span._replace(face=face) if span.face == "upright" else span for span in text)


def plain_text(text: Phrase) -> str:
    """Return the phrase's text as a plain string."""
    return "".join(span.text for span in text)


def printable(text: str) -> str:
    """Return the text with its accents composed, and with a space for each character that cannot be printed."""
    text = unicodedata.normalize("NFC", text)
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)
