import codecs
import tomllib
from functools import reduce

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import abaque
from abaque import ChartError
from abaque.spec.schema import ChartFile, Variable

FILE = """format = 1
title = "Débit"
equations = ["Q = alpha * D^2 * U"]
[constants]
alpha = 0.785
[variables.D]
unit = "m"
show = "cm"
range = [1, 100]
[variables.U]
range = [0.1, 5]
"""


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("range = [1, 100]", "rnage = [1, 100]", "variables.D: unknown key 'rnage'; did you mean 'range'"),
        ("[1, 100]", "[100, 1]", "variables.D.range: .*reversed"),
        ("[1, 100]", "[5, 5]", "variables.D.range: .*empty"),
        ("[1, 100]", "[]", "variables.D.range: .*two numbers"),
        ("[1, 100]", "[1, inf]", r"variables.D.range\[2\]: expected a finite number"),
        ("[1, 100]", '[1, "100"]', "without quotes"),
        ('"cm"', '"kg"', "variables.D.show: the unit 'kg' does not convert to 'm'"),
        ('"cm"', '"cm"\nalso = ["s"]', "variables.D.also"),
        ("alpha *", "alpah *", "constants.alpha: .*'alpah'"),
        ("* U", "* U * Dd", "unknown name 'Dd'; did you mean 'D'"),
        ("* U", "* * U", "equation: syntax error at column 19"),
        ("format = 1", "format = 2\nfuture = true", "format: .*upgrade"),
        ("format = 1", 'valid = ["Uu > 1"]', r"valid\[1\]: unknown name 'Uu'; did you mean 'U'"),
        ("format = 1", 'valid = ["U = 1"]', "not a limit"),
        ("format = 1", 'chart = { x = "d" }', "chart.x: unknown name 'd'; did you mean 'D'"),
        ("format = 1", 'chart = { x = "D", y = "D" }', "chart.y"),
        ("format = 1", 'chart = { kind = "pie" }', "chart.kind: .*'grid', 'alignment'"),
        ("format = 1", "tables.t = { rows = [2, 1], values = [1, 2] }", "tables.t: .*rising"),
        ("format = 1", "tables.t = { rows = [1, 2], values = [1] }", "tables.t: values must be 2"),
        ("format = 1", "format = ", "not valid TOML: .*line 1"),
        ("format = 1", "x = " + "[" * 5000, "not valid TOML"),
        ("format = 1", "\n" * 6000, "limit of 5000 lines"),
        ("format = 1", "#" * 300_000, "limit of 256 KiB"),
        ("[0.1, 5]", "[0.1, 5]\n[variables.Q]\nrange = [50, 60]", r"variables.Q.range: .*give Q = 0.00000785\.\.3.93"),
        ("alpha *", "9^9^(alpha + 9) *", "too large"),
        ('equations = ["Q = alpha * D^2 * U"]', "", "equations: missing"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_gets_one_line_with_file_key_and_cause(tmp_path, old, new, complaint):
    path = tmp_path / "pipe.toml"
    path.write_text(FILE.replace(old, new), encoding="utf-8")
    with pytest.raises(ChartError, match=rf"pipe\.toml: .*{complaint}") as caught:
        abaque.load(path)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + FILE.encode(),
        FILE.encode("utf-16"),
        FILE.replace("\n", "\r\n").encode(),
        FILE.replace("\n", "\r").encode(),
    ],
    ids=["bom", "utf-16", "crlf", "cr"],
)
def test_a_file_opens_however_it_was_saved(tmp_path, data):
    (tmp_path / "pipe.toml").write_bytes(data)
    assert abaque.load(tmp_path / "pipe.toml").solve(D=50, U=2)["Q"] == pytest.approx(0.3925)


def test_a_western_code_page_is_read_with_a_warning(tmp_path):
    (tmp_path / "pipe.toml").write_bytes(FILE.replace('"cm"', '"µm"').encode("cp1252"))
    with pytest.warns(abaque.ChartWarning, match="line 2 .* Windows-1252"):
        assert abaque.load(tmp_path / "pipe.toml").solve(D=50, U=2)["Q"] == pytest.approx(0.3925e-8)


@pytest.mark.parametrize("data", [FILE.replace("Débit", "Расход").encode("cp1251"), FILE.encode() + b"# \xe9"])
def test_other_code_pages_and_damaged_text_are_not_guessed(tmp_path, data):
    (tmp_path / "pipe.toml").write_bytes(data)
    with pytest.raises(ChartError, match="is not UTF-8"):
        abaque.load(tmp_path / "pipe.toml")


def test_a_range_left_out_follows_from_the_others_and_ends_on_round_numbers():
    variables = {"a": {"range": [3, 6]}, "b": {"range": [4, 8.1]}}
    chart = abaque.load({"equations": ["c^2 = a^2 + b^2"], "variables": variables})
    assert chart._spec.relation.ranges["c"] == (5, 10.5)


VALUES = st.recursive(
    st.sampled_from([0, 1, -2.5, 1e300, True, "", "D", "m", "1/0", "U > 1", "Q = D", "5 m", "en"]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["D", "U", "value", "range", "unit", "rows", "values", "en", "given", "x"]),
            inner,
            max_size=3,
        )
    ),
    max_leaves=5,
)
PLACES = (
    [[key] for key in ChartFile.model_fields]
    + [["variables", "D", key] for key in Variable.model_fields]
    + [["constants", "alpha"]]
)


@settings(max_examples=400)
@given(st.sampled_from(PLACES), VALUES)
@example(["constants", "alpha"], 1e300)
@example(["tables"], {"t": {"values": [1, 2]}})
def test_any_value_at_any_key_gives_a_chart_or_one_line_of_complaint(keys, value):
    file = tomllib.loads(FILE)
    reduce(dict.get, keys[:-1], file)[keys[-1]] = value
    try:
        assert abaque.load(file)._spec.relation.names
    except ChartError as error:
        assert "\n" not in str(error)
