import re
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import abaque
from abaque.spec.catalogue import bundled_charts
from abaque.teaching.exercises import make_exercises
from support import papers
from support.pdf_reader import words

ROW = (
    r"(\d+) ((?:\w+ = [\d. ]+[^=,]*?, )*\w+ = [\d. ]+[^=]*?) (\w+) = ([\d. ]+?)(?: [a-z/³]+)? "
    r"([\d.]+(?: \d{3})*) to ([\d.]+(?: \d{3}(?!\d| =))*)"
)


def number(text):
    return float(text.replace(" ", ""))


def answers(page):
    """(case, the name sought, the accepted ends) for each row of a key."""
    lines = page.extract_text().split("accept", 1)[1].split("The tolerance")[0]
    for _, given, sought, answer, low, high in re.findall(ROW, " ".join(lines.split())):
        case = {name: number(value) for name, value in re.findall(r"(\w+) = (\d[\d. ]*)", given)}
        yield case | {sought: number(answer)}, sought, (number(low), number(high))


def hazen(case):
    radius = case["r"] if "r" in case else case["D"] / 4
    return papers.hazen_velocity(radius, case["J"], case["C"]) / case["U"]


def flamant(case):
    if {"D", "J"} <= case.keys():
        return (
            papers.flamant_flow(case["D"], case["J"]) / case["Q"]
            if "Q" in case
            else papers.flamant_velocity(case["D"], case["J"]) / case["U"]
        )
    diameter = 100 * np.sqrt(case["Q"] / 1000 / case["U"] / (np.pi / 4))
    return diameter / case["D"] if "D" in case else papers.flamant_velocity(diameter, case["J"]) / case["U"]


@pytest.mark.parametrize(
    ("name", "ratio", "unknowns"),
    [
        ("hazen-williams", hazen, "rDJCU"),
        ("decombaz-1915", flamant, "QDJU"),
        ("lens", lambda c: c["f"] / c["u"] + c["f"] / c["v"], "uvf"),
    ],
)
@pytest.mark.sample(3)
def test_every_answer_in_a_key_obeys_the_formula_within_its_digits(tmp_path, name, ratio, unknowns):
    abaque.load(name).worksheet(tmp_path / "sheets.pdf", seed=40, pupils=3, key=tmp_path / "key.pdf")
    for page in PdfReader(tmp_path / "key.pdf").pages:
        rows = list(answers(page))
        assert len(rows) == 6
        assert {sought for _, sought, _ in rows} == set(unknowns)
        for case, sought, (low, high) in rows:
            digit = 10 ** np.floor(np.log10(case[sought]) - 2)
            below, above = (ratio(case | {sought: case[sought] + sign * 0.501 * digit}) - 1 for sign in (-1, 1))
            assert below * above <= 0
            assert 0.6 * case[sought] < low < case[sought] < high < 1.4 * case[sought]
            assert all(float(f"{value:.2g}") == value for key, value in case.items() if key != sought)
    assert "accept" not in " ".join(map(words, PdfReader(tmp_path / "sheets.pdf").pages))


@pytest.mark.sweep
@pytest.mark.filterwarnings("ignore:a careful reader")  # A5 is small for the nine decades of some
@pytest.mark.parametrize("name", bundled_charts())
def test_each_chart_has_a_worksheet_a_sheet_and_a_key(tmp_path, name):
    chart = abaque.load(name)
    chart.worksheet(tmp_path / "sheet.pdf", paper="A5")
    questions, sheet, key = map(words, PdfReader(tmp_path / "sheet.pdf").pages)
    assert "6." in questions
    assert "100 mm at true size" in sheet
    assert "Answers to worksheet 1" in key


def test_exercises_keep_clear_of_the_limit_of_validity():
    chart = abaque.load("eternit-1938")
    sheet = chart._drawing({}).sheet
    for seed in range(30):
        for task in make_exercises(chart._spec, sheet, seed):
            assert chart.solve(**task.given)["U"] > 0.53
            assert task.given.get("D", 100) in chart._spec.variables["D"].values


def test_a_seed_fixes_the_sheet_and_each_pupil_gets_another(run):
    for name, more in (("a", ["--seed", "7"]), ("b", ["--seed", "7"]), ("class", ["--seed", "6", "--pupils", "2"])):
        assert run("worksheet", "lalanne", "--paper", "A5", "--lang", "de", *more, "-o", f"{name}.pdf").status == 0
    assert Path("a.pdf").read_bytes() == Path("b.pdf").read_bytes()
    pages = [words(page) for page in PdfReader("class.pdf").pages]
    assert pages[2] == words(PdfReader("a.pdf").pages[0])
    assert pages[0].split("Aufgaben")[1] != pages[2].split("Aufgaben")[1]


@pytest.mark.parametrize("more", [["--pupils", "0"], ["--seed", "-1"], ["--key", "a.pdf"], ["--key", "no/key.pdf"]])
def test_bad_options_write_nothing(run, more):
    assert run("worksheet", "lalanne", *more, "-o", "a.pdf").status == 2
    assert not list(Path().iterdir())
