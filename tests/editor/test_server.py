"""The editor's guards, its worker, and what it writes."""

import os
import signal
import socket
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import tomlkit

from abaque import ChartError
from abaque.editor.chart_file import apply_form, form_of
from abaque.editor.form import Row
from abaque.editor.server import open_editor
from abaque.editor.worker import StaleError, Worker
from abaque.spec.catalogue import bundled_charts

PRODUCT = {"formula": "z = x*y", "rows": {"x": {"range": "1..10"}, "y": {"range": "1..10"}}}
FILE = """# My own remark.
format = 1
equations = ["z = k*x*y"]  # as in the manual
source = "A manual"

[constants]
k = 2  # measured

[variables.x]
range = [1, 10]  # the usual sizes
also = []
name = { en = "width", fr = "largeur" }

[variables.y]
range = [1, 10]
bands = [{ to = 5, name = "low", colour = "#f4b6b0" }, { from = 5, name = "high" }]
"""


@pytest.mark.parametrize("route", ["", "editor.js", "state", "picture?name=ohm"])
@pytest.mark.parametrize("base", ["/", "/wrong/", "/wr%C3%B6ng/"])
def test_a_request_without_the_token_is_refused(editor, route, base):
    assert editor.request(route, base=base)[0] == 403


@pytest.mark.parametrize("route", ["sheet?edit=1", "download?format=pdf", "save", "table", "clear"])
def test_a_post_without_the_token_is_refused(editor, route):
    assert editor.request(route, PRODUCT, base="/wrong/")[0] == 403


def test_only_its_own_host_and_origin_are_served(editor):
    assert editor.request("state", headers={"Host": f"localhost:{editor.port}"})[0] == 200
    assert editor.request("state", headers={"Host": f"example.org:{editor.port}"})[0] == 403
    assert editor.request("state", headers={"Host": "127.0.0.1"})[0] == 403
    assert editor.request("clear", b"", headers={"Origin": "http://example.org"})[0] == 403


def test_it_listens_on_the_loopback_address_alone():
    with open_editor(0, lambda workspace: None) as server:
        assert server.socket.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(("route", "length"), [("sheet?edit=1", 2**20 + 1), ("table", 2**25 + 1)])
def test_a_long_body_is_refused_unread(editor, route, length):
    assert editor.request(route, b"", headers={"Content-Length": str(length)})[0] == 413


def test_no_request_names_a_path(editor, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text(FILE)
    assert editor.request("../editor/index.html")[0] == 404
    assert editor.request(f"picture?name={own}")[0] == 404
    assert editor.request(f"bundled?name={own}", b"")[0] == 422
    for key in ("style", "lang"):
        assert editor.request("sheet?edit=1", PRODUCT | {key: str(own)})[0] == 400
    odd = tmp_path / "a=b"
    odd.write_text(FILE)
    for formula in (own, odd, "ohm"):
        assert editor.json("sheet?edit=1", {"formula": str(formula)}).keys() == {"error", "doubts", "warnings"}
    assert editor.request("save", PRODUCT)[0] == 404
    assert editor.json(f"table?name={own}", b"a,b\n1,2\n2,5\n")["table"] == "own.toml"
    assert own.read_text() == FILE


def test_a_doubt_about_units_is_a_choice_between_two_answers(editor):
    rows = {"d": {"range": "1..10", "unit": "km", "case": "5"}, "t": {"range": "1..9", "unit": "min", "case": "3"}}
    form = {"formula": "v = 3.6*d/t", "rows": rows | {"v": {"unit": "m/s"}}}
    (doubt,) = editor.json("sheet?edit=1", form)["doubts"]
    chosen = [editor.json("sheet?edit=1", form | {"takes": answer["takes"]}) for answer in doubt["answers"]]
    assert [found["answers"]["v"] for found in chosen] == ["6 m/s", "100 m/s"]
    assert [found["doubts"] for found in chosen] == [[], []]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"formula": "z = x*(y"}, "formula"),
        ({"rows": {"x": {"range": "1..10"}}}, "y.range"),
        ({"rows": PRODUCT["rows"] | {"x": {"range": "10..1"}}}, "x.range"),
        ({"rows": PRODUCT["rows"] | {"z": {"zones": "low, high"}}}, "z.zones"),
        ({"rows": {"x": {"range": "1..10", "case": "2"}, "y": {"range": "1..10", "case": "50"}}}, "y.case"),
        ({"rows": {"x": {"range": "1..10", "case": "20"}, "y": {"range": "1..10", "case": "2"}}}, "x.case"),
        ({"rows": PRODUCT["rows"] | {"z": {"zones": "low < 50 < mid < 20 < high"}}}, "z.zones"),
        ({"rows": PRODUCT["rows"] | {"z": {"values": "8,10"}}}, "z.values"),
        ({"rows": PRODUCT["rows"] | {"x": {"range": "500 g", "unit": "kg"}}}, "x.range"),
        ({"rows": PRODUCT["rows"] | {"x": {"range": "a few"}}}, "x.range"),
    ],
)
def test_a_message_names_its_field(editor, change, field):
    assert editor.json("sheet?edit=1", PRODUCT | change)["error"]["field"] == field


@pytest.mark.parametrize("typed", ["5..120 min", "5-120", "5 – 120", "from 5 to 120", "5 min à 120 min", "5min..120"])
def test_a_range_is_taken_as_people_type_it(editor, typed):
    rows = {"v": {"range": "10..130", "unit": "km/h", "case": "60"}, "t": {"range": typed, "unit": "min", "case": "30"}}
    found = editor.json("sheet?edit=1", {"formula": "s = v*t", "rows": rows | {"s": {"unit": "km"}}})
    assert (found.get("error"), found["answers"]) == (None, {"s": "30 km"})


