"""An author's note, with the chart's symbols in it set as they are on the scales."""

import re
from collections.abc import Mapping

from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, phrase, plain_text

_WORD = re.compile(r"(?<![^\W\d]|['’°])[^\W\d_²³¹][^\W²³¹]*+(?!['’]|-\w\w)")
_ALSO_WORDS = re.compile(r"[aAeEiIoOuyY]|[A-Za-z]?[a-z]{2,}|[a-z]{2}")  # in some language: a, I, y, power
_ALSO_UNITS = re.compile(r"[dghlmstACFHJKLNSTVW]|Pa|Hz")
_SIGNS = tuple("=<>≤≥≈+−×·")


def note_text(formatter: Formatter, note: Mapping[str, str]) -> Phrase:
    """Return a note in the chart's language, with each symbol in it set in italics.

    `note` holds its text by language.
    """
    text, file = formatter.text(note), formatter.spec.file
    names = {formatter.spec.quantity(name).symbol or name: name for name in (*file.variables, *file.constants)}
    names |= {table.symbol or name: name for name, table in file.tables.items()}
    # A note may write α for alpha.
    names |= {plain_text(formatter.symbol(name)): name for name in names.values() if len(formatter.symbol(name)) == 1}
    parts: list[Phrase | str] = []
    done = 0
    for word in _WORD.finditer(text):
        if word[0] in names and _is_symbol(word[0], text[: word.start()], text[word.end() :]):
            parts += [text[done : word.start()], formatter.symbol(names[word[0]])]
            done = word.end()
    return phrase(*parts, text[done:])


def _is_symbol(word: str, before: str, after: str) -> bool:
    """Return whether a word, between this text, is a symbol: not the article in "a pipe", nor the metre in "5 m"."""
    if _ALSO_UNITS.fullmatch(word) and (re.search(r"[0-9]\s?(\w+[²³]?/)?$", before) or re.match(r"[²³]?/[a-z]", after)):
        return False
    return not _ALSO_WORDS.fullmatch(word) or before.rstrip().endswith(_SIGNS) or after.lstrip().startswith(_SIGNS)
