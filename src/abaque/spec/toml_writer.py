"""A chart file's keys as TOML text: a section for each table of keys, and inline below that."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_LONGEST_INLINE = 100  # letters
_NESTED = ("axes", "values")  # of a table, whose lists get a line each
_MOST_LINES = 2000  # for one of those
_TEXTS = ("title", "source")  # tables by language


def to_toml(file: Mapping[str, Any], comments: Mapping[str, str] | None = None) -> str:
    """Return a chart file's keys as TOML text. `comments` maps keys to remarks, each written where it first stands."""
    unwritten = dict(comments or {})

    def entries(table: Mapping[str, Any], commented: bool = True) -> Iterator[str]:
        for name, value in table.items():
            comment = unwritten.pop(name, "") if commented else ""
            yield f"{toml_key(name)} = {_in_lines(value) if name in _NESTED else toml_value(value)}" + (
                f"  # {comment}" if comment else ""
            )

    def heading(name: str) -> list[str]:
        return ["", *([f"# {unwritten.pop(name)}"] if name in unwritten else [])]

    sections = {name: value for name, value in file.items() if isinstance(value, Mapping) and name not in _TEXTS}
    lines = list(entries({name: value for name, value in file.items() if name not in (*sections, "examples")}))
    for name, section in sections.items():
        has_subsections = name in ("variables", "tables") and (
            comments or any(len(toml_value(v)) > _LONGEST_INLINE for v in section.values())
        )
        if has_subsections:
            for entry, keys in section.items():
                lines += [*heading(name), f"[{name}.{toml_key(entry)}]", *entries(keys)]
        else:
            lines += [*heading(name), f"[{name}]", *entries(section, commented=name == "chart")]
    for example in file.get("examples", ()):
        lines += [*heading("examples"), "[[examples]]", *entries(example)]
    return "\n".join(lines) + "\n"


def _in_lines(value: Any) -> str:
    """Return a value as TOML; a long list of lists with one of them on each line."""
    inline = toml_value(value)
    is_nested = isinstance(value, list | tuple) and all(isinstance(inner, list | tuple) for inner in value)
    if not is_nested or len(inline) <= _LONGEST_INLINE or len(value) > _MOST_LINES:
        return inline
    return "[\n" + "".join(f"  {toml_value(inner)},\n" for inner in value) + "]"


def toml_key(name: str) -> str:
    """Return a name as a TOML key, in quotes if it needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_value(name)


def toml_value(value: Any) -> str:
    """Return a value as inline TOML, with whole floats written as integers."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(name)} = {toml_value(inner)}" for name, inner in value.items()) + " }"
    if isinstance(value, float) and value != value:
        return "nan"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, float) and value % 1 == 0 and abs(value) < 1e15:
        return str(int(value))
    return re.sub("[\x7f\ud800-\udfff]", " ", json.dumps(value, ensure_ascii=False))
