import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from support.svg_reader import Svg, line_errors


def test_list_names_each_chart_with_title_and_kind(run):
    rows = json.loads(run("list", "--json").out)
    assert {"name": "pellis-1875", "title": "Water pipes under pressure (Pellis, 1875)", "kind": "grid"} in rows
    assert [line.split()[0] for line in run("list").out.splitlines()] == [row["name"] for row in rows]
    fields = [line.split()[2] for line in run("list").out.splitlines()]
    assert fields == sorted(fields)
    assert "medicine" in fields


def test_solve_writes_every_variable_in_show_units(run):
    result = json.loads(run("solve", "decombaz-1915", "Q=126m3/h", "J=4", "--json").out)
    assert result["values"] == pytest.approx({"Q": 35, "J": 4, "D": 23.33, "U": 0.819}, rel=0.001)
    assert result["units"] == {"Q": "l/s", "D": "cm", "J": "mm/m", "U": "m/s"}
    assert result["warnings"] == []


@pytest.mark.parametrize("way", [["--set", "alpha=0.000185"], ["alpha=0,000185"]])
def test_a_constant_is_set_either_way(run, way):
    result = json.loads(run("solve", "decombaz-1915", "Q=35", "J=4", "--json", *way).out)
    assert result["values"]["D"] == pytest.approx(23.33 * 0.9552, rel=0.001)


def test_solve_gives_the_commercial_sizes_and_warns_on_the_error_stream(run):
    assert "D = 100 mm gives J = 6.116 mm/m, U = 0.7639 m/s" in run("solve", "eternit-1938", "Q=6", "J=7").out
    slow = run("solve", "eternit-1938", "Q=1", "J=1")
    assert slow.status == 0
    assert slow.err.count("warning: U = ") == 1


def test_an_equation_is_solved_in_the_units_that_it_is_given(run):
    result = json.loads(run("solve", "P = U^2 / R", "U=230V", "R=50ohm", "P=W", "--json").out)
    assert result["values"]["P"] == pytest.approx(1058)
    assert result["units"]["P"] == "W"


def test_a_known_may_have_a_range_too(run):
    assert (
        "outside the chart's range, 1 to 5 l/s" in run("solve", "eternit-1938", "Q=6", "J=7", "--range", "Q=1..5").err
    )
    line = '"P = U^2 / R" U=230V R=50ohm P=W --range U=1..400V --range R=1..1000ohm -o note.pdf'
    assert run("note", *shlex.split(line)).status == 0


def test_one_line_draws_a_users_power_law(run):
    line = '"T = 2 * pi * sqrt(L / g) * n" L=10cm..2m n=1..50 g=9.81 T=s --mark L=0,5,n=10 --size 150x100mm -o t.svg'
    assert run("draw", *shlex.split(line)).status == 0
    svg = Svg("t.svg")
    assert max(line_errors(svg, "T", "L", "n", lambda L, n: 6.283185307 * (L / 9.81) ** 0.5 * n).values()) < 0.05
    assert "= 14.2 s" in svg.texts


def test_the_starter_draws_as_it_is_and_is_never_overwritten(run):
    assert run("new", "mine.toml").status == 0
    report = json.loads(run("check", "mine.toml", "--json").out)
    assert report["kind"] == "grid"
    assert report["method"] == "logarithmic"
    assert report["faults"] == []
    assert report["reading_percent"].keys() == {"Q", "H", "P"}
    Path("mine.toml").write_text("mine", encoding="utf-8")
    assert run("new", "mine.toml").status == 2
    assert Path("mine.toml").read_text(encoding="utf-8") == "mine"


def test_check_takes_a_line_for_draw_and_writes_nothing(run):
    assert run("check", "lens", "--paper", "A5", "--tile", "A6", "-o", "lens.pdf").status == 0
    assert not list(Path().iterdir())


