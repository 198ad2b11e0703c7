import re

import pytest
from pypdf import PdfReader

import abaque
from abaque.spec.catalogue import bundled_charts
from support.charts import chart_of
from support.pdf_reader import words

EXPECTED = {
    "decombaz-1915": [
        "19 log D + 4 log J = 7 log Q + c",
        "x = 5 log D",
        "3.8x + 4y = C",
        ": x + 4y = C",
        "24 23.33 +2.9 %",
    ],
    "pellis-1875": ["log β(d) + 2.5 log d + 0.5 log g = log M + c", "β(d) depends on d alone, so it goes into"],
    "eternit-1938": ["0.3781 log Q − 0.21 log J = log D + c"],
    "hazen-williams": ["keep C = 130", "0.63 log r + 0.54 log J = log U + c", "Here no input is held"],
    "kutter": ["For U, no such form was found", "The lines of U still bend", "The chart is fitted"],
    "quadratic": ["are straight even so", "none was found"],
    "part-full": ["one value, h, fixes all the rest"],
    "lens": ["rewritten as a sum"],
}


def squeezed(text):
    return re.sub(r"\s", "", text)


def test_the_notes_are_not_left_alone_on_the_last_page(tmp_path):
    abaque.load("eternit-1938").lesson(tmp_path / "lesson.pdf")
    last = squeezed(words(PdfReader(tmp_path / "lesson.pdf").pages[-1]))
    assert "Howwellcanitberead?" in last
    assert "Reconstructed" in last


@pytest.mark.sweep
@pytest.mark.parametrize("name", bundled_charts())
def test_each_chart_has_a_lesson_in_its_own_terms(tmp_path, name):
    abaque.load(name).lesson(tmp_path / "lesson.pdf")
    pages = PdfReader(tmp_path / "lesson.pdf").pages
    text = squeezed(" ".join(map(words, pages)))
    assert 2 <= len(pages) <= 5
    assert [part for part in ["How well can it be read?", *EXPECTED.get(name, [])] if squeezed(part) not in text] == []
    if name == "decombaz-1915":
        assert text.count("D=23.3cm") == 5  # in the opening, and in each picture


@pytest.mark.parametrize(
    ("lang", "part"), [("fr", "Les mêmes lignes, redressées"), ("de", "Dieselben Linien, gestreckt")]
)
def test_a_users_formula_without_examples_gets_one_too(run, lang, part):
    assert (
        run("lesson", "P = U^2 / R", "U=1..400V", "R=1..1000ohm", "P=W", "--lang", lang, "-o", "lesson.pdf").status == 0
    )
    text = squeezed(" ".join(map(words, PdfReader("lesson.pdf").pages)))
    assert squeezed(part) in text
    assert squeezed("2 log U − log R = log P + c") in text


def test_boxes_are_not_called_a_nomogram(tmp_path):
    chart_of('"Z = sqrt(R^2 + (6.28*f*L - 1/(6.28*f*C))^2)*R*f + L*C" R=1..9 f=1..9 L=1..9 C=1..9').lesson(
        tmp_path / "a.pdf"
    )
    text = " ".join(map(words, PdfReader(tmp_path / "a.pdf").pages))
    assert "none was found" in text
    assert "this is the nomogram" not in text
