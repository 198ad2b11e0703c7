"""The code, commands, output, links and pictures in the docs hold as they stand."""

import re
import runpy
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
from pypdf import PdfReader

import abaque

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
PICTURES = runpy.run_path(str(ROOT / "docs" / "pictures.py"))


def blocks(language, after=""):
    """The gallery's commands are left to the test of its pictures."""
    return [
        pytest.param(page, block, id=f"{name}-{number}", marks=[pytest.mark.sweep] * ("from_model" in block))
        for name, page in PAGES.items()
        for number, block in enumerate(re.findall(rf"```{language}\n(.*?)```{after}", page, re.DOTALL), 1)
        if name != "gallery.md"
    ]


def assert_written(names):
    assert all(Path(name).stat().st_size > 500 for name in names)


@pytest.mark.parametrize(("page", "code"), blocks("python"))
@pytest.mark.sample(2)
def test_python_runs(page, code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    PICTURES["save_files"](page, Path())
    exec(code, {})
    assert_written(re.findall(r'"(\w+\.(?:pdf|svg))"', code))


@pytest.mark.parametrize(("page", "block"), blocks("console", after=r"(?:\n\n```text\n(.*?)```)?"))
@pytest.mark.sample(3)
def test_commands_run_and_print_what_is_shown(page, block, run):
    commands, shown = block
    PICTURES["save_files"](page, Path())
    outcomes = [run(*shlex.split(line)[1:]) for line in commands.splitlines()]
    assert {outcome.status for outcome in outcomes} == {0}
    assert shown in ("", "".join(outcome.out for outcome in outcomes))
    assert_written(re.findall(r"-o (\S+)", commands))


@pytest.mark.parametrize(("page", "text"), blocks("toml"))
def test_files_draw(page, text, tmp_path):
    path = tmp_path / "file.toml"
    path.write_text(text, encoding="utf-8")
    is_chart = "equations" in tomllib.loads(text)
    assert (abaque.load(path).check() if is_chart else abaque.load("lalanne").check(style=path)).faults == ()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
@pytest.mark.parametrize(("page", "code"), blocks("latex"))
def test_latex_takes_the_figure_with_its_text(page, code, run):
    (name,) = re.findall(r"\{(\w+\.pdf)\}", code)
    (line,) = re.findall(rf"^abaque (.* -o {name})$", page, re.MULTILINE)
    run(*shlex.split(line))
    preamble = r"\documentclass{article}\usepackage{graphicx}\begin{document}"
    Path("paper.tex").write_text(f"{preamble}\n{code}\\end{{document}}\n", encoding="utf-8")
    subprocess.run(["pdflatex", "-interaction=batchmode", "paper.tex"], check=True, capture_output=True)
    assert "head loss" in PdfReader("paper.pdf").pages[0].extract_text()


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    folder = ROOT if name == "README.md" else ROOT / "docs"
    for link in re.findall(r'(?:\]\(|src="|href=")([^)"]+)', PAGES[name]):
        path, _, anchor = link.partition("#")
        assert (folder / path).exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[Path(path).name or name], re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], link


def test_the_readme_lists_every_page_and_the_gallery_every_chart():
    assert all(f"](docs/{name})" in PAGES["README.md"] for name in PAGES.keys() - {"README.md"})
    assert all(f"(pictures/{path.stem}.png)" in PAGES["gallery.md"] for path in ROOT.glob("charts/*.toml"))


@pytest.mark.sweep
def test_the_pictures_are_what_their_commands_draw():
    drawn, kept = dict(PICTURES["drawn"]()), sorted(ROOT.glob("docs/pictures/*"))
    assert [path.name for path in kept] == sorted(drawn)
    assert [path.name for path in kept if not PICTURES["looks_like"](drawn[path.name], path)] == []


def test_ci_runs_the_readmes_test_command():
    (command,) = [line for line in PAGES["README.md"].splitlines() if line.endswith("pytest")]
    assert command in (ROOT / ".ci" / "run").read_text(encoding="utf-8")
