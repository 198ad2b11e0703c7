from pathlib import Path

import matplotlib as mpl
import numpy as np
import pypdf
import pytest
import shapely
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import abaque

TITLE = 'Efficiency: $5 & 10$ at 3 %, <b>"Δp"</b> напор'
CHART = {"title": TITLE, "equations": ["P = U^2 / R"], "variables": {"U": {"range": [1, 40]}, "R": {"range": [1, 10]}}}


def test_a_pdf_is_true_to_scale_with_embedded_fonts_and_the_title_as_typed(tmp_path):
    abaque.load(CHART).save(tmp_path / "chart.pdf", orientation="landscape")
    (page,) = pypdf.PdfReader(tmp_path / "chart.pdf").pages
    assert [float(side) * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx([297, 210], abs=0.001)
    assert TITLE in page.extract_text()
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in font["/FontDescriptor"] for font in fonts)
    assert not page.images


def test_an_svg_keeps_the_title_as_text_and_carries_its_fonts(svg_of, tmp_path):
    assert TITLE in svg_of(CHART).texts
    assert "@font-face" in (tmp_path / "chart.svg").read_text(encoding="utf-8")


def test_a_png_has_300_dots_to_the_inch(tmp_path):
    abaque.load(CHART).save(tmp_path / "chart.png", size="4x3in")
    assert imread(tmp_path / "chart.png").shape[:2] == (900, 1200)


@pytest.mark.parametrize("suffix", ["pdf", "svg", "png"])
def test_the_same_input_gives_the_same_bytes_whatever_the_users_settings(tmp_path, suffix):
    abaque.load(CHART).save(tmp_path / f"a.{suffix}", paper="A6")
    theirs = {
        "pdf.fonttype": 3,
        "savefig.bbox": "tight",
        "text.usetex": True,
        "path.sketch": (1, 100, 2),
        "font.size": 30,
    }
    with mpl.rc_context(theirs):
        before = dict(mpl.rcParams.copy().find_all("^(?!backend)"))
        abaque.load(CHART).save(tmp_path / f"b.{suffix}", paper="A6")
        assert dict(mpl.rcParams.find_all("^(?!backend)")) == before
    assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_draw_fills_one_axes_at_its_true_size_and_leaves_the_other_alone():
    figure = Figure(figsize=(10, 4))
    ours, theirs = figure.add_axes((0, 0, 0.5, 1)), figure.add_axes((0.6, 0.1, 0.3, 0.8))
    abaque.load(CHART).draw(ours)
    assert (ours.get_xlim()[1], ours.get_ylim()[1]) == pytest.approx((127, 101.6))
    assert "line-P-100" in {patch.get_gid() for patch in ours.patches}
    assert theirs.axison
    assert not theirs.patches


def test_a_notebook_gets_an_svg():
    assert 'id="line-P-100"' in abaque.load(CHART)._repr_svg_()


def test_an_office_suite_that_tries_one_font_gets_times(svg_of):
    styles = [text.get("style") for text in svg_of(CHART).root.iter() if text.tag.endswith("text")]
    assert styles
    assert all("font-family: 'Times New Roman'" in style for style in styles)


def test_two_charts_share_a_figure_and_the_users_points_land_on_their_lines():
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    left, right = figure.subplots(1, 2)
    grid, nomogram = abaque.load("eternit-1938").draw(left), abaque.load("hazen-williams").draw(right)
    figure.draw_without_rendering()
    # The engine may still enlarge the Axes once its neighbour has lost its ticks, but must not shrink it.
    assert 0.999 < left.get_window_extent().width / figure.dpi * 25.4 / left.get_xlim()[1] < 1.1
    ink = {patch.get_gid(): patch.get_path().vertices for patch in left.patches}
    x, y = grid.position(Q=[5, 5000], J="1 %")
    assert (x[0], y[0]) == pytest.approx((ink["tick-Q-5"][0, 0], ink["tick-J-10"][0, 1]))
    assert np.isnan(x[1])
    points = shapely.points(*grid.position(D=100, U=[0.6, 1, 2]))
    assert shapely.distance(points, shapely.LineString(ink["line-D-100"])).max() < 0.001
    with pytest.raises(abaque.ChartError, match="only on a grid"):
        nomogram.position(R=1, J=1, C=100)


@pytest.mark.parametrize("name", ["pellis-1875", "decombaz-1915", "eternit-1938", "hazen-williams", "lens"])
def test_a_journal_column_gets_a_thinner_graduation_not_smaller_type(name):
    assert abaque.load(name).check(size="85x65mm").faults == ()


def test_a_script_that_the_typeface_lacks_comes_from_an_installed_font(monkeypatch):
    spare = str(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSerif.ttf"))
    monkeypatch.setattr("abaque.layout.fonts._installed_fonts", lambda: [spare])
    figure = abaque.load(CHART | {"title": "ᴕ"}).figure(paper="A6")  # in that font, and in none of ours
    assert [str(text.get_fontproperties().get_file()) for text in figure.findobj(Text) if text.get_text() == "ᴕ"] == [
        spare
    ]
