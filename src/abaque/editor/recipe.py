"""From the page's fields to a chart, and to the command and the Python that give the same sheet."""

from __future__ import annotations

import keyword
import shlex
import tomllib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import tomlkit

import abaque
from abaque.editor.chart_file import apply_form, form_of, rows_of
from abaque.editor.form import Form, Row, Sources
from abaque.editor.typed_fields import range_and_unit
from abaque.spec.one_line import is_one_line

_FLAGS = {"kind": "--as", "paper": "--paper", "style": "--style", "lang": "--lang", "title": "--title"}
_ARGUMENTS_OF_LOAD = ("chart",)  # which a variable of that name would meet


@dataclass(frozen=True)
class Recipe:
    """The way to a form's chart. It is one line if that can say all, and else a chart file."""

    form: Form
    sources: Sources

    @cached_property
    def chart(self) -> abaque.Chart:
        """The chart, without the form's case."""
        if self._is_one_line:
            return self._start
        keys = tomllib.loads(self._start_text)
        apply_form(keys, self._wanted, self._shown)
        return abaque.load(keys)

    @cached_property
    def rows(self) -> dict[str, Row]:
        """The fields of each of the chart's names, as its file has them."""
        return rows_of(tomllib.loads(self.chart.to_bytes("toml").decode()))

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `save` for the sheet."""
        keys = list(_FLAGS) if self._is_one_line else ["paper", "style", "lang"]
        return {key: getattr(self.form, key) for key in keys if getattr(self.form, key)}

    @property
    def needs_file(self) -> bool:
        """Whether the command and the Python read the chart file, which must be downloaded or saved first."""
        return not self._is_one_line

    def file_text(self) -> str:
        """Return the chart file, with every key and comment that the form does not show."""
        self.chart.to_bytes("toml")  # a file that would not open is never handed out
        document = tomlkit.parse(self._start_text)
        apply_form(document, self._wanted, self._shown)
        return tomlkit.dumps(document)

    def command(self, case: dict[str, str]) -> str:
        """Return the command that writes the same PDF, with this case marked."""
        words = [self.sources.file_name]
        if self._is_one_line and self.form.source == "table":
            words = [self.sources.table_name, *(w for key, text in self._headings.items() for w in (f"--{key}", text))]
        elif self._is_one_line:
            # A formula that starts with a minus sign would pass for an option.
            formula = " " * self._formula.startswith("-") + self._formula
            words = [formula, *(f"{name}={text}" for name, text in self._described.items())]
        words += [word for key, value in self.options.items() for word in (_FLAGS[key], value)]
        if case:
            words += ["--mark", ",".join(f"{name}={text}" for name, text in case.items())]
        return shlex.join(["abaque", "draw", *words, "-o", "chart.pdf"])

    def python(self, case: dict[str, str]) -> str:
        """Return the Python that writes the same PDF, with this case marked."""
        load = _call("abaque.load", self.sources.file_name)
        if self._is_one_line and self.form.source == "table":
            load = _call("abaque.from_table", self.sources.table_name, self._headings)
        elif self._is_one_line:
            load = _call("abaque.load", self._formula, self._described)
        marked = _call("chart.mark", None, case) if case else "chart"
        return f"import abaque\n\nchart = {load}\n{_call(f'{marked}.save', 'chart.pdf', self.options)}\n"

    @property
    def _formula(self) -> str:
        """The typed equations on one line. Anything else is refused, as `load` would take it for a file."""
        formula = "; ".join(line.strip().rstrip(";") for line in self.form.formula.splitlines() if line.strip())
        if not is_one_line(formula):
            raise abaque.ChartError("equation: it needs a result and an equals sign, as in y = a*b")
        return formula

    @property
    def _headings(self) -> dict[str, str]:
        """What the form says of a table's result and columns."""
        return {key: text for key in ("result", "columns") if (text := getattr(self.form, key))}

    @cached_property
    def _used_rows(self) -> dict[str, Row]:
        """The form's rows for the names that a typed formula has, in its order. The page keeps those of others too."""
        names = rows_of(tomllib.loads(abaque.load(self._formula).to_bytes("toml").decode()))
        return {name: self.form.rows.get(name, Row()) for name in names}

    @property
    def _described(self) -> dict[str, str]:
        """The range, value or unit of each name of a typed formula that has one."""
        texts = {name: range_and_unit(name, row) for name, row in self._used_rows.items()}
        for name in _ARGUMENTS_OF_LOAD:
            if texts.get(name):
                raise abaque.ChartError(f"{name}: this name is taken; call the variable something else")
        return {name: text for name, text in texts.items() if text}

    @cached_property
    def _start(self) -> abaque.Chart:
        """The chart of the typed formula or of the table, before what only a chart file can say."""
        if self.form.source == "table":
            return abaque.from_table(self.sources.table_path, **self._headings)
        return abaque.load(self._formula, **self._described)

    @cached_property
    def _start_text(self) -> str:
        """The chart file that the form changes."""
        return self.sources.file_text if self.form.source == "file" else self._start.to_bytes("toml").decode()

    @cached_property
    def _shown(self) -> Form:
        """The fields that show that file as it is."""
        return form_of(tomllib.loads(self._start_text))

    @cached_property
    def _wanted(self) -> Form:
        """The form as a change to that file, which has a typed formula's equations, ranges and units already."""
        if self.form.source == "file":
            return self.form
        rows = {name: self.form.rows.get(name, row) for name, row in self._shown.rows.items()}
        if self.form.source == "formula":
            rows = {
                name: row.model_copy(update=self._shown.rows[name].model_dump(include={"range", "unit"}))
                for name, row in rows.items()
            }
        return self.form.model_copy(update={"formula": self._shown.formula, "rows": rows})

    @cached_property
    def _is_one_line(self) -> bool:
        """Whether a command's arguments can say all that the form does."""
        if self.form.source == "file" or self.form.takes:
            return False
        if self.form.source == "formula":
            return not any(row.words or row.values or row.zones for row in self._used_rows.values())
        return all(
            row.model_copy(update={"case": ""}) == self._shown.rows[name] for name, row in self._wanted.rows.items()
        )

    def bare_rows(self) -> dict[str, Row]:
        """Return a row for each name of a typed formula or of the table, whatever the form's rows hold."""
        if self.form.source == "formula":
            return dict.fromkeys(self._used_rows, Row())
        return self._shown.rows if self.form.source == "table" else self.rows


def _call(function: str, first: str | None, keywords: dict[str, str] | None = None) -> str:
    """Return the Python text of a call with one string, unless that is None, and these keywords."""
    named = (
        f"{key}={value!r}"
        if key.isascii() and key.isidentifier() and not keyword.iskeyword(key)
        else f"**{{{key!r}: {value!r}}}"
        for key, value in (keywords or {}).items()
    )
    return f"{function}({', '.join([*([] if first is None else [repr(first)]), *named])})"
