"""From the page's fields to a chart, and to the command and the Python that give the same sheet."""

from __future__ import annotations

import keyword
import shlex
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import abaque
from abaque.api.loading import load_typed_formula, names_with_values
from abaque.editor.chart_file import apply_form, form_of, rows_of
from abaque.editor.form import Form, Row, Sources, last_typed
from abaque.editor.formula_change import has_remarks, names_in
from abaque.editor.toml_update import updated_toml
from abaque.editor.typed_fields import range_and_unit, refuse_grouping_points
from abaque.errors import error_prefix
from abaque.spec.one_line import is_one_line
from abaque.units.dimensions.interpretation import UnitOverrides

_FLAGS = {"kind": "--as", "paper": "--paper", "style": "--style", "lang": "--lang", "title": "--title"}
_ARGUMENTS_OF_LOAD = ("chart",)  # which a variable of that name would meet


@dataclass(frozen=True)
class Recipe:
    """The way to a form's chart. It is one line if that can say all, and else a chart file."""

    form: Form
    sources: Sources

    def __post_init__(self) -> None:
        object.__setattr__(self, "form", self.form.with_doubt_answered())

    @cached_property
    def chart(self) -> abaque.Chart:
        """The chart, without the form's case."""
        refuse_grouping_points(self.form, self.names)
        if self._is_one_line:
            return self._start
        keys, fault = self._edited
        if fault:
            raise fault
        return abaque.load(keys)

    @cached_property
    def names(self) -> list[str]:
        """The names that have a row, even if the form has a fault elsewhere."""
        if self.form.source == "formula":
            return list(abaque.load(self._formula)._spec.unit_context.quantities)
        return names_in(self._wanted.formula, self._start._spec)

    @property
    def keys(self) -> Mapping[str, Any]:
        """The keys of the chart file or of the table's, with as much of the form as is sound. A formula has none."""
        return {} if self.form.source == "formula" else self._edited[0]

    @property
    def has_new_formula(self) -> bool:
        """Whether the formula of a chart file has been changed."""
        return self.form.source == "file" and self.form.formula != self._unchanged.formula

    @property
    def has_typed_equation_unit(self) -> bool:
        """Whether the page says in which unit the formula takes a name, or gives a file's bare name a unit."""
        shown = rows_of(self._start_keys, "en") if self.form.source == "file" else {}
        return any(
            row.taken or (row.unit and name in shown and not shown[name]["unit"]) for name, row in self._rows.items()
        )

    @property
    def has_remarks(self) -> bool:
        """Whether the chart file has a source, notes, limits or examples, which have no fields."""
        return self.form.source == "file" and has_remarks(self._start_keys)

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `save` for the sheet."""
        fields = self.form.model_dump() | {"title": last_typed(self.form.title)}
        keys = list(_FLAGS) if self._is_one_line else ["paper", "style", "lang"]
        return {key: fields[key] for key in keys if fields[key]}

    @property
    def needs_file(self) -> bool:
        """Whether the command and the Python read the chart file, which must be downloaded or saved first."""
        return not self._is_one_line

    def file_text(self) -> str:
        """Return the chart file, with every key and comment that the form does not show."""
        self.chart.to_bytes("toml")  # a file that would not open is never handed out
        return updated_toml(self._start_text, self._edited[0])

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

    @property
    def _rows(self) -> dict[str, Row]:
        """The form's rows for the chart's names. The page keeps those of others too."""
        return {name: self.form.rows.get(name, Row()) for name in self.names}

    @property
    def _described(self) -> dict[str, str]:
        """The range, value or unit of each name of a typed formula that has one."""
        texts = {}
        for name, row in self._rows.items():
            with error_prefix(f"variables.{name}.range"):
                texts[name] = range_and_unit(row)
        for name in _ARGUMENTS_OF_LOAD:
            if texts.get(name):
                raise abaque.ChartError(f"{name}: this name is taken; call the variable something else")
        return {name: text for name, text in texts.items() if text}

    @cached_property
    def _start(self) -> abaque.Chart:
        """The chart of the typed formula, of the table or of the file, before the changes that need a chart file."""
        if self.form.source == "table":
            return abaque.from_table(self.sources.table_path, **self._headings)
        if self.form.source == "file":
            return _chart_of_file(self.sources.file_text)
        # The ranges may have no case in common unless the formula takes these units.
        taken = UnitOverrides(names={name: row.taken for name, row in self._rows.items() if row.taken})
        return load_typed_formula(self._formula, self._described, names_with_values(self._described), taken)

    @cached_property
    def _start_text(self) -> str:
        """The chart file that the form changes."""
        return self.sources.file_text if self.form.source == "file" else self._start.to_bytes("toml").decode()

    @cached_property
    def _start_keys(self) -> dict[str, Any]:
        """The keys of that file."""
        return tomllib.loads(self._start_text)

    @cached_property
    def _unchanged(self) -> Form:
        """The form that would change nothing in that file."""
        return form_of(self._start_keys)

    @cached_property
    def _wanted(self) -> Form:
        """The form as a change to that file, which has a typed formula's equations, ranges and units already."""
        if self.form.source == "file":
            return self.form
        rows = self.form.rows
        if self.form.source == "formula":
            rows = {name: Row(words=row.words, values=row.values, zones=row.zones) for name, row in rows.items()}
        return self.form.model_copy(update={"formula": self._unchanged.formula, "rows": rows})

    @cached_property
    def _edited(self) -> tuple[dict[str, Any], abaque.ChartError | None]:
        """The keys of that file with the form written into them, and the first field's fault that could not be."""
        keys = deepcopy(self._start_keys)
        try:
            apply_form(keys, self._wanted, self._start._spec)
        except abaque.ChartError as fault:
            return keys, fault
        return keys, None

    @cached_property
    def _is_one_line(self) -> bool:
        """Whether a command's arguments can say all that the form does."""
        if self.form.source == "file":
            return False
        if self.form.source == "formula":
            typed = (row.typed_fields() for row in self._rows.values())
            return not any(fields.get(key) for fields in typed for key in ("words", "values", "zones", "taken"))
        shown = rows_of(self._start_keys, self.form.language)
        return all(row.typed_fields().items() <= shown[name].items() for name, row in self._rows.items())


@lru_cache(1)  # every edit starts from the same file
def _chart_of_file(text: str) -> abaque.Chart:
    """Return the chart of a chart file's text."""
    return abaque.load(tomllib.loads(text))


def _call(function: str, first: str | None, keywords: dict[str, str] | None = None) -> str:
    """Return the Python text of a call with one string, unless that is None, and these keywords."""
    named = (
        f"{key}={value!r}"
        if key.isascii() and key.isidentifier() and not keyword.iskeyword(key)
        else f"**{{{key!r}: {value!r}}}"
        for key, value in (keywords or {}).items()
    )
    return f"{function}({', '.join([*([] if first is None else [repr(first)]), *named])})"
