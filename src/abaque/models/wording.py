"""The words on a model's chart: the user's labels, and else those of the language files."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, TypeAlias

import numpy as np

from abaque.errors import ChartError, error_prefix, quoted, unknown_name_error
from abaque.formula.numerals import plain_number
from abaque.layout.text.language import bundled_languages

Words: TypeAlias = dict[str, str]  # one text, by language code
LONGEST_NAME = 60  # letters of a level, or of a name between backticks in a formula
_LONGEST_LABEL = 200  # letters


def translated(key: str, *parts: Words | str | float) -> Words:
    """Return the language files' text for `key` in each language, with `parts` in place of its {} placeholders."""
    texts = {}
    for language in bundled_languages():
        text, *rest = language.words[key].split("{}")
        for part, after in zip(parts, rest, strict=True):
            if isinstance(part, dict):
                text += part.get(language.code, part["en"])
            else:
                text += (
                    part if isinstance(part, str) else plain_number(part).replace(".", language.words["decimal mark"])
                )
            text += after
        texts[language.code] = text
    return {"en": texts["en"]} | {code: text for code, text in texts.items() if text != texts["en"]}


def level_name(level: Any) -> str:
    """Return the text that names a category in the data: "2" for 2.0, and str() of any other value."""
    return plain_number(float(level)) if is_number(level) else str(level)


def is_number(level: Any) -> bool:
    """Return whether a category is a number, which True and False are not."""
    return isinstance(level, Real) and not isinstance(level, bool | np.bool_)


@dataclass(frozen=True)
class Wording:
    """The user's `labels` for columns and results, and names for the `levels` of columns."""

    labels: Mapping[str, str]
    levels: Mapping[str, Mapping[Any, str]]

    @classmethod
    def checked(cls, labels: Any, levels: Any) -> "Wording":
        """Return the two arguments of `from_model`, or raise a ChartError if either has the wrong form."""
        labels, levels = ({} if given is None else given for given in (labels, levels))
        with error_prefix("labels"):
            check_texts(labels, '{"age": "Age (years)"}', _LONGEST_LABEL)
        if not isinstance(levels, Mapping):
            raise ChartError(f'levels: expected a dict such as {{"sex": {{1: "male"}}}}, not {quoted(levels)}')
        for column, names in levels.items():
            with error_prefix(f"levels: {column}"):
                check_texts(names, '{1: "male", 2: "female"}', LONGEST_NAME)
        return cls({str(key): text for key, text in labels.items()}, {str(key): names for key, names in levels.items()})

    def label(self, name: str) -> str:
        """Return the user's label for a column, or else its name."""
        return self.labels.get(name, name)

    def level(self, column: str, level: Any) -> str:
        """Return the user's name for a level of a column, or else its text in the data."""
        names = (name for key, name in self.levels.get(column, {}).items() if _is_same(key, level))
        return next(names, level_name(level))

    def named_levels(self, column: str, levels: Sequence[Any]) -> dict[str, Any]:
        """Return a column's levels by their printed names; or raise a ChartError if two would share one."""
        named = {self.level(column, level): level for level in levels}
        if len(named) < len(levels):
            raise ChartError(f"levels: {column}: two levels have the same name; give each its own")
        in_data = set(map(level_name, levels))
        for name in (name for name, level in named.items() if name in in_data and name != level_name(level)):
            raise ChartError(
                f"levels: {column}: {quoted(name)} is another level in the data, so it would mean two; add a word to it"
            )
        return named

    def check_names(self, columns: Mapping[str, Any], results: Collection[str]) -> None:
        """Raise a ChartError if a label or a level is for something that neither the columns nor the results have."""
        for name in self.labels:
            if name not in columns and name not in results:
                with error_prefix("labels"):
                    raise unknown_name_error("name", name, [*columns, *results])
        for column, names in self.levels.items():
            with error_prefix("levels"):
                if column not in columns:
                    raise unknown_name_error("column", column, columns)
                present = [level for level in dict.fromkeys(columns[column].tolist()) if level == level]
                for key in (key for key in names if not any(_is_same(key, level) for level in present)):
                    with error_prefix(column):
                        raise unknown_name_error("level", level_name(key), sorted(map(level_name, present)))


def check_texts(texts: Any, example: str, longest: int = _LONGEST_LABEL) -> None:
    """Raise a ChartError unless `texts` is a dict, like the `example`, whose values are texts of one line."""
    if not isinstance(texts, Mapping):
        raise ChartError(f"expected a dict such as {example}, not {quoted(texts)}")
    for key, text in texts.items():
        if not isinstance(text, str) or not text.strip() or len(text) > longest:
            raise ChartError(f"expected a text of 1 to {longest} letters for {quoted(key)}, not {quoted(text)}")


def _is_same(key: Any, level: Any) -> bool:
    """Return whether the user's key means this level, as 1, 1.0 and "1" all mean 1."""
    return bool(key == level) or level_name(key) == level_name(level)
