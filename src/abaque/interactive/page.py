"""The HTML page: the sheet as SVG, the tables to read it by, and the script, all in one file."""

import html
import json
import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from abaque.anamorphosis.sampler import usual_cases
from abaque.drawing.draw import solve_case
from abaque.drawing.sheet import Sheet
from abaque.drawing.worked_case import worked_case
from abaque.files.disk import bundled_folder
from abaque.formula.sampling import is_wide
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.phrase import Phrase, printable
from abaque.render.formats import to_svg
from abaque.spec.chart_spec import ChartSpec


def to_html(spec: ChartSpec, sheet: Sheet, readings: Sequence[Mapping[str, float]]) -> bytes:
    """Return a self-contained HTML page, in UTF-8, on which a reading of the chart can be dragged with the mouse.

    It starts at the last of `readings`, the known values of the user's marks.
    """
    formatter, scene = Formatter(spec, sheet.language).for_sheet(), sheet.scene
    with np.errstate(all="ignore"):
        data = sheet.design.drag_tables(spec, sheet.body, scene.style) | {
            "size": [scene.width, scene.height],
            "paper": scene.style.paper,
            "comma": formatter.word("decimal mark") == ",",
            "variables": {
                n: {
                    "range": spec.relation.ranges[n],
                    "log": is_wide(*spec.relation.ranges[n]),
                    "notation": _notation_data(formatter, n),
                    "whole": spec.variables[n].whole,
                    "choices": spec.variables[n].listed_values if spec.variables[n].choices else None,
                }
                for n in spec.drawn_names
            },
            "forwards": sheet.design.only_forwards,
            "start": _start_case(spec, readings),
            "words": {key: formatter.word(key) for key in ("point", "pivot", "slide", "unreachable", "unclear")},
        }
    folder = bundled_folder("templates") / "page"
    labels = (
        f"<label><span>{_markup(_caption(formatter, name))}</span>{_field(formatter, name)}</label>"
        for name in spec.drawn_names
    )
    hint = formatter.word(sheet.design.drag_hint)
    if not sheet.design.only_forwards:
        hint += " " + formatter.word("kept")
    scripts = ("page.js", "notation.js", "sliders.js", *sheet.design.scripts, "lens.js")
    parts = {
        "language": sheet.language.code,
        "title": html.escape(printable(scene.title or "; ".join(spec.file.equations))),
        "width": f"{scene.width:g}",
        "height": f"{scene.height:g}",
        "sheet": to_svg(scene),
        "fields": "\n".join(f'<div class="field">{label}</div>' for label in labels),
        "hint": html.escape(hint, quote=False).replace(" ;", "&nbsp;;"),
        "even": html.escape(formatter.word("even side")),
        "anamorphosis": html.escape(formatter.word("anamorphosis")),
        "print": html.escape(formatter.word("print")),
        "data": json.dumps(data, allow_nan=False).replace("<", "\\u003c"),
        "script": "\n".join((folder / name).read_text(encoding="utf-8") for name in scripts),
    }
    # In one pass, so that nothing in a user's text is taken for a placeholder.
    template = (folder / "page.html").read_text(encoding="utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], template).encode("utf-8")


def _notation_data(formatter: Formatter, name: str) -> dict[str, str | float] | None:
    """Return what the script needs to write and read a variable's values in its notation, or None if it has none."""
    notation = formatter.spec.variables[name].notation_in()
    if not notation:
        return None
    return {"kind": notation.kind, "size": notation.size, "unit": formatter.unit(notation.suffix)}


def _caption(formatter: Formatter, name: str) -> Phrase:
    """Return the caption of a variable's field. Beside prefixes it names the show unit, which a bare number is in."""
    return formatter.caption(name, plain=formatter.spec.variables[name].notation == "prefix")


def _field(formatter: Formatter, name: str) -> str:
    """Return the HTML in which a variable is typed: an input, or a list of its choices."""
    variable = formatter.spec.variables[name]
    if not variable.choices:
        keys = "text" if variable.notation_in() else "decimal"
        return f'<input inputmode="{keys}" autocomplete="off" name="{html.escape(name)}">'
    options = (
        f"<option>{html.escape(printable(formatter.choice(name, value)))}</option>" for value in variable.listed_values
    )
    return f'<select name="{html.escape(name)}">{"".join(options)}</select>'


def _start_case(spec: ChartSpec, readings: Sequence[Mapping[str, float]]) -> dict[str, float]:
    """Return the case that the HTML page shows when it opens: the user's last mark, or else one near the middle.

    A mark of which only the band is known is no case to start from.
    """
    if readings:
        marked = {name: solve_case(spec, readings[-1])[name] for name in spec.drawn_names}
        if all(map(math.isfinite, marked.values())):
            return marked
    usual = usual_cases(spec)
    middle = worked_case(spec, usual)
    return {name: middle.values[name] if middle else float(usual[name][0]) for name in spec.drawn_names}


def _markup(text: Phrase) -> str:
    """Return a phrase as HTML, with its italics, exponents and indices."""
    pieces = []
    for span in text:
        piece = html.escape(printable(span.text))
        if span.face == "italic":
            piece = f"<i>{piece}</i>"
        if tag := {1: "sup", -1: "sub"}.get(span.script):
            piece = f"<{tag}>{piece}</{tag}>"
        pieces.append(piece)
    return "".join(pieces)
