import numpy as np
import pytest
from pypdf import PdfReader
from reportlab.lib.units import mm
from reportlab.platypus import SimpleDocTemplate, Spacer

import abaque
from support.pdf_reader import lengths, strokes, words


@pytest.mark.parametrize("name", ["decombaz-1915", "hazen-williams"])
@pytest.mark.sample(2)
def test_both_back_ends_put_every_tick_in_the_same_place_and_the_ruler_is_100_mm(tmp_path, name):
    abaque.load(name).save(tmp_path / "matplotlib.pdf")
    abaque.atlas(tmp_path / "reportlab.pdf", [name])
    ours, theirs = (strokes(PdfReader(tmp_path / f"{end}.pdf").pages[-1]) for end in ("matplotlib", "reportlab"))
    assert (lengths(ours) < 2.2).sum() > 500
    assert theirs == pytest.approx(ours, abs=0.02)
    for segments in (ours, theirs):
        lowest = segments[np.argmin(segments[:, 1] + segments[:, 3])]
        assert lowest[2] - lowest[0] == pytest.approx(100, abs=0.002)


def build(path, *story, **options):
    SimpleDocTemplate(str(path), **options).build(list(story))
    return PdfReader(path).pages


def test_a_flowable_is_laid_out_at_its_size_not_scaled(tmp_path):
    chart = abaque.load("eternit-1938")
    (page,) = build(tmp_path / "story.pdf", chart.flowable(width=120 * mm, height=90 * mm))
    chart.save(tmp_path / "figure.pdf", size="120x90mm")
    assert lengths(strokes(page)) == pytest.approx(
        lengths(strokes(PdfReader(tmp_path / "figure.pdf").pages[0])), abs=0.02
    )
    assert "head loss" in words(page)


def test_a_flowable_takes_the_room_that_is_left_or_waits_for_the_next_page(tmp_path):
    chart = abaque.load("lalanne")
    assert len(build(tmp_path / "a.pdf", Spacer(1, 120 * mm), chart.flowable())) == 1
    first, second = build(tmp_path / "b.pdf", Spacer(1, 220 * mm), chart.flowable())
    assert "product" not in words(first)
    assert "product" in words(second)
    assert len(build(tmp_path / "c.pdf", chart.flowable(), pagesize=(300 * mm, 130 * mm))) == 1
