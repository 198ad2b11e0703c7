import matplotlib as mpl
import numpy as np
import pypdf
import pytest
from matplotlib.image import imread
from PIL import Image

import abaque

TITLE = 'Efficiency: $5 & 10$ at 3 %, <b>"Δp"</b> напор'

CHART = {"title": TITLE, "equations": ["P = U^2 / R"], "variables": {"U": {"range": [1, 40]}, "R": {"range": [1, 10]}}}


def test_a_pdf_is_true_to_scale_with_embedded_fonts_and_the_title_as_typed(tmp_path):
    abaque.load(CHART).save(tmp_path / "chart.pdf", orientation="landscape")
    (page,) = pypdf.PdfReader(tmp_path / "chart.pdf").pages
    assert [float(side) * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx([297, 210], abs=0.001)
    assert TITLE in page.extract_text()
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    assert all("/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"] for font in fonts)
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


def test_a_notebook_gets_an_svg():
    assert 'id="line-P-100"' in abaque.load(CHART)._repr_svg_()


def test_an_office_suite_that_tries_one_font_gets_times(svg_of):
    styles = [text.get("style") for text in svg_of(CHART).root.iter() if text.tag.endswith("text")]
    assert styles
    assert all("font-family: 'Times New Roman'" in style for style in styles)


def test_a_png_is_the_picture_of_the_figure(tmp_path):
    chart, options = abaque.load(CHART), {"size": "4x3in", "style": "engraving"}
    chart.save(tmp_path / "saved.png", **options)
    chart.figure(**options).savefig(tmp_path / "figure.png", dpi=300)
    difference = np.abs(imread(tmp_path / "saved.png") - imread(tmp_path / "figure.png")[..., :3])
    assert difference.max() < 0.1  # of full ink


def test_a_pdf_names_its_language_and_asks_not_to_be_scaled(tmp_path):
    abaque.load(CHART).save(tmp_path / "chart.pdf", paper="A6", lang="fr")
    reader = pypdf.PdfReader(tmp_path / "chart.pdf", strict=True)
    assert reader.root_object["/Lang"] == "fr"
    assert reader.viewer_preferences.print_scaling == "/None"
    assert reader.metadata.title == TITLE
    assert reader.metadata.producer.split()[0] == "Matplotlib"


def test_a_png_names_its_title_and_true_size(tmp_path):
    abaque.load(CHART).save(tmp_path / "chart.png", paper="A6")
    with Image.open(tmp_path / "chart.png") as picture:
        assert picture.info["Title"] == TITLE
        assert sorted(np.divide(picture.size, picture.info["dpi"]) * 25.4) == pytest.approx([105, 148], abs=0.05)
