import json
import os
import shlex
import shutil
from collections import Counter
from dataclasses import dataclass

import pytest
from hypothesis import settings
from playwright.sync_api import sync_playwright

import abaque
from abaque.cli import main
from support.svg_reader import Svg

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for the workers, which have a core each
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome", "chrome"])), None)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Of a test marked `sample(n)`, every nth case runs by default, and the others in the sweep."""
    seen = Counter()
    for item in items:
        if sample := item.get_closest_marker("sample"):
            if seen[item.function] % sample.args[0]:
                item.add_marker("sweep")
            seen[item.function] += 1


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None:
        assert not os.environ.get("ABAQUE_REQUIRE_BROWSER"), "there is no Chromium on the PATH"
        pytest.skip("needs Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """The command, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as exit:
            main(arguments)
        return Outcome(exit.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def solved(run):
    """The JSON of `abaque solve`, from its arguments as a shell would take them."""

    def solved(line):
        result = run("solve", *shlex.split(line), "--json")
        assert result.status == 0, result.err
        return json.loads(result.out)

    return solved


@pytest.fixture
def svg_of(tmp_path):
    def svg_of(chart, **options):
        chart = chart if isinstance(chart, abaque.Chart) else abaque.load(chart)
        chart.save(tmp_path / "chart.svg", **options)
        return Svg(tmp_path / "chart.svg")

    return svg_of
