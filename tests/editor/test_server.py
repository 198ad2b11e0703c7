"""The editor's guards, its worker, and what it writes."""

import os
import signal
import socket
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from abaque import ChartError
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
    assert editor.json(f"table?name={own}", b'equations = "a = 2*b"')["save"] == ""
    assert editor.json(f"table?name={tmp_path}/own.csv", b"a,b\n1,2\n2,5\n")["table"] == "own.csv"
    assert not (tmp_path / "own.csv").exists()
    assert own.read_text() == FILE


def test_save_keeps_what_the_form_does_not_show_and_never_writes_over_a_changed_file(start_editor, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(FILE)
    editor = start_editor("mine.toml", "x=2..20")
    form = editor.json("state")["form"]
    form["rows"]["x"]["words"], form["rows"]["y"] = "breadth", {"zones": "low < 4 < high"}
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
def test_a_bundled_chart_has_its_picture(editor, name):
    assert editor.request(f"picture?name={name}")[1].startswith(b"\x89PNG"), "run docs/pictures.py"


def test_a_dropped_chart_file_opens_and_back_returns_to_the_file_with_its_save(start_editor, tmp_path):
    (tmp_path / "mine.toml").write_text(FILE)
    editor = start_editor("mine.toml")
    assert "bad.toml: " in editor.json("table?name=bad.toml", b"equations = 3")["error"]["text"]
    dropped = editor.json("table?name=other.toml", b'equations = "a = 2*b"')
    assert (dropped["form"]["formula"], dropped["save"], dropped["can_go_back"]) == ("a = 2*b", "", True)
    back = editor.json("back", b"")
    assert (back["form"]["formula"], back["save"]) == ("z = k*x*y", "mine.toml")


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
