"""What the worker does for the page. Each job takes the form and the sources, and returns JSON or a file's bytes."""

import re
import shlex
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import abaque
from abaque.editor.form import Form, Sources
from abaque.editor.recipe import Recipe

_DOUBT = re.compile(r"(.*?): as taken here, (.*?); (with .*?)\. For the first, add (.*?); for the second, add (.*)")
_FIELDS = {"name": "words", "unit": "unit", "show": "unit", "range": "range", "values": "values", "bands": "zones"}
_DIGITS = 4  # of an answer


def draw_sheet(form: Form, sources: Sources) -> dict[str, Any]:
    """Return all that the page shows for a form: its rows, the sheet, the answers and the messages.

    What comes after a fault is left out.
    """
    recipe, found = Recipe(form, sources), dict[str, Any]()
    with _caught_warnings() as caught:
        try:
            found["rows"] = {name: row.model_dump() for name, row in recipe.bare_rows().items()}
            chart = recipe.chart
            try:
                case, found["answers"] = _solved_case(recipe)
                found["svg"] = _marked(chart, case).to_bytes("svg", **recipe.options).decode()
            except abaque.ChartError as error:
                if not form.case:
                    raise
                case, found["svg"] = {}, chart.to_bytes("svg", **recipe.options).decode()
                found["error"] = {"field": _case_field(str(error), form), "text": str(error)}
            found |= {"command": recipe.command(case), "python": recipe.python(case), "needs_file": recipe.needs_file}
        except abaque.ChartError as error:
            text = _in_users_terms(str(error), sources)
            is_unread = form.source == "formula" and "rows" not in found
            field = "formula" if is_unread else _field_of(text, form, list(found.get("rows", form.rows)))
            found["error"] = {"field": field, "text": text}
    texts = list(dict.fromkeys(str(warning.message) for warning in caught if warning.category is abaque.ChartWarning))
    doubts = [_doubt(match) for match in map(_DOUBT.fullmatch, texts) if match]
    return found | {"doubts": doubts[:1], "warnings": [text for text in texts if not _DOUBT.fullmatch(text)]}


def draw_kind(form: Form, sources: Sources) -> dict[str, Any]:
    """Return the form's sheet with its moves and precision, or nothing if its kind does not suit the formula."""
    recipe = Recipe(form, sources)
    with _caught_warnings(), suppress(abaque.ChartError):
        report = recipe.chart.check(**recipe.options)
        if report.kind == form.kind:
            typical = max((errors["typical"] for errors in report.answer_percent.values()), default=0)
            svg = recipe.chart.to_bytes("svg", **recipe.options).decode()
            return {"svg": svg, "moves": report.moves, "percent": float(f"{typical:.2g}")}
    return {}


def make_file(form: Form, sources: Sources, format: str) -> bytes:
    """Return the form's chart as a file in this format. A case that cannot be marked is left out, as on the page."""
    recipe = Recipe(form, sources)
    with _caught_warnings():
        if format == "toml":
            return recipe.file_text().encode()
        with suppress(abaque.ChartError):
            return _marked(recipe.chart, _solved_case(recipe)[0]).to_bytes(format, **recipe.options)
        return recipe.chart.to_bytes(format, **recipe.options)


@contextmanager
def _caught_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Collect the warnings within this context, so that none reaches the terminal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", abaque.ChartWarning)
        yield caught


def _marked(chart: abaque.Chart, case: Mapping[str, str]) -> abaque.Chart:
    """Return the chart with the case marked, if there is one."""
    return chart.mark(**case) if case else chart


def _solved_case(recipe: Recipe) -> tuple[dict[str, str], dict[str, str]]:
    """Return the typed values of the names that the chart has, and the text of each answer to them."""
    case = {name: text for name, text in recipe.form.case.items() if name in recipe.bare_rows()}
    if not case:
        return {}, {}
    solution, answers = recipe.chart.solve(**case), {}
    for name in (name for name in solution if name not in case):
        numbers = " ; ".join(dict.fromkeys(f"{float(f'{one[name]:.{_DIGITS}g}'):.12g}" for one in solution.solutions))
        amount = solution.choices.get(name) or f"{numbers} {solution.units[name]}".rstrip()
        answers[name] = f"{amount} ({solution.bands[name]})" if solution.bands.get(name) else amount
    return case, answers


def _doubt(warning: re.Match[str]) -> dict[str, Any]:
    """Return a warning on units as a question, with its two answers and the --takes that gives each."""
    question, first, second, *options = warning.groups()
    takes = (shlex.split(flags)[1::2] for flags in options)
    return {
        "question": question,
        "answers": [{"text": text, "takes": one} for text, one in zip((first, second), takes, strict=True)],
    }


def _in_users_terms(message: str, sources: Sources) -> str:
    """Return a message with the user's name for the table, in place of the path at which it is stored."""
    return message.replace(sources.table_path, sources.table_name) if sources.table_path else message


def _case_field(message: str, form: Form) -> str:
    """Return the field of the case's value that a message names first; "" if it names none."""
    cause = re.sub(r"^mark \S+: ", "", message)
    return next((f"{word}.case" for word in re.findall(r"(\w+)(?=:| =)", cause) if word in form.case), "")


def _field_of(message: str, form: Form, names: Sequence[str]) -> str:
    """Return the field that a message is about, such as "formula" or "U.range"; "" if it does not say."""
    if about := re.match(r"(?:(?:variables|constants)\.)?(\w+)(?:(?:\.|: )(\w+))?[^ :]*:? ", message):
        if about[1] in names:
            is_unit = "unit" in message and "range" not in message
            return f"{about[1]}.{_FIELDS.get(about[2] or '', 'unit' if is_unit else 'range')}"
        if about[1].startswith("equation"):
            return "formula"
    if message.startswith("too few ranges"):
        *inputs, _ = sorted(names, key=lambda name: form.formula.partition("=")[0].strip() == name)
        return next((f"{name}.range" for name in inputs if name not in form.rows or not form.rows[name].range), "")
    return ""