def test_comments_within_what_is_changed_stay():
    text = """equations = [
  "m = rho*V",  # first
  "W = 9.81*m",  # second
]
[constants]
rho = "1000 kg/m3"  # water
[variables.V]
bands = [
  { to = 2, name = "ok" },  # third
  { from = 2, name = "noisy", colour = "#f4b6b0" },  # fourth
]
"""
    shown, document = form_of(tomllib.loads(text)), tomlkit.parse(text)
    rows = {"rho": Row(range="998", unit="kg/m3"), "V": Row(zones="ok < 2.5 < loud")}
    apply_form(document, shown.model_copy(update={"formula": "m = rho*V; W = 9.8*m", "rows": rows}), shown)
    for old, new in [("1000", "998"), ("9.81", "9.8"), ("= 2,", "= 2.5,"), ("noisy", "loud")]:
        text = text.replace(old, new)
    assert tomlkit.dumps(document) == text

    apply_form(
        document, shown.model_copy(update={"rows": {"rho": Row(words="density", range="1000", unit="kg/m3")}}), shown
    )
    assert "# water" in tomlkit.dumps(document)


def test_save_keeps_what_the_form_does_not_show_and_never_writes_over_a_changed_file(start_editor, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(FILE)
    editor = start_editor("mine.toml", "x=2..20")
    form = editor.json("state")["form"]
    form["rows"]["x"]["words"], form["rows"]["y"]["zones"] = "breadth", "low < 4 < high"
    assert "svg" in editor.json("sheet?edit=1", form)
    assert path.read_text() == FILE

    assert editor.request("save", form)[0] == 200
    expected = tomllib.loads(FILE.replace("[1, 10]  #", "[2, 20]  #").replace("width", "breadth").replace("= 5", "= 4"))
    assert tomllib.loads(path.read_text()) == expected
    assert all(f"# {remark}" in path.read_text() for remark in ("My own", "as in the manual", "measured", "the usual"))

    saved = path.read_text()
    assert editor.request("save", form | {"formula": "z = k*x*("})[0] == 422
    assert path.read_text() == saved
    path.write_text(saved + "# From elsewhere.\n")
    assert "has changed on disk" in editor.json("save", form)["error"]["text"]
    assert path.read_text().endswith("# From elsewhere.\n")


@pytest.mark.parametrize("name", bundled_charts())
def test_the_fields_of_a_bundled_chart_give_its_zones_and_values_back(name):
    text = bundled_charts()[name].read_text(encoding="utf-8")
    keys, form = tomllib.loads(text), form_of(tomllib.loads(text))
    others = {key: row.model_copy(update={"zones": "?", "values": "?"}) for key, row in form.rows.items()}
    apply_form(keys, form, form.model_copy(update={"rows": others}))
    assert keys.get("variables") == tomllib.loads(text).get("variables")


@pytest.mark.parametrize("name", bundled_charts())
def test_a_bundled_chart_has_its_picture(editor, name):
    assert editor.request(f"picture?name={name}")[1].startswith(b"\x89PNG"), "run docs/pictures.py"


def test_an_edit_stops_the_kinds_of_the_one_before(start_editor):
    editor = start_editor()
    assert "svg" in editor.json("kind?edit=1", PRODUCT | {"kind": "grid"})
    assert "svg" in editor.json("sheet?edit=2", PRODUCT)
    assert editor.json("kind?edit=1", PRODUCT | {"kind": "grid"}) == {"stale": True}


def test_a_job_that_overruns_or_is_stale_is_stopped_and_the_next_one_runs():
    worker = Worker(most_seconds=3)
    try:
        first = worker.run(1, os.getpid)
        with pytest.raises(ChartError, match="took more than 3 s"):
            worker.run(1, time.sleep, 600)
        second = worker.run(1, os.getpid)
        with ThreadPoolExecutor() as pool:
            slow = pool.submit(worker.run, 1, time.sleep, 600)
            time.sleep(0.5)
            third = worker.run(2, os.getpid)
            assert isinstance(slow.exception(), StaleError)
        assert len({first, second, third, os.getpid()}) == 4
    finally:
        worker.close()


def living_members(group):
    """The processes of this group, without those that have ended and only wait to be reaped."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, member_of = path.read_text().rpartition(") ")[2].split()[:3]
        except OSError:
            continue
        if int(member_of) == group and state != "Z":
            found.append(path.parent.name)
    return found


@pytest.mark.skipif(not Path("/proc/self/stat").exists(), reason="lists processes as Linux does")
def test_ctrl_c_leaves_no_process_behind(start_editor):
    editor = start_editor()
    editor.json("sheet?edit=1", PRODUCT)
    assert len(living_members(editor.process.pid)) > 1
    os.killpg(editor.process.pid, signal.SIGINT)
    assert editor.process.communicate(timeout=60)[1] == ""  # it returns once all of them have closed the pipes
    for _ in range(100):
        if living_members(editor.process.pid):
            time.sleep(0.1)
    assert (editor.process.returncode, living_members(editor.process.pid)) == (0, [])


def test_a_port_in_use_gets_a_message(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = run("edit", "--port", str(taken.getsockname()[1]), "--no-browser")
    assert outcome.status == 2
    assert "address already in use" in outcome.err
