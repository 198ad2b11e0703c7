"""Charts in other people's Python: notebooks, threads, styled Axes and installed fonts."""

import base64
import io
import sys
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import matplotlib.style
import numpy as np
import pypdf
import pypdfium2
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.ttLib import TTCollection
from matplotlib.figure import Figure
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image
from reportlab.platypus import SimpleDocTemplate

import abaque
from abaque.layout.text import fonts

CHART = {"equations": ["P = U^2 / R"], "variables": {"U": {"range": [1, 40]}, "R": {"range": [1, 10]}}}


def greys(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("L"))


def rendered(figure):
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=60)
    return greys(picture.getvalue())


def test_a_figure_shows_in_a_real_kernel_with_and_without_the_inline_backend(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_PLATFORM_DIRS", "1")
    shown = f"import abaque\nabaque.load({CHART}).figure(size='120x120mm', style='engraving')"
    notebook = new_notebook(cells=[new_code_cell(code) for code in (shown, "%matplotlib inline", shown)])
    client = NotebookClient(notebook, timeout=120, kernel_name="python3")
    client.create_kernel_manager().kernel_spec.argv[0] = sys.executable
    client.execute(cleanup_kc=True)
    for cell in notebook.cells[::2]:
        picture = greys(base64.b64decode(cell.outputs[-1]["data"]["image/png"]))
        assert 0.01 < (picture < 128).mean() < 0.5


def test_saves_in_threads_write_the_same_files_and_leave_the_users_settings(tmp_path):
    chart = abaque.load(CHART)
    paths = [tmp_path / f"{number}.{suffix}" for number in range(6) for suffix in ("svg", "pdf")]
    with mpl.rc_context({"font.size": 31, "pdf.fonttype": 3}):
        before = dict(mpl.rcParams.copy())
        with ThreadPoolExecutor(len(paths)) as pool:
            list(pool.map(lambda path: chart.save(path, size="70x70mm"), paths))
        assert mpl.rcParams["font.size"] == before["font.size"]
    assert len({path.read_bytes() for path in paths}) == 2


def drawn(prepare=lambda axes: None):
    figure = Figure(figsize=(4, 4))
    axes = figure.add_axes((0, 0, 1, 1))
    prepare(axes)
    abaque.load(CHART).draw(axes)
    return rendered(figure).astype(float)


def test_a_dark_style_changes_nothing_of_the_chart():
    with mpl.style.context("dark_background"):
        dark = drawn()
    assert np.abs(dark - drawn())[2:-2, 2:-2].max() <= 1


def test_a_logarithmic_axes_changes_nothing_of_the_chart():
    assert np.array_equal(drawn(lambda axes: axes.set(xscale="log", yscale="log")), drawn())


def test_charts_on_shared_axes_stand_as_on_separate_ones():
    def picture(shared):
        figure = Figure(figsize=(9, 4))
        for axes in figure.subplots(1, 2, sharex=shared, sharey=shared, width_ratios=[2, 3]):
            abaque.load(CHART).draw(axes)
        return rendered(figure)

    assert np.array_equal(picture(shared=True), picture(shared=False))


def test_a_plot_that_shared_its_axis_with_a_chart_keeps_its_scale_and_ticks():
    figure = Figure(figsize=(9, 4))
    ours, theirs = figure.subplots(1, 2, sharey=True)
    theirs.set(yscale="log", ylim=(1e4, 1e6))
    abaque.load(CHART).draw(ours)
    assert theirs.get_ylim() == (1e4, 1e6)
    assert {1e4, 1e5, 1e6} <= set(theirs.get_yticks())


def test_a_polar_axes_is_refused():
    with pytest.raises(abaque.ChartError, match="plain matplotlib Axes"):
        abaque.load(CHART).draw(Figure().add_subplot(projection="polar"))


@pytest.fixture
def collection(tmp_path, monkeypatch):
    """The only installed font: a collection with PostScript outlines, whose 电 and 阻 are black blocks."""
    pen = T2CharStringPen(1000, None)
    pen.moveTo((0, 0))
    pen.lineTo((1000, 0))
    pen.lineTo((1000, 800))
    pen.curveTo((700, 900), (300, 900), (0, 800))
    pen.closePath()
    outlines = {".notdef": T2CharStringPen(1000, None).getCharString(), "block": pen.getCharString()}
    builder = FontBuilder(1000, isTTF=False)
    builder.setupGlyphOrder(list(outlines))
    builder.setupCharacterMap(dict.fromkeys(map(ord, "电阻"), "block"))
    builder.setupCFF("Blocks", {}, outlines, {})
    builder.setupHorizontalMetrics(dict.fromkeys(outlines, (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Blocks", "styleName": "Regular"})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    both = TTCollection()
    both.fonts = [builder.font, builder.font]
    both.save(tmp_path / "blocks.ttc")
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: [str(tmp_path / "blocks.ttc")])
    for cached in (fonts._installed, fonts._installed_fonts):
        cached.cache_clear()
    yield
    for cached in (fonts._installed, fonts._installed_fonts):
        cached.cache_clear()


@pytest.mark.parametrize("writer", ["matplotlib", "reportlab"])
def test_letters_from_an_opentype_collection_are_printed_and_can_be_searched(collection, tmp_path, writer):
    chart = abaque.load(CHART | {"variables": {"U": {"range": [1, 40]}, "R": {"range": [1, 10], "name": "电阻"}}})
    path = tmp_path / "a.pdf"
    if writer == "matplotlib":
        chart.save(path, size="90x90mm")
    else:
        SimpleDocTemplate(str(path)).build([chart.flowable(250, 250)])
    assert "电阻" in pypdf.PdfReader(path).pages[0].extract_text()
    with pypdfium2.PdfDocument(path) as document:
        page = document[0]
        text = page.get_textpage()
        left, bottom, right, top = text.get_charbox(text.search("电").get_next()[0])
        crop = (left, bottom, page.get_width() - right, page.get_height() - top)
        assert (np.asarray(page.render(scale=8, crop=crop).to_pil().convert("L")) < 200).mean() > 0.8
