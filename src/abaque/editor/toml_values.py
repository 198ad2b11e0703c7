"""One changed TOML value as text, in which what is not changed keeps its spelling and its comments."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from typing import Any

from abaque.editor.toml_statements import item_spans, split_statements, without_comma
from abaque.spec.toml_writer import toml_key, toml_value


@dataclass(frozen=True)
class _Item:
    """The text of an item of a list."""

    before: str  # the space before it, with any lines of comments
    value: str
    after: str = ""  # the rest of its line, without the comma


def is_same(first: Any, second: Any) -> bool:
    """Return whether two values are equal. An empty cell, which is nan, equals another."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(is_same(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(is_same, first, second))
    return bool(first == second or (first != first and second != second))


def changed_value(text: str, old: Any, new: Any) -> str:
    """Return the text of the value `new`, given that of the `old` one."""
    if is_same(old, new):
        return text
    if old and new and isinstance(old, dict) and isinstance(new, dict):
        return _changed_table(text, old, new)
    if old and new and isinstance(old, list) and isinstance(new, list):
        return _changed_list(text, old, new)
    return toml_value(new)


def old_indices(old: Sequence[Any], new: Sequence[Any]) -> dict[int, int]:
    """Return where the items of a changed list stood before. An item is known by its name or value, else by its place.

    Where the places do not suffice, those least like any other are the added or the removed.
    """

    def identity(item: Any) -> str:
        return toml_value(item.get("name", item) if isinstance(item, dict) else item)

    found = dict[int, int]()
    runs = SequenceMatcher(None, [*map(identity, old)], [*map(identity, new)], autojunk=False).get_opcodes()
    for _, old_start, old_end, new_start, new_end in runs:
        before, after = old[old_start:old_end], new[new_start:new_end]
        for old_index, new_index in zip(_most_alike(before, after), _most_alike(after, before), strict=True):
            found[new_start + new_index] = old_start + old_index
    return found


def _most_alike(items: Sequence[Any], others: Sequence[Any]) -> list[int]:
    """Return the indices of the items that are written most like the others; no more than there are of those."""

    def likeness(index: int) -> tuple[int, float]:
        return max((_likeness(items[index], other) for other in others), default=(0, 0))

    indices = list(range(len(items)))
    return indices if len(items) <= len(others) else sorted(sorted(indices, key=likeness, reverse=True)[: len(others)])


def _likeness(first: Any, second: Any) -> tuple[int, float]:
    """Return how many keys two values have with equal values, and then how alike they are written, from 0 to 1."""
    keys = first.keys() & second.keys() if isinstance(first, dict) and isinstance(second, dict) else ()
    ratio = SequenceMatcher(None, toml_value(first), toml_value(second)).ratio()
    return sum(first[key] == second[key] for key in keys), ratio


def _changed_table(text: str, old: dict[str, Any], new: dict[str, Any]) -> str:
    """Return the text of a table in braces. Dotted keys in it get braces of their own."""
    statements, _ = split_statements("\n".join(text[start:end] for start, end in item_spans(text)))
    written = {statement.path[0]: statement.around_value()[1] for statement in statements if len(statement.path) == 1}
    texts = {
        key: changed_value(written[key], old[key], value) if key in written else toml_value(value)
        for key, value in new.items()
    }
    return "{ " + ", ".join(f"{toml_key(key)} = {value}" for key, value in texts.items()) + " }"


def _changed_list(text: str, old: list[Any], new: list[Any]) -> str:
    """Return the text of a list. The comments above an item and after it go where the item goes."""
    opening, items, closing, last_comma = _split_list(text)
    indents = [item.before.rpartition("\n")[2] for item in items if "\n" in item.before]
    new_line, before = "\n" + "".join(indents[:1]), old_indices(old, new)
    written, is_in_comment = opening, "#" in opening
    for index, value in enumerate(new):
        item = _Item(new_line if indents else " ", toml_value(value))
        if index in before:
            item = items[before[index]]
            item = replace(item, value=changed_value(item.value, old[before[index]], value))
        space = item.before
        if "\n" not in space and (is_in_comment or before.get(index) != index):
            space = new_line if is_in_comment else " " * bool(index)
        written += space + item.value + ("," if index + 1 < len(new) else last_comma) + item.after
        is_in_comment = "#" in item.after
    return written + "\n" * (is_in_comment and "\n" not in closing) + closing


def _split_list(text: str) -> tuple[str, list[_Item], str, str]:
    """Return a list's opening with the rest of that line, its items, its closing, and its last item's comma or ""."""
    spans = item_spans(text)
    starts, ends = [start for start, _ in spans], [end for _, end in spans]
    gaps = [text[start:end] for start, end in zip([1, *ends], [*starts, len(text) - 1], strict=True)]
    line_ends, leads = list[str](), list[str]()
    for gap in map(without_comma, gaps):
        line_end = gap.partition("\n")[0] if "\n" in gap else ""
        line_ends.append(line_end)
        leads.append(gap.removeprefix(line_end))
    items = [_Item(leads[index], text[start:end], line_ends[index + 1]) for index, (start, end) in enumerate(spans)]
    return "[" + line_ends[0], items, leads[-1] + "]", "," * (without_comma(gaps[-1]) != gaps[-1])
