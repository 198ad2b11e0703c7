"""The chart file's JSON Schema, for editors: pydantic's, with the short forms and a line on each key."""

from typing import Any

from abaque.spec.schema import FORMAT, ChartFile
from abaque.spec.typed_keys import PLAIN_NUMBER

MEANINGS = {
    "format": "The version of the file format.",
    "title": "At the head of the sheet.",
    "source": "At the foot of the sheet.",
    "notes": "Remarks at the foot of the sheet, room permitting.",
    "equations": "Any side, implicit too. Operators: + - * / ^",
    "takes": "How the equations take every name: in SI, or as typed. Left out, the dimensions decide.",
    "ignored": "Names that a case may give, though they have no effect.",
    "fitted": "true for a fitted model: its sheet has no formula, and names in place of symbols.",
    "valid": "Comparisons; one on a single name is in its unit. The rest of the chart is shaded.",
    "domain": "Comparisons, as in valid. Outside them nothing is drawn.",
    "field": "Such as medicine. `abaque list` groups the bundled charts by it.",
    "constants": "Each a number, a number with its unit in quotes, or a table.",
    "variables": "By their names in the equations.",
    "tables": "Functions of one to four arguments, given by their values.",
    "units": 'Units of your own, such as once = "4.5 l/min".',
    "examples": "Worked examples.",
    "measurements": "For each variable, one number a run. A grid shows the runs as dots.",
    "chart": "The kind of chart, and where the variables go.",
    "name": "In words, as printed.",
    "symbol": "As printed, if it is not the name in the equations.",
    "unit": "Its unit. Beside show, the unit in which the equations take it.",
    "show": "The unit on paper; by default the same as unit.",
    "named": "Values that have names, such as materials.",
    "range": "[low, high] in the unit on paper. Left out, it follows from the other ranges.",
    "also": "Further units, each with its scale.",
    "Variable.values": "Draw just these, such as commercial sizes.",
    "step": "On a grid, a line at every multiple of this. Beside values, those are the numbered lines.",
    "edge": "On a grid, the edge at which its lines are numbered: of the frame, or of the domain.",
    "choices": "Its only values, by their names, as in { male = 1, female = 0.85 }.",
    "aliases": "What the data call each choice. With these, a choice is never given by its number.",
    "notation": "How its values are written: with SI prefixes, as fractions, as times, or in feet and inches.",
    "whole": "true if it takes whole numbers only.",
    "scale": "How its axis is graduated. Left out, the better one is chosen.",
    "reverse": "true to let it run from right to left, or from the top down.",
    "bands": "Named zones of its values, which are tinted.",
    "colour": 'Its tint, as "#rrggbb". Left out, the style gives one that implies no verdict.',
    "histogram": "Where the data lie. A points chart shows it under the variable's row.",
    "counts": "For equal steps between from and to.",
    "frequencies": "How many cases lie at or near some values. A points chart shows them under the variable's row.",
    "at": "The values, in the unit on paper.",
    "Frequencies.counts": "One for each value.",
    "spans": "For each value, the [low, high] of the cases that it pools, which its bar then covers.",
    "Frequencies.given": "The choices of the row to which these cases belong, by their numbers.",
    "from": "Where it starts, in the unit on paper.",
    "to": "Where it ends, in the unit on paper.",
    "draw": "false for an intermediate value.",
    "typical": "What compare assumes if no value is given.",
    "value": "In the unit on paper.",
    "shifts": "A variable that gets a further scale for each named value of this constant.",
    "axes": "Rising values of each argument, for up to four.",
    "rows": "Rising values of the first argument.",
    "columns": "Rising values of the second argument, if there is one.",
    "Table.values": "One number, or one list, for each row.",
    "interpolation": "The axes on which the table is a smooth curve.",
    "equals": "A number and a known unit.",
    "given": "The knowns.",
    "exact": "The answers by the formula.",
    "printed": "The answers in the source.",
    "gap": "How far printed and exact answers may differ, in per cent.",
    "point": "A letter. The example is then drawn.",
    "note": "Printed after the example.",
    "kind": "Families of lines, scales for a ruler, strips of guides, points to add up, or a tool to cut out.",
    "x": "The variable along a grid.",
    "y": "The variable up a grid.",
    "orientation": "Of the paper. Left out, the one that suits the chart is chosen.",
    "order": "The inputs as they are set, a nomogram's scales from left to right, or the rows of a points chart.",
}
_STRING, _NUMBER = {"type": "string"}, {"type": "number"}
_TYPED = {**_STRING, "not": {"pattern": PLAIN_NUMBER}}
_TYPED_KEYS = {  # whose values may be text, such as "4.7k"
    "Variable": ("range", "values", "step", "typical"),
    "Constant": ("value",),
    "NamedValue": ("value",),
    "Band": ("from", "to"),
}


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a chart file, as a dict."""
    schema = ChartFile.model_json_schema()
    sections = schema.pop("$defs")
    for section, body in {"": schema, **sections}.items():
        del body["title"]
        body["properties"] = {
            key: {"description": MEANINGS.get(f"{section}.{key}") or MEANINGS[key], **_schema_for_toml(key, entry)}
            for key, entry in body["properties"].items()
        }
    schema["properties"]["format"]["const"] = FORMAT
    sections["Variable"]["properties"]["range"] |= {"minItems": 2, "maxItems": 2}
    for section, keys in _TYPED_KEYS.items():
        for key in keys:
            sections[section]["properties"][key] = _with_text(key, sections[section]["properties"][key])
    table_values = sections["Table"]["properties"]["values"]
    table_values["items"] = _any_of(_NUMBER, table_values["items"])
    for key in ("given", "exact", "printed"):
        sections["Example"]["properties"][key]["additionalProperties"] = _any_of(_NUMBER, _STRING)
    sections["Constant"] = _any_of(_NUMBER, _STRING, sections["Constant"])
    sections["OwnUnit"] = _any_of(_STRING, sections["OwnUnit"])
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": f"abaque chart file, format {FORMAT}"}
    return {**head, **schema, "$defs": sections}


def _schema_for_toml(key: str, entry: dict[str, Any]) -> dict[str, Any]:
    """Return the JSON Schema for one key of a chart file, made from pydantic's `entry`.

    The null option, the title and an empty default are removed. Keys that take a table by language or a list of
    strings, such as `title` and `equations`, also accept one plain string.
    """
    entry = entry["anyOf"][0] if "anyOf" in entry else entry
    entry = {word: value for word, value in entry.items() if word != "title" and (word != "default" or value)}
    if key == "notes":
        entry["items"] = _any_of(_STRING, entry["items"])
    short = key in ("title", "source", "name", "note", "notes", "equations", "valid", "domain", "also")
    return _any_of(_STRING, entry) if short else entry


def _with_text(key: str, entry: dict[str, Any]) -> dict[str, Any]:
    """Return the schema of a key whose number, or each of whose numbers, may be text. So may a whole range."""
    form = {word: value for word, value in entry.items() if word != "description"}
    if "items" in form:
        form["items"] = _any_of(form["items"], _TYPED)
    return {"description": entry["description"], **(form if key == "values" else _any_of(form, _TYPED))}


def _any_of(*forms: dict[str, Any]) -> dict[str, Any]:
    """Return the schema that allows any of these forms."""
    return {"anyOf": list(forms)}
