"""What the worker does for the page. Each job takes the form and the sources, and returns JSON or a file's bytes."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import abaque
from abaque.editor.cautions import formula_cautions, hidden_doubt_cautions, replaced_unit_cautions
from abaque.editor.chart_file import rows_of
from abaque.editor.doubts import choice_for, is_doubt
from abaque.editor.form import Form, Row, Sources, last_typed
from abaque.editor.keys import declared, text_in
from abaque.editor.messages import case_field, field_of, field_without_range, in_page_terms
from abaque.editor.recipe import Recipe
from abaque.formula.numerals import brief_number
from abaque.solving.solution import Solution

_DIGITS = 4  # of an answer
_Result = TypeVar("_Result")


def draw_sheet(form: Form, sources: Sources) -> dict[str, Any]:
    """Return all that the page shows for a form: its rows, the sheet, the answers and the messages.

    What comes after a fault is left out.
    """
    recipe, found, notes = Recipe(form, sources), dict[str, Any](), list[str]()
    replaced = list[str]()
    with _caught_warnings() as caught:
        try:
            found |= _fields(recipe)
            notes += formula_cautions(recipe)
            found["takes"] = {name: unit for name, unit in recipe.chart._spec.takes.items() if unit}
            replaced = list(replaced_unit_cautions(recipe))
            notes += [*replaced, *hidden_doubt_cautions(recipe)]
            found |= _sheet_and_answers(recipe)
        except abaque.ChartError as error:
            found["error"] = _error(str(error), _faulty_field(str(error), form, found.get("rows")), recipe)
    texts = list(dict.fromkeys(str(warning.message) for warning in caught if warning.category is abaque.ChartWarning))
    with_unit = [name for name, row in found.get("rows", {}).items() if row.get("unit")]
    # While a replaced unit is in question, both answers may be wrong.
    can_ask = "svg" in found and not replaced
    doubts = choice_for(texts, recipe, with_unit) if can_ask else []
    if doubts or not can_ask:
        texts = [text for text in texts if not is_doubt(text)]
    notes += (in_page_terms(text, form, sources) for text in texts)
    return found | {"doubts": doubts, "warnings": notes}


def draw_kind(form: Form, sources: Sources) -> dict[str, Any]:
    """Return the form's sheet with its moves and precision, or nothing if its kind does not suit the formula."""
    recipe = Recipe(form, sources)

    def measure(chart: abaque.Chart) -> dict[str, Any]:
        report = chart.check(**recipe.options)
        if report.kind != form.kind:
            return {}
        typical = max((errors["typical"] for errors in report.answer_percent.values()), default=0)
        svg = chart.to_bytes("svg", **recipe.options).decode()
        return {"svg": svg, "moves": report.moves, "percent": float(f"{typical:.2g}")}

    with _caught_warnings(), suppress(abaque.ChartError):
        return _with_case_if_possible(recipe, measure)
    return {}


def make_file(form: Form, sources: Sources, format: str) -> bytes:
    """Return the form's chart as a file in this format."""
    recipe = Recipe(form, sources)
    with _caught_warnings():
        if format == "toml":
            return recipe.file_text().encode()
        return _with_case_if_possible(recipe, lambda chart: chart.to_bytes(format, **recipe.options))


def _fields(recipe: Recipe) -> dict[str, Any]:
    """Return the rows and the title as the chart file or the table has them, for the fields that are not typed in."""
    names, keys, language = recipe.names, recipe.keys, recipe.form.language
    rows, entries = rows_of(keys, language), declared(keys)
    if not keys:
        rows = {name: row.typed_fields() for name, row in recipe.form.rows.items()}
    return {
        "rows": {name: rows.get(name, {}) for name in names},
        "choices": {name: list(entries.get(name, {}).get("choices", ())) for name in names},
        "title": text_in(keys.get("title", ""), language).replace("\n", " ") if keys else last_typed(recipe.form.title),
        "has_remarks": recipe.has_remarks,
    }


def _sheet_and_answers(recipe: Recipe) -> dict[str, Any]:
    """Return the sheet, the answers to its case and the ways to the same sheet. A faulty case is left unmarked."""
    chart, found = recipe.chart, dict[str, Any]()
    try:
        case, found["answers"] = _solved_case(recipe)
        found["svg"] = _marked(chart, case).to_bytes("svg", **recipe.options).decode()
    except abaque.ChartError as error:
        if not recipe.form.case:
            raise
        case, found["svg"] = {}, chart.to_bytes("svg", **recipe.options).decode()
        found["error"] = _error(str(error), case_field(str(error), recipe.form), recipe)
    return found | {"command": recipe.command(case), "python": recipe.python(case), "needs_file": recipe.needs_file}


def _faulty_field(message: str, form: Form, rows: Mapping[str, Mapping[str, str]] | None) -> str:
    """Return the field that an error is about. `rows` are those of the file or the table, or None if it came first."""
    if rows is None:
        return "" if form.source == "table" else "formula"
    if message.startswith("too few ranges"):
        filled = {name: {**shown, **form.rows.get(name, Row()).typed_fields()} for name, shown in rows.items()}
        return field_without_range(
            form, list(rows), [name for name, row in filled.items() if row.get("range") or row.get("values")]
        )
    return field_of(message, list(rows))


def _error(message: str, field: str, recipe: Recipe) -> dict[str, str]:
    """Return an error as the page takes it."""
    return {"field": field, "text": in_page_terms(message, recipe.form, recipe.sources, is_at_field=bool(field))}


def _with_case_if_possible(recipe: Recipe, use: Callable[[abaque.Chart], _Result]) -> _Result:
    """Return what `use` makes of the chart with its case marked. One that cannot be is left out, as on the page."""
    if recipe.form.case:
        with suppress(abaque.ChartError):
            return use(_marked(recipe.chart, _solved_case(recipe)[0]))
    return use(recipe.chart)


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
    rows = recipe.form.rows
    case = {name: text for name, text in recipe.form.case.items() if name in recipe.names and text != rows[name].range}
    if not case:
        return {}, {}
    if held := next((name for name in case if name not in recipe.chart._spec.variables), None):
        raise abaque.ChartError(f"{held} = {case[held]} cannot be marked, as it is held at one value; clear this field")
    solution = recipe.chart.solve(**case)
    return case, {name: _answer_text(name, solution, recipe) for name in solution if name not in case}


def _answer_text(name: str, solution: Solution, recipe: Recipe) -> str:
    """Return a name's values with their unit, or its choice, and its zone in the page's language."""
    numbers = " ; ".join(dict.fromkeys(brief_number(one[name], _DIGITS) for one in solution.solutions))
    unit = "" if solution.units[name] == "1" else solution.units[name]
    amount = solution.choices.get(name) or f"{numbers} {unit}".rstrip()
    zone_names = [band.get("name", "") for band in declared(recipe.keys).get(name, {}).get("bands", [])]
    translated = {text_in(text, "en"): text_in(text, recipe.form.language) for text in zone_names}
    zone = solution.bands.get(name)
    return f"{amount} ({translated.get(zone, zone)})" if zone else amount
