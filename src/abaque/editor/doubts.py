"""A doubt about units as the page shows it: a choice between two answers."""

import re
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from abaque.editor.recipe import Recipe
from abaque.spec.unit_warnings import takes_options

_WARNING = re.compile(r"(.*?): as taken here, (.*?); (with .*?)\. For the first, add .*?; for the second, add (.*)")


def is_doubt(warning: str) -> bool:
    """Return whether a warning gives the two answers of a doubt."""
    return bool(_WARNING.fullmatch(warning))


def choice_for(warnings: Sequence[str], recipe: Recipe) -> list[dict[str, Any]]:
    """Return the first doubt among the warnings as a question with two answers, in a list that may be empty.

    An answer has the form's `takes` that give it, or, if it is to outlast other edits, each row's `taken`.
    """
    match = next(filter(None, map(_WARNING.fullmatch, warnings)), None)
    if not match:
        return []
    spec, (question, first, second, advice) = recipe.chart._spec, match.groups()
    is_lasting = recipe.form.source != "formula" and not recipe.has_new_formula

    def answer(text: str, units: Mapping[str, str], word: str) -> dict[str, Any]:
        for name, unit in units.items():
            if spec.quantity(name).show not in ("", unit):  # else it would seem to ask for the unit on paper
                text = text.replace(f" {name} in {unit}", f" {name} converted to {unit}", 1)
        takes = shlex.split(takes_options(units, word))[1::2]
        return {"text": text, "takes": [] if is_lasting else takes, "taken": dict(units) if is_lasting else {}}

    for doubt in spec.doubts:
        if advice.partition(", or in the file")[0] == takes_options(doubt.other, doubt.other_word):
            answers = [answer(first, doubt.kept, doubt.kept_word), answer(second, doubt.other, doubt.other_word)]
            return [{"question": question, "answers": answers}]
    return []
