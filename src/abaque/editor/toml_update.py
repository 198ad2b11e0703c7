"""Changed keys written into a TOML text. Every other line keeps its bytes, and each comment stays with its key.

tomlkit does not serve: it puts new headers among dotted keys, which changes their meaning, and it leaves the comments
above a table or an item behind when that is moved or removed.
"""

import tomllib
from contextlib import suppress
from typing import Any

from abaque.editor.toml_statements import KeyPath, Statement, split_statements
from abaque.editor.toml_values import changed_value, is_same, old_indices
from abaque.errors import ChartError
from abaque.spec.toml_writer import toml_key, toml_value


def updated_toml(text: str, keys: dict[str, Any]) -> str:
    """Return a TOML text changed so that it has these keys. It is read again, and refused if it has any others."""
    document, old = _Document(text), tomllib.loads(text)
    document.update((), old, keys)
    document.carry_comments(old, keys)
    updated = document.text()
    with suppress(tomllib.TOMLDecodeError):
        if is_same(tomllib.loads(updated), keys):
            return updated
    raise ChartError("this change cannot be written into the chart file as it is laid out; make it in a text editor")


class _Document:
    """A TOML text that is being changed. Paths keep the list indices that they had at first."""

    def __init__(self, text: str) -> None:
        self._ending = "\n" * text.endswith("\n")
        self._statements, self._below = split_statements(text.removesuffix("\n"))
        self._removed_comments: dict[KeyPath, list[str]] = {}
        self._opening = list[str]()  # the first comments speak of the whole file
        if self._statements and not self._statements[0].is_header:
            self._opening, self._statements[0].above = self._statements[0].above, []

    def text(self) -> str:
        """Return the text as it is now."""
        lines = [line for statement in self._statements for line in (*statement.above, statement.text)]
        return "\n".join([*self._opening, *lines, *self._below]) + self._ending

    def update(self, path: KeyPath, old: Any, new: Any) -> None:
        """Change the value at a path."""
        if is_same(old, new):
            return
        inside = self._inside(path)
        if inside and inside[0].path == path and not inside[0].is_header:
            before, value, after = inside[0].around_value()
            inside[0].text = before + changed_value(value, old, new) + after
        elif isinstance(old, dict) and isinstance(new, dict):
            self._update_table(path, old, new)
        elif isinstance(old, list) and isinstance(new, list) and new and all(isinstance(item, dict) for item in new):
            self._update_tables(path, old, new)
        else:
            self._remove(path)
            self._add(path, new)

    def carry_comments(self, old: dict[str, Any], new: dict[str, Any]) -> None:
        """Put the comments of each name that has moved to another section above its new place."""
        for section, name in sorted(_names(new) - _names(old)):
            holder = (self._inside((section, name)) or self._inside((section,)))[0]  # the section may be in braces
            for other in old:
                holder.above += self._removed_comments.pop((other, name), [])

    def _update_table(self, path: KeyPath, old: dict[str, Any], new: dict[str, Any]) -> None:
        """Change a table that has a header or dotted keys."""
        for key, value in new.items():
            if key in old:
                self.update((*path, key), old[key], value)
            else:
                self._add((*path, key), value)
        for key in old.keys() - new.keys():
            self._remove((*path, key))
        if path and not self._inside(path):  # only its keys had declared it
            self._add(path, {})

    def _update_tables(self, path: KeyPath, old: list[Any], new: list[Any]) -> None:
        """Change a list of tables that each have a header."""
        before = old_indices(old, new)
        for index, table in enumerate(new):
            if index in before:
                self.update((*path, before[index]), old[before[index]], table)
            elif following := [old_index for later, old_index in before.items() if later > index]:
                place = self._statements.index(self._inside((*path, following[0]))[0])
                self._add_table((*path, len(old) + index), table, place)
            else:
                self._add_table((*path, len(old) + index), table, self._end_of(path))
        for index in set(range(len(old))) - set(before.values()):
            self._remove((*path, index))

    def _add(self, path: KeyPath, value: Any) -> None:
        """Add a key after the last of its table. A table whose neighbours have headers gets one too."""
        parent = path[:-1]
        inside = self._inside(parent)
        # A key can join its table only under that table's header, or as a dotted key under an outer one.
        reachable = [statement for statement in inside if len(statement.table) <= len(parent)]
        if isinstance(value, dict) and (not reachable or reachable[-1] is not inside[-1]):
            self._add_table(path, value, self._end_of(parent))
        elif reachable:
            place = self._statements.index(reachable[-1]) + 1
            added, neighbour = _key_statement(path, reachable[-1].table, value), reachable[-1].text
            added.text = neighbour.removesuffix(neighbour.lstrip()) + added.text  # with the same indent
            self._statements.insert(place, added)
        elif parent:
            self._add_table(parent, {str(path[-1]): value}, self._end_of(parent))
        else:
            self._statements.insert(0, _key_statement(path, (), value))

    def _add_table(self, path: KeyPath, table: dict[str, Any], place: int) -> None:
        """Insert a table with its header."""
        name = f"[{_dotted(path)}]" if isinstance(path[-1], int) else _dotted(path)
        keys = [_key_statement((*path, key), path, value) for key, value in table.items()]
        self._statements[place:place] = [Statement(f"[{name}]", path, path, above=[""]), *keys]

    def _remove(self, path: KeyPath) -> None:
        """Remove a key or a table with the comments that touch it. Those that a blank line sets apart stay."""
        comments = self._removed_comments[path] = []
        for statement in self._inside(path):
            gap = max((count for count, line in enumerate(statement.above, 1) if not line.strip()), default=0)
            apart, place = statement.above[:gap], self._statements.index(statement)
            comments += [*statement.above[gap:], *statement.comments]
            del self._statements[place]
            is_last = place == len(self._statements)
            following = self._below if is_last else self._statements[place].above
            has_own_gap = not following[0].strip() if following else is_last
            following[:0] = apart[:-1] if has_own_gap else apart

    def _inside(self, path: KeyPath) -> list[Statement]:
        """Return the statements of the value at a path."""
        return [statement for statement in self._statements if statement.path[: len(path)] == path]

    def _end_of(self, path: KeyPath) -> int:
        """Return the place after the last statement of the table at a path; the end of the text if it has none."""
        inside = self._inside(path)
        return self._statements.index(inside[-1]) + 1 if inside else len(self._statements)


def _names(keys: dict[str, Any]) -> set[tuple[str, str]]:
    """Return each section with each of its keys."""
    return {(section, name) for section, table in keys.items() if isinstance(table, dict) for name in table}


def _key_statement(path: KeyPath, table: KeyPath, value: Any) -> Statement:
    """Return the line for a value, to stand under the header of this table."""
    return Statement(f"{_dotted(path[len(table) :])} = {toml_value(value)}", path, table)


def _dotted(path: KeyPath) -> str:
    """Return a path as TOML writes it, without list indices."""
    return ".".join(toml_key(key) for key in path if isinstance(key, str))
