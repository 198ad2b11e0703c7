"""What the page sends with every request: its fields, as they are typed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from abaque.files.disk import bundled_templates
from abaque.kinds.registry import KINDS

PAPERS = ("A4", "A3", "A5", "A2", "letter", "legal", "tabloid")
_Text = Annotated[str, Field(max_length=4000)]
# What was typed in a field, by the page's language at that time, the latest last. A lone text is English.
_Texts = Annotated[
    dict[_Text, _Text],
    Field(max_length=20),
    BeforeValidator(lambda text: {"en": text} if isinstance(text, str) else text),
]


def last_typed(texts: Mapping[str, str]) -> str:
    """Return the last of a field's texts by language, or "" if nothing is typed in it."""
    return next(reversed(list(texts.values())), "")


class Row(BaseModel):
    """The fields of one variable or constant. A `range` of one value makes it a constant.

    Until it is typed in, a field is None or has no texts, and the page shows what the chart file or the table has.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    words: _Texts = {}
    unit: _Text | None = None
    range: _Text | None = None
    values: _Text | None = None
    zones: _Texts = {}
    taken: _Text | None = None  # the unit in which the equations take it; "" leaves that to abaque
    case: _Text = ""
    earlier_units: Annotated[tuple[_Text, ...], Field(max_length=20)] = ()  # that `unit` replaced, oldest first

    def typed_fields(self) -> dict[str, str]:
        """Return the text of each field that is typed in, but for the case."""
        fields = self.model_dump(exclude_defaults=True, exclude={"case", "earlier_units"})
        return {key: text if isinstance(text, str) else last_typed(text) for key, text in fields.items()}


class Form(BaseModel):
    """All fields of the page. `source` says what they change: a typed formula, the table, or the chart file."""

    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)

    source: Literal["formula", "table", "file"] = "formula"
    formula: _Text = ""
    title: _Texts = {}
    keeps_remarks: bool = True  # a chart file's source, notes, limits and examples, which have no fields
    result: _Text = ""  # of a table
    columns: _Text = ""
    rows: Annotated[dict[_Text, Row], Field(max_length=200)] = {}
    takes: Annotated[dict[_Text, _Text], Field(max_length=200)] = {}  # the answer to a doubt: each row's `taken`
    kind: str = ""
    paper: str = ""
    style: str = ""
    lang: str = ""

    @field_validator("kind", "paper", "style", "lang")
    @classmethod
    def _is_offered(cls, value: str, info: Any) -> str:
        """Return a value of one of the page's lists. Any other is refused, as a style or a language could be a path."""
        offered = {
            "kind": KINDS,
            "paper": PAPERS,
            "style": bundled_templates("styles"),
            "lang": bundled_templates("languages"),
        }
        if value and value not in offered[info.field_name]:
            raise ValueError("it is not on the list")
        return value

    @property
    def language(self) -> str:
        """The code of the language of the sheet and the page."""
        return self.lang or "en"

    def with_doubt_answered(self) -> Form:
        """Return the form with the answer to a doubt filled into the rows that do not say otherwise."""
        rows = dict(self.rows)
        for name, unit in self.takes.items():
            row = rows.get(name, Row())
            rows[name] = row.model_copy(update={"taken": row.taken or unit})
        return self.model_copy(update={"rows": rows, "takes": {}})

    @property
    def case(self) -> dict[str, str]:
        """The values of the case to mark, by name."""
        return {name: row.case for name, row in self.rows.items() if row.case}


@dataclass(frozen=True)
class Sources:
    """What the server holds beside the form: a chart file's text, and a table that it has stored."""

    file_text: str = ""
    file_name: str = "chart.toml"  # as a command would name it
    table_path: str = ""
    table_name: str = ""  # the user's own name for it
