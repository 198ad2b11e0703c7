"""Comments stay with their tables when the editor writes a chart file."""

import re
import tomllib

import pytest

import abaque
from abaque.editor import toml_update
from abaque.editor.chart_file import form_of
from abaque.editor.form import Form, Sources
from abaque.editor.jobs import make_file
from abaque.editor.toml_update import updated_toml
from abaque.spec.catalogue import bundled_charts

TANK = """# My chart
equations = "m = rho*V*k"

# What is fixed
[constants]
rho = "1000 kg/m3"

# The tank
[variables.V]
unit = "m3"
range = [1, 10]

# ---- Corrections ----

# A factor
[variables.k]  # from the maker
range = [1, 2]

# ---- Results ----

# The answer
[variables.m]
unit = "kg"

# The end
"""
FACTOR = "# A factor\n[variables.k]  # from the maker\nrange = [1, 2]\n\n"
LOOK_ALIKES = '''notes = """
# not a comment

[not.a.header]
# nor this"""
[a]
rows = [
  # a row
  ["x", 1]
]
# own

[[b]] # after
  # indented
  [b.c]
x = 1'''


def saved(text, **changes):
    form = Form(**form_of(tomllib.loads(text)).model_dump() | changes)
    return make_file(form, Sources(file_text=text), "toml").decode()


@pytest.mark.parametrize(
    ("change", "before", "added"),
    [
        ({"title": {"en": "Tank"}}, 'V*k"\n', 'title = "Tank"\n'),
        ({"rows": {"V": {"words": "volume"}}}, "[1, 10]\n", 'name = "volume"\n'),
        ({"rows": {"m": {"words": "mass"}}}, '"kg"\n', 'name = "mass"\n'),
    ],
)
def test_a_new_key_stands_above_the_next_tables_comment(change, before, added):
    assert saved(TANK, **change) == TANK.replace(before, before + added)


def test_a_name_that_goes_takes_only_its_own_comments():
    assert saved(TANK, formula="m = rho*V") == TANK.replace("*k", "").replace(FACTOR, "")


def test_a_name_that_is_held_keeps_its_comments():
    text = saved(TANK, rows={"k": {"range": "1.5"}})
    assert 'kg/m3"\n# A factor\n# from the maker\nk = { value = 1.5 }\n' in text
    assert "# The answer\n[variables.m]" in text


@pytest.mark.parametrize("constants", ['constants = { rho = "1000 kg/m3" }', 'constants.rho = "1000 kg/m3"'])
def test_a_name_may_move_into_a_section_that_has_no_header(constants):
    text = saved(TANK.replace('[constants]\nrho = "1000 kg/m3"', constants), rows={"k": {"range": "1.5"}})
    assert tomllib.loads(text)["constants"] == {"rho": "1000 kg/m3", "k": {"value": 1.5}}
    assert sorted(re.findall("#.*", text)) == sorted(re.findall("#.*", TANK))


@pytest.mark.parametrize("text", [LOOK_ALIKES, LOOK_ALIKES + "\n\n\n", "[a]\n\n\n[b]\n", "# only this\n", ""])
def test_a_text_that_is_not_changed_keeps_its_bytes(text):
    assert updated_toml(text, tomllib.loads(text)) == text


@pytest.mark.filterwarnings("ignore::abaque.ChartWarning")
@pytest.mark.parametrize("chart", bundled_charts())
def test_every_header_of_a_bundled_chart_keeps_its_comment(chart):
    plain = bundled_charts()[chart].read_text(encoding="utf-8")
    assert saved(plain) == plain
    text = re.sub(r"(?m)^\[.*\]$", lambda header: f"# above {header[0]}\n{header[0]}", plain)
    names = tomllib.loads(plain)["variables"]
    edited = saved(text, rows={name: {"words": f"the {name}"} for name in names}, title={"de": "Titel"})
    pairs = re.findall(r"(?m)^# above (.*)\n(.*)", edited)
    assert len(pairs) == text.count("# above") > 0
    assert all(comment == header for comment, header in pairs)


def test_what_only_looks_like_a_header_or_a_comment_is_left_alone():
    expected = LOOK_ALIKES.replace('this"""', 'this"""\nn = 1').replace("1]\n]", "2]\n]") + "\ny = 2"
    assert updated_toml(LOOK_ALIKES, tomllib.loads(expected)) == expected


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("a = [\n  1e3,  # one\n  20,  # two\n  35,  # three\n]\n", "a = [\n  1e3,  # one\n  36,  # three\n]\n"),
        ("t = 0\n\n# one\n[[a]]\nx = 10\n\n# two\n[[a]]\ny = 25\n", "t = 0\n\n# two\n[[a]]\ny = 26\n"),
        ("t = 0\n\n# two\n[[a]]\ny = 25\n", "t = 0\n\n[[a]]\nx = 10\n\n# two\n[[a]]\ny = 25\n"),
        ("a = { x = 1e-3, n.en = 'u' }  # one\n", 'a = { x = 1e-3, n = { en = "u", fr = "v" } }  # one\n'),
        ("t = [[nan, 1]]\nx = 1\n", "t = [[nan, 1]]\nx = 2\n"),
    ],
)
def test_items_that_stay_keep_their_comments_and_spelling(before, after):
    assert updated_toml(before, tomllib.loads(after)) == after


@pytest.mark.parametrize("written", ["[1, 21]", "[1, 20"])
def test_a_text_that_would_read_otherwise_is_refused(monkeypatch, written):
    monkeypatch.setattr(toml_update, "changed_value", lambda *_: written)
    with pytest.raises(abaque.ChartError, match="cannot be written"):
        saved(TANK, rows={"V": {"range": "1..20"}})


@pytest.mark.parametrize(
    "text", ["[ # a, b\n 1, # c\n 2, 3 ]", "[1 # c\n, 2\n, 3 # d\n]", "[1,2,3,]", "[ 1, 2, # c\n3]"]
)
@pytest.mark.parametrize("items", [[1, 3], [3], [2], [1], [0, 1, 2, 3, 4], [1, 9, 2, 3], [3, 2, 1]])
def test_no_item_is_written_into_a_comment(text, items):
    assert tomllib.loads(updated_toml(f"a = {text}\n", {"a": items})) == {"a": items}
