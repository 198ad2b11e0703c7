"""Forms of the editor, and what it makes of them."""

import tomllib

from abaque.editor.chart_file import form_of
from abaque.editor.form import Form, Sources
from abaque.editor.jobs import draw_sheet
from abaque.spec.catalogue import bundled_charts


def sheet(fields, sources=None):
    return draw_sheet(Form(**fields), sources or Sources())


def opened(chart, **changes):
    """The form and the sources for a bundled chart or a file's text, with some fields typed in."""
    text = bundled_charts()[chart].read_text(encoding="utf-8") if chart in bundled_charts() else chart
    return Form(**form_of(tomllib.loads(text)).model_dump() | changes), Sources(file_text=text)


def rows_with(case, **rows):
    return {name: {"case": str(case.get(name, "")), **rows.get(name, {})} for name in {*case, *rows}}


def answer(found, name):
    assert "error" not in found
    return float(found["answers"][name].split()[0])
