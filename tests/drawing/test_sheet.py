from collections import Counter

import numpy as np
import pytest
import shapely
from pypdf import PdfReader

import abaque
from abaque import ChartError, ChartWarning
from abaque.layout.paper.scene import Path, Text
from abaque.layout.text.lettering import set_line, set_paragraph
from support.charts import chart_of
from support.handbook_formulas import FORMULAS
from support.papers import THREE

POWER = {"equations": ["P = U^2 / R"], "variables": {"U": {"range": [1, 400]}, "R": {"range": [1, 1000]}}}


@pytest.fixture(scope="module", params=THREE)
def sheet(request):
    return abaque.load(request.param)._drawing({}).sheet


def test_the_chart_fills_most_of_the_page(sheet):
    points = np.vstack([[(i.x, i.y)] if isinstance(i, Text) else np.vstack(i.pieces) for i in sheet.body.items])
    assert np.prod(np.ptp(points, axis=0)) >= 0.7 * 190 * 277


@pytest.mark.parametrize("role", ["family1", "family2"])
def test_major_lines_are_labelled_and_neighbours_stay_apart(sheet, role):
    lines = [item for item in sheet.body.items if isinstance(item, Path) and item.role.startswith(role)]
    labels = [item for item in sheet.body.items if isinstance(item, Text) and item.role == role]
    counts = Counter(label.text.replace(" ", "") for label in labels)
    shapes = [shapely.MultiLineString(list(line.pieces)) for line in lines]
    for line, shape in zip(lines, shapes, strict=True):
        if line.role == role:
            assert counts[line.id.split("-")[-1]] >= (2 if shape.length > 100 else 1)
        assert sorted(shapely.distance(shape, shapes))[1] >= 1.5
    assert all(-90 < label.angle <= 90.5 for label in labels)


def test_the_sheet_explains_itself_in_french_with_decimal_commas(svg_of):
    svg = svg_of("eternit-1938", lang="fr")
    text = " ".join(svg.texts)
    for words in (
        "Pertes de charge",
        "0,645",
        "Lecture.",
        "> 0,5 m/s",
        "Précision.",
        "doi:10.5169/seals-49170",
        "Reconstitué",
    ):
        assert words in text
    assert "0.5" not in svg.texts
    assert np.ptp(svg.points("ruler-100mm")[:, 0]) == pytest.approx(100, abs=0.001)


@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({"paper": "a5", "orientation": "portrait"}, (148, 210)),
        ({"paper": "letter", "orientation": "landscape"}, (279.4, 215.9)),
        ({"paper": "200x300mm", "orientation": "portrait"}, (200, 300)),
        ({"size": "4x3in"}, (101.6, 76.2)),
        ({"size": (85, 60)}, (85, 60)),
    ],
)
@pytest.mark.filterwarnings("ignore:a careful reader")  # the smallest figure reads roughly
def test_the_svg_is_true_to_paper(svg_of, options, size):
    assert svg_of(POWER, **options).size == pytest.approx(size, abs=0.001)


def test_a_long_title_wraps_and_leaves_no_fault():
    assert abaque.load(POWER | {"title": "A very long title " * 12 + "x" * 150}).check(paper="A5").faults == ()


def test_letters_that_no_font_has_are_reported(monkeypatch):
    monkeypatch.setattr("abaque.layout.text.fonts._installed", lambda char: "spare")
    with pytest.warns(ChartWarning, match="no installed font has 水"):
        abaque.load(POWER | {"title": "水"}).figure()


def test_a_style_file_holds_only_what_differs(tmp_path, svg_of):
    (tmp_path / "mine.toml").write_text('based_on = "black"\npens.family1.colour = "#00aa00"', encoding="utf-8")
    svg_of(POWER, style=tmp_path / "mine.toml")
    text = (tmp_path / "chart.svg").read_text(encoding="utf-8")
    assert "stroke: #00aa00" in text
    assert "#111111" not in text


@pytest.mark.parametrize(
    ("text", "complaint"),
    [('pens.famly1.colour = "#000000"', "did you mean 'family1'"), ('paper = "red"', "paper: 'red' is not a colour")],
)
def test_a_bad_style_is_refused(tmp_path, text, complaint):
    (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    with pytest.raises(ChartError, match=complaint):
        abaque.load(POWER).figure(style=tmp_path / "mine.toml")


@pytest.mark.parametrize("name", ["pellis-1875", "decombaz-1915", "eternit-1938", "hazen-williams", "lens"])
def test_a_journal_column_gets_a_thinner_graduation_not_smaller_type(name):
    assert abaque.load(name).check(size="85x65mm").faults == ()


def lines_of(sheet, role):
    return {item.id: item for item in sheet.body.items if isinstance(item, Path) and item.role == role}


def test_one_ink_gets_more_white_than_colour():
    sheets = (abaque.load("scobey")._drawing({"style": s, "paper": "A5"}).sheet for s in ("black", "colour"))
    black, colour = (len(lines_of(sheet, "family1-minor")) + len(lines_of(sheet, "family2-minor")) for sheet in sheets)
    assert 0 < black < 0.8 * colour


def test_a_major_line_runs_on_where_it_touches_the_envelope():
    sheet = abaque.load("quadratic")._drawing({}).sheet
    touch = sheet.body.frames[0].to_paper(np.array([(-2 + 10) / 20, (1 + 10) / 20]))  # z = 1 is a double root there
    assert (
        shapely.MultiLineString(list(lines_of(sheet, "family1")["line-z-1"].pieces)).distance(shapely.Point(touch))
        < 0.01
    )


def test_an_example_with_two_roots_is_stated_once(svg_of):
    text = "".join(svg_of("quadratic").texts).replace("\xa0", "").replace(" ", "")
    assert "givesz=2.00orz=−3.00." in text


def test_a_scale_beside_another_ends_on_a_number_where_its_end_is_round(svg_of):
    assert "12" in svg_of("bazin", size="120x90mm").texts  # D = 4 R, and R ends at 3


def test_the_last_line_of_a_paragraph_is_more_than_a_stub():
    text = "one two three four five six seven eight nine ten C."
    block = set_paragraph(text, 7, set_line(text, 7).width - 1)
    assert [item.text for item in block.at((0, 0)).items if isinstance(item, Text)][-1].endswith("ten C.")


def test_a_chart_of_several_pages_is_warned_of(tmp_path):
    chart = chart_of(FORMULAS["trapezoid"])
    with pytest.warns(abaque.ChartWarning) as caught:
        chart.save(tmp_path / "small.pdf", paper="A6")
    pages = len(PdfReader(tmp_path / "small.pdf").pages)
    assert any(f"the chart takes {pages} pages" in str(warning.message) for warning in caught)