def test_check_ends_with_status_1_on_a_fault(run, monkeypatch):
    monkeypatch.setattr("abaque.drawing.audit.EXACT_MM", -1)
    assert run("check", "pellis-1875", "--size", "120x90mm").status == 1


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("draw eternit -o old.pdf", "did you mean 'eternit-1938'"),
        ("draw missing.toml -o old.pdf", "missing.toml: cannot be read"),
        ("draw . -o old.pdf", "cannot be read"),
        ("draw eternit-1938", "--output"),
        ("draw eternit-1938 -o old.doc", "end its name in"),
        ("draw eternit-1938 --size 60x50mm -o nowhere/new.pdf", "no folder"),
        ("draw eternit-1938 --size 60x50mm -o folder.pdf", "not a file"),
        ("draw eternit-1938 -o old.pdf --range Q=50..5", "--range: Q: the range 50..5 is reversed"),
        ("draw eternit-1938 -o old.pdf --range Q=5..5", "empty"),
        ("draw eternit-1938 -o old.pdf --range Q=5", "LOW..HIGH"),
        ("draw eternit-1938 -o old.pdf --set k=1", "did you mean 'K'"),
        ("draw eternit-1938 -o old.pdf --mark Q=6", "too few knowns"),
        ("draw eternit-1938 -o old.pdf --mark Q=6,J=700", "J = 700 lies off the chart"),
        ("draw eternit-1938 -o old.pdf --mark Q=6,J=7,K=1", "constant"),
        ("draw eternit-1938 -o old.pdf --paper A44", "unknown paper"),
        ("draw eternit-1938 -o old.pdf --size 12x9mm", "must be 40 to"),
        ("draw eternit-1938 -o old.pdf --size 120x90mm --paper A4", "one or the other"),
        ("draw eternit-1938 -o old.pdf --landscape --portrait", "exclude"),
        ("draw eternit-1938 -o old.pdf --style color", "did you mean 'colour'"),
        ("draw eternit-1938 -o old.pdf --lang xx", "unknown language"),
        ("draw decombaz-1915 -o old.pdf --size 40x40mm", "does not fit"),
        ("draw 'P = U^2 / R' U=1..400 -o old.pdf", "too few ranges"),
        ("draw 'P = U^2 / R' u=1..400 R=1..9 -o old.pdf", "did you mean 'U'"),
        ("draw 'P = U^^2' U=1..400 -o old.pdf", "syntax error at column 7"),
        ("draw 'z = sqrt(x) * y' x=-9..-1 y=1..9 -o old.pdf", "no real solution"),
        ("solve eternit-1938 Q=6kg J=7", "Q: the unit 'kg' does not convert to 'l/s'"),
        ("solve eternit-1938 Q=6", "give 1 more"),
        ("solve eternit-1938", "too few knowns"),
        ("solve eternit-1938 Q=6 J=7 D=200", "contradictory"),
        ("solve eternit-1938 Q=6 J=-7", "no solution"),
        ("solve eternit-1938 Q=6 Q=7", "twice"),
        ("solve eternit-1938 Q 6", "NAME=VALUE"),
        ("solve eternit-1938 Q=1,500 J=7", "ambiguous"),
        ("sovle", "sovle"),
        ("solve eternit-1938", "Q (flow, l/s)"),
        ("solve eternit-1938 v=1 U=1", "U is given twice"),
        ("solve eternit-1938 Q=6 J=7 --takes metric", "SI, typed or NAME=UNIT"),
        ("solve eternit-1938 Q=6 J=7 --takes D=kg", "--takes D: the unit 'm' does not convert"),
        ("solve eternit-1938 Q=6 J=7 --takes d=m", "did you mean 'D'"),
        ("draw eternit-1938 Q=6 J=7 -o old.pdf", "use --mark"),
        ("draw 'm / h^2' m=40..150 h=1..2 -o old.pdf", "as in y = m / h^2"),
        ("draw 'b = m / h^2' m=40-150kg h=1..2 -o old.pdf", "write m=40..150kg"),
        ("draw eternit-1938 -o old.pdf --as nomogram", "abaque draw --help"),
    ],
)
def test_bad_input_gets_one_line_and_harms_no_file(run, line, complaint):
    Path("old.pdf").write_bytes(b"old")
    Path("folder.pdf").mkdir()
    result = run(*shlex.split(line))
    assert result.status == 2
    assert result.out == ""
    assert result.err.count("\n") == 1
    assert complaint in result.err
    assert Path("old.pdf").read_bytes() == b"old"
    assert len(list(Path().iterdir())) == 2


def test_a_write_that_fails_half_way_leaves_the_old_file(run, monkeypatch):
    def full_disk(path, data):
        with path.open("wb") as file:
            file.write(data[:10])
        raise OSError(28, "No space left on device")

    Path("old.pdf").write_bytes(b"old")
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    assert "no space left" in run("draw", "eternit-1938", "--size", "60x50mm", "-o", "old.pdf").err
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [("old.pdf", b"old")]


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", "numpy matplotlib scipy pint"),
        ("list", "numpy matplotlib scipy pint"),
        ("solve pellis-1875 D=10 J=10", "matplotlib shapely"),
    ],
)
def test_light_commands_load_nothing_heavy_and_survive_a_console_in_a_code_page(line, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "abaque", *line.split()]
    result = subprocess.run(
        command, capture_output=True, encoding="cp437", check=True, env=os.environ | {"PYTHONIOENCODING": "cp437"}
    )
    loaded = {row.split("|")[-1].strip() for row in result.stderr.splitlines()}
    assert "click" in loaded
    assert loaded.isdisjoint(unwanted.split())
