"""A doubt about units as the page shows it: a choice between two answers."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from abaque.editor.recipe import Recipe
from abaque.spec.unit_warnings import takes_options

_WARNING = re.compile(r"(.*?): as taken here, (.*?); (with .*?)\. For the first, add .*?; for the second, add (.*)")


def is_doubt(warning: str) -> bool:
    """Return whether a warning gives the two answers of a doubt."""
    return bool(_WARNING.fullmatch(warning))


def choice_for(warnings: Sequence[str], recipe: Recipe, with_unit: Collection[str]) -> list[dict[str, Any]]:
    """Return the first doubt among the warnings as a question with two answers, in a list that may be empty.

    An answer has the form's `takes` that give it. They cover the names `with_unit` too, so that the answer still holds
    when one of those units is changed.
    """
    match = next(filter(None, map(_WARNING.fullmatch, warnings)), None)
    if not match:
        return []
    spec, (question, first, second, advice) = recipe.chart._spec, match.groups()
    is_converted = recipe.form.source != "formula" and not recipe.has_new_formula  # which sees to the other names
    others = () if is_converted or len(spec.doubts) > 1 else with_unit

    def answer(text: str, units: Mapping[str, str], takes: Mapping[str, str]) -> dict[str, Any]:
        for name, unit in units.items():
            if spec.quantity(name).show not in ("", unit):  # else it would seem to ask for the unit on paper
                text = text.replace(f" {name} in {unit}", f" {name} converted to {unit}", 1)
        return {"text": text, "takes": {**{name: takes[name] for name in others}, **units}}

    for doubt in spec.doubts:
        if advice.partition(", or in the file")[0] == takes_options(doubt.other, doubt.other_word):
            other_takes = spec.unit_context.with_equation_units(doubt.other).interpretation.takes
            answers = [answer(first, doubt.kept, spec.takes), answer(second, doubt.other, other_takes)]
            return [{"question": question, "answers": answers}]
    return []
