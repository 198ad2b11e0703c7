"""Errors and warnings for the page: at which field they stand, and in its terms in place of the command's."""

import re
from collections.abc import Sequence

from abaque.editor.form import Form, Sources
from abaque.editor.typed_fields import with_decimal_comma
from abaque.errors import join_names
from abaque.kinds.registry import KINDS
from abaque.layout.text.language import load_language

_FIELDS = {
    "name": "words",
    "unit": "unit",
    "show": "unit",
    "range": "range",
    "value": "range",
    "values": "values",
    "bands": "zones",
    "case": "case",
}
_KEY_PATH = re.compile(
    r"^(?:(?:variables|constants)\.\S+: (?:\w+(?:\[\d+\])?(?:\.\w+)?: )?|equations?(?:\[\d+\])?: |--takes \S+: )"
)
_TAKES = re.compile(r"(?:add|try)((?: --takes [^\s;,]+)+)")


def field_of(message: str, names: Sequence[str]) -> str:
    """Return the field that a message is about, such as "formula" or "U.range"; "" if it does not say."""
    if (about := re.match(r"--takes (\w+): ", message)) and about[1] in names:
        return f"{about[1]}.taken"
    if about := re.match(r"(?:(?:variables|constants)\.)?(\w+)(?:(?:\.|: )(\w+))?[^ :]*:? ", message):
        if about[1] in names:
            is_unit = "unit" in message and "range" not in message
            return f"{about[1]}.{_FIELDS.get(about[2] or '', 'unit' if is_unit else 'range')}"
        if about[1].startswith("equation"):
            return "formula"
    return ""


def field_without_range(form: Form, names: Sequence[str], ranged: Sequence[str]) -> str:
    """Return the field for the range of the first name that is not `ranged`, and is no result; "" if there is none."""
    results = re.findall(r"(?:^|[;\n])\s*(\w+)\s*=", form.formula)
    return next((f"{name}.range" for name in names if name not in (*ranged, *results)), "")


def case_field(message: str, form: Form) -> str:
    """Return the field of the case's value that a message names first; "" if it names none."""
    cause = re.sub(r"^mark \S+: ", "", message)
    return next((f"{word}.case" for word in re.findall(r"(\w+)(?=:| =)", cause) if word in form.case), "")


def in_page_terms(message: str, form: Form, sources: Sources, is_at_field: bool = False) -> str:
    """Return a message with the page's fields in place of the command's options, and the table by the user's name.

    One that `is_at_field` need not start with the key that it is about.
    """
    words, english = load_language(form.language).words, load_language("en").words

    def field(key: str) -> str:
        return f"“{words[key]}”"

    def units_to_take(options: re.Match[str]) -> str:
        units = re.sub(r"--takes |'", "", options[1]).split()
        if units == ["typed"]:
            return f"repeat each unit under {field('edit taken')}"
        settings = (" for ".join(reversed(unit.split("=", 1))) for unit in units)
        return f"set {field('edit taken')} to {join_names(settings)}"

    if sources.table_path:
        message = message.replace(sources.table_path, sources.table_name)
    if is_at_field:
        message = _KEY_PATH.sub("", message)
    if words["decimal mark"] == ",":  # the page would refuse a point before three digits
        message = re.sub(
            r"(?<= or )([0-9]+)\.([0-9]{3})\b", lambda number: with_decimal_comma(*number.groups()), message
        )
    plainly = {
        " (--set)": " (one value in place of a range)",
        " (--takes)": f" under {field('edit taken')}",
        "with --result": f"under {field('edit result')}",
        "give --columns NAME": f"fill in {field('edit columns')}",
        "use --mark": f"use {field('edit case')}",
        "use --paper": "use paper",
        **{f"--as {kind}": f"as {'' if kind == 'strips' else 'a '}{english[kind]}" for kind in KINDS},
    }
    for option, text in plainly.items():
        message = message.replace(option, text)
    return _TAKES.sub(units_to_take, re.sub(r", or accept it with --tolerance \S+", "", message))
