"""One changed TOML value as text, in which what is not changed keeps its spelling and its comments."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import Any

import tomlkit
from tomlkit.items import Array, InlineTable, Item, Table

from abaque.spec.toml_writer import toml_key, toml_value


def is_same(first: Any, second: Any) -> bool:
    """Return whether two values are equal. An empty cell, which is nan, equals another."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(is_same(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_same, first, second))
    return bool(first == second or (first != first and second != second))


def changed_value(text: str, old: Any, new: Any) -> str:
    """Return the text of the value `new`, given that of the `old` one."""
    return _changed_item(tomlkit.value(text), old, new)


def old_indices(old: Sequence[Any], new: Sequence[Any]) -> dict[int, int]:
    """Return where the items of a changed list stood before. Those least like any other are the added or removed."""

    def staying(items: Sequence[Any], others: Sequence[Any]) -> list[int]:
        if len(items) <= len(others):
            return list(range(len(items)))
        likeness = [max((_likeness(item, other) for other in others), default=0) for item in items]
        return sorted(sorted(range(len(items)), key=lambda index: -likeness[index])[: len(others)])

    return dict(zip(staying(new, old), staying(old, new), strict=True))


def _likeness(first: Any, second: Any) -> float:
    """Return how alike two values are written, from 0 to 1."""
    return SequenceMatcher(None, toml_value(first), toml_value(second)).ratio()


def _changed_item(item: Any, old: Any, new: Any) -> str:
    """Return the text of the value `new`, given tomlkit's item for the `old` one, which may be changed."""
    if isinstance(item, Item) and not isinstance(item, Table) and is_same(old, new):  # a Table is dotted keys
        return item.as_string()
    if isinstance(item, InlineTable) and isinstance(new, dict) and new:
        texts = {key: _changed_item(item.get(key), old.get(key), value) for key, value in new.items()}
        return "{ " + ", ".join(f"{toml_key(key)} = {text}" for key, text in texts.items()) + " }"
    if not (isinstance(item, Array) and isinstance(new, list)):
        return toml_value(new)
    before = old_indices(old, new)
    for index in sorted(set(range(len(old))) - set(before.values()), reverse=True):
        del item[index]
    for index, value in enumerate(new):
        if index in before:
            item[index] = tomlkit.value(_changed_item(item[index], old[before[index]], value))
        else:
            item.insert(index, tomlkit.value(toml_value(value)))
    return item.as_string()
