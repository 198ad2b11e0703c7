import pytest
from pypdf import PdfReader

import abaque
from support.pdf_reader import words


def note(run, *arguments):
    assert run("note", *arguments, "-o", "note.pdf").status == 0
    (page,) = PdfReader("note.pdf").pages
    return words(page)


def test_a_note_holds_givens_results_sizes_and_the_reading(run):
    text = note(run, "eternit-1938", "Q=6", "J=7")
    for part in ("Q = 6 l/s", "6 80 17.7 1.19", "6 100 6.12 0.764", "Warnings None.", "Calculated by", "Checked by"):
        assert part in text
    assert text.count("= 97.2 mm") == 2  # among the results, and on the chart


def test_a_case_beyond_the_chart_gets_its_warnings_in_the_notes_language(run):
    text = note(run, "eternit-1938", "Q=1", "J=0,1", "--lang", "fr")
    assert "hors du domaine de validité" in text
    assert "la lecture n’est donc pas tracée" in text
    assert text.count("= 121 mm") == 1


def test_a_note_gives_every_solution_and_takes_constants(run):
    text = note(run, "quadratic", "p=1", "q=-6", "--lang", "de", "--paper", "A5")
    assert all(part in text for part in ("= −3,00", "= 2,00", "Es gibt 2 Lösungen"))
    assert "= 1.01 m/s" in note(run, "bazin", "R=1.3576", "J=0.12", "gamma=0.12")


def test_a_note_is_about_exactly_one_case(tmp_path):
    with pytest.raises(abaque.ChartError, match="mark exactly one"):
        abaque.load("lens").note(tmp_path / "note.pdf")
