"""The words that abaque adds to a chart, from one file for each language."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from abaque.errors import ChartError, error_prefix, quoted, unknown_name_error
from abaque.files.disk import bundled_templates, read_toml

_ENGLISH = "en"
_UNITS = "units"  # the section whose keys are names of units; those of the others are fixed
# Keys that a file written for an earlier release may hold. Nothing prints them.
_RETIRED = {
    "read grid",
    "read chain",
    "read curves",
    "read ruler",
    "read moves",
    "read junction",
    "read net",
    "read conversion",
    "read level",
    "read stage moves",
    "read points",
    "answer share of range",
    "half millimetre",
    "share",
    "share of range",
}
_LONGEST = 1000  # letters in one text


@dataclass(frozen=True, eq=False)
class Language:
    """The words of one language by their English keys, and its names for units."""

    code: str
    words: Mapping[str, str]
    unit_names: Mapping[str, str]


def load_language(lang: str | os.PathLike[str] | None) -> Language:
    """Return a language's translated texts and unit names, for a code such as "fr" or the path of a user's file.

    None gives English, and so does any text that the language lacks.
    """
    names = bundled_templates("languages")
    if not isinstance(lang, str | os.PathLike | None):
        raise ChartError(f"lang: expected a code such as fr, or the path of a language file, not {quoted(lang)}")
    if lang is None or lang in names:
        return _load_bundled(names[_ENGLISH], names[str(lang or _ENGLISH)])
    path = Path(lang)
    if not path.suffix and not os.path.lexists(path):
        raise unknown_name_error("language", str(lang), names)
    with error_prefix(str(lang)):
        return _complete_from_english(read_toml(names[_ENGLISH]), {"code": path.stem, **read_toml(path)})


def bundled_languages() -> list[Language]:
    """Return every language that comes with abaque."""
    return [load_language(code) for code in bundled_templates("languages")]


@cache
def _load_bundled(english: Path, path: Path) -> Language:
    """Return the bundled language in the file `path`, completed from the file `english`."""
    model = read_toml(english)
    return _complete_from_english(model, model if path == english else read_toml(path))


def _complete_from_english(english: Mapping[str, Any], translation: Mapping[str, Any]) -> Language:
    """Return a language from the checked sections of its file, `translation`, with English for what it lacks."""
    code = translation["code"]
    if not isinstance(code, str) or not re.fullmatch(r"[a-z]{2,3}(-[A-Za-z0-9]{1,8})?", code):
        raise ChartError(f'code: {quoted(code)} is not a language; write one such as code = "pt"')
    for section in (key for key in translation if key != "code"):
        if section not in english:
            raise unknown_name_error("section", section, english)
        with error_prefix(section):
            _check_section(translation[section], None if section == _UNITS else english[section])
    merged = {section: texts | translation.get(section, {}) for section, texts in english.items() if section != "code"}
    unit_names = merged.pop(_UNITS)
    words = {key: text for texts in merged.values() for key, text in texts.items()}
    if words["decimal mark"] not in (".", ","):
        raise ChartError('sheet: the decimal mark must be "." or ","')
    return Language(code, words, unit_names)


def _check_section(texts: object, model: Mapping[str, str] | None) -> None:
    """Raise a ChartError unless a section of a language file maps keys to texts of 1 to 1000 letters.

    If the English section `model` is given, each key must be in it, with as many {} placeholders.
    """
    if not isinstance(texts, Mapping):
        raise ChartError("expected a section, with its name in square brackets")
    for key, text in texts.items():
        if model is not None and key not in model:
            if key in _RETIRED:
                continue
            raise unknown_name_error("key", key, model)
        if not isinstance(text, str) or not text.strip() or len(text) > _LONGEST:
            raise ChartError(f"{quoted(key)} must be a text in quotes, of 1 to {_LONGEST} letters")
        if model is not None and text.count("{}") != model[key].count("{}"):
            raise ChartError(f"{quoted(key)} needs {model[key].count('{}')} of {{}}, as in {quoted(model[key])}")
