"""A TOML text as a list of its headers and keys, each with its place among the keys and the comments above it."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]  # the keys and list indices that lead to a value

_STRING_OR_COMMENT = re.compile(
    "|".join([r'"{3}(?:\\.|[^\\])*?"{3,5}', r"'{3}.*?'{3,5}", r'"(?:\\.|[^"\\])*"', r"'[^']*'", r"#[^\n]*"]), re.DOTALL
)
_FILLED = re.compile(r"\S(.*\S)?", re.DOTALL)


@dataclass(eq=False)
class Statement:
    """A table's header, or a key with its value. It may have several lines, and comments in them."""

    text: str
    path: KeyPath
    table: KeyPath  # of the header that it stands under, or is
    above: list[str] = field(default_factory=list)  # the comments and blank lines since the statement before

    @property
    def is_header(self) -> bool:
        """Whether it opens a table."""
        return self.path == self.table

    @property
    def comments(self) -> list[str]:
        """The comments at the ends of its lines."""
        return [found for found in _STRING_OR_COMMENT.findall(self.text) if found.startswith("#")]

    def around_value(self) -> tuple[str, str, str]:
        """Return a key's text before its value, of its value, and after it."""
        masked = _masked(self.text)
        start, end = len(masked) - len(masked.partition("=")[2].lstrip()), len(masked.rstrip())
        return self.text[:start], self.text[start:end], self.text[end:]


def split_statements(text: str) -> tuple[list[Statement], list[str]]:
    """Return the statements of a valid TOML text, and the comments and blank lines after the last."""
    statements, above = list[Statement](), list[str]()
    table: KeyPath = ()
    last_index: dict[KeyPath, int] = {}  # of each [[list]] of tables
    for part in _whole_lines(text):
        masked = _masked(part)
        code = masked.strip()
        if not code:
            above.append(part)
            continue
        if code.startswith("["):
            path = table = _table_path(_key_names(part), code.startswith("[["), last_index)
        else:
            path = (*table, *_key_names(part[: masked.index("=")] + "= 0"))
        statements.append(Statement(part, path, table, above))
        above = []
    return statements, above


def item_spans(text: str) -> list[tuple[int, int]]:
    """Return where each item of a list, or each key with its value of a table in braces, starts and ends."""
    masked, depth, borders = _masked(text), 0, [0]
    for sign in re.finditer(r"[][{},]", masked):
        depth += (sign[0] in "[{") - (sign[0] in "]}")
        if depth == 0 or (depth == 1 and sign[0] == ","):
            borders.append(sign.start())
    found = (_FILLED.search(masked, start + 1, end) for start, end in pairwise(borders))
    return [item.span() for item in found if item]


def without_comma(gap: str) -> str:
    """Return the text between two items without the comma that parts them."""
    place = _masked(gap).find(",")
    return gap if place < 0 else gap[:place] + gap[place + 1 :]


def _masked(text: str) -> str:
    """Return a text of the same length in which strings are letters and comments are blank."""
    return _STRING_OR_COMMENT.sub(lambda found: (" " if found[0].startswith("#") else "s") * len(found[0]), text)


def _whole_lines(text: str) -> Iterator[str]:
    """Yield the text's lines. A list or a string of several lines is kept together."""
    start = end = depth = 0
    for line in _masked(text).split("\n"):
        depth += line.count("[") - line.count("]")
        end += len(line)
        if not depth:
            yield text[start:end]
            start = end + 1
        end += 1


def _key_names(statement: str) -> list[str]:
    """Return the parts of the dotted name of a header, or of a key whose value is no table."""
    names = list[str]()
    inner: Any = tomllib.loads(statement)
    while inner and isinstance(inner, dict):
        name, inner = inner.popitem()
        names.append(name)
    return names


def _table_path(names: list[str], is_new_item: bool, last_index: dict[KeyPath, int]) -> KeyPath:
    """Return the path of a header's table. If it `is_new_item` of a list, count it in `last_index`."""
    path: KeyPath = ()
    for count, name in enumerate(names, 1):
        path += (name,)
        if is_new_item and count == len(names):
            last_index[path] = last_index.get(path, -1) + 1
        if path in last_index:
            path += (last_index[path],)
    return path
