"""However a chart file is laid out, Save writes the chart that the page shows, and keeps the comments."""

import json
import random
import re
import tomllib

import pytest

from abaque.editor import recipe
from abaque.editor.chart_file import form_of
from abaque.editor.form import Form, Sources
from abaque.editor.toml_update import updated_toml
from abaque.spec.catalogue import bundled_charts

TANK = {
    "title": {"en": "Tank", "fr": "Cuve"},
    "equations": ["m = rho*V*k*n"],
    "valid": ["V < 9"],
    "constants": {"rho": {"value": 1000, "unit": "kg/m3"}, "n": 2},
    "variables": {
        "V": {"name": {"en": "volume", "fr": "contenu"}, "unit": "m3", "range": [1, 10]},
        "k": {"range": [1, 2]},
        "m": {"unit": "kg", "bands": [{"to": 5000, "name": "light"}, {"from": 5000, "name": "heavy"}]},
    },
    "chart": {"order": ["V", "k", "m"]},
    "examples": [{"given": {"V": 2, "k": 1.5}, "exact": {"m": 6000}}],
}
# Each edit of the form, and the keys that it removes. Only their comments may go.
EDITS = {
    "title": ({"title": {"de": "Behälter"}, "kind": "grid"}, ""),
    "words": ({"rows": {name: {"words": f"the {name}"} for name in ("V", "k", "m", "n", "rho")}}, ""),
    "units": ({"rows": {"V": {"unit": "l"}, "m": {"unit": "t"}, "rho": {"unit": "kg/l"}}}, ""),
    "taken": ({"rows": {"V": {"taken": "m3", "values": "1; 2; 5"}}}, ""),
    "new zones": ({"rows": {"V": {"zones": "small < 3 < large"}, "k": {"zones": "a < 1.5 < b"}}}, ""),
    "more zones": ({"rows": {"m": {"zones": "light < 5000 < heavy < 9000 < huge"}}}, ""),
    "no zones": ({"rows": {"m": {"zones": ""}}}, "bands"),
    "held": ({"rows": {"k": {"range": "1.5"}}}, ""),
    "freed": ({"rows": {"rho": {"range": "900..1100"}, "n": {"range": "1..3"}}}, ""),
    "swapped": ({"rows": {"k": {"range": "1.5"}, "n": {"range": "1..3", "zones": "few < 2 < many"}}}, ""),
    "new name": (
        {"formula": "m = rho*V*k*n*j", "rows": {"j": {"range": "1..3"}}, "keeps_remarks": False},
        "valid|examples",
    ),
    "gone name": ({"formula": "m = rho*V*n"}, r"\.k\b|examples"),
}


def generated_text(seed):
    """Return TANK with each table in braces, in dotted keys or under a header, and each line's path as its comment."""
    rng = random.Random(seed)

    def braced(value):
        if isinstance(value, dict):
            return "{ " + ", ".join(f"{key} = {braced(item)}" for key, item in value.items()) + " }"
        return f"[{', '.join(map(braced, value))}]" if isinstance(value, list) else json.dumps(value)

    def laid_out(table, path, dots=()):
        lines, blocks = [], []
        for key, value in table.items():
            here = (*path, key)
            name = ".".join(here)
            style = rng.choice(["braces", "dots"] + ["header"] * 3 * (not dots))
            if isinstance(value, dict) and style == "dots":
                lines += laid_out(value, here, (*dots, key))[0]
            elif isinstance(value, dict) and style == "header":
                own, inner = laid_out(value, here)
                blocks += [[f"# above {name}", f"[{name}]  # after {name}", *own]] if own else []
                blocks += inner
            elif key in ("bands", "examples") and style == "header":
                rows = (
                    [f"# above {name}", f"[[{name}]]", *(f"{k} = {braced(v)}" for k, v in row.items())] for row in value
                )
                blocks.append([line for row in rows for line in row])
            else:
                lines.append(f"{'.'.join((*dots, key))} = {braced(value)}  # after {name}")
        return lines, blocks

    lines, blocks = laid_out(TANK, ())
    if rng.random() < 0.3:
        rng.shuffle(blocks)
    return "\n\n".join("\n".join(block) for block in [lines, *blocks]) + "\n"


def recipe_for(text, changes):
    return recipe.Recipe(Form(**form_of(TANK).model_dump() | changes), Sources(file_text=text))


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("edit", EDITS)
def test_a_generated_layout_is_saved_whole(edit, seed):
    text, (changes, removed) = generated_text(f"{edit} {seed}"), EDITS[edit]
    assert tomllib.loads(text) == TANK
    edited = recipe_for(text, changes)
    saved = edited.file_text()
    assert tomllib.loads(saved) == edited.keys != TANK
    if list(tomllib.loads(text)["variables"]) == ["V", "k", "m"]:  # a new name comes last, as on the page
        assert list(tomllib.loads(saved)["variables"]) == list(edited.keys["variables"])
    comments = [re.findall(r"# \w+ \S+", version) for version in (text, saved)]
    before, after = (
        [comment for comment in found if not (removed and re.search(removed, comment))] for found in comments
    )
    assert sorted(after) == sorted(before)


def mutated(value, rng):
    """Return a value with keys and items added, removed and replaced at random."""
    others = [1.5, 'a "#" [b', [], {}, [{"a": 1}], {"x y": {"z": [1, 2]}}, True]
    if not isinstance(value, dict | list):
        return value
    pairs = [
        (key, rng.choice(others) if rng.random() < 0.03 else mutated(item, rng))
        for key, item in (value.items() if isinstance(value, dict) else enumerate(value))
        if rng.random() > 0.05
    ]
    if rng.random() < 0.15:
        pairs.insert(rng.randint(0, len(pairs)), ("new key", rng.choice([*others, *(item for _, item in pairs)])))
    return dict(pairs) if isinstance(value, dict) else [item for _, item in pairs]


@pytest.mark.parametrize("seed", range(5))
def test_any_change_of_keys_can_be_written(seed):
    rng = random.Random(seed)
    texts = [path.read_text(encoding="utf-8") for path in bundled_charts().values()]
    for text in [*texts, *(generated_text(rng.random()) for _ in range(30))]:
        keys = mutated(tomllib.loads(text), rng)
        pair = json.dumps([tomllib.loads(updated_toml(text, keys)), keys])
        written, wanted = json.loads(pair, parse_constant=str)  # so that nan equals nan
        assert written == wanted
