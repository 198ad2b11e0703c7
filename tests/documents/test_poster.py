import numpy as np
import pytest
from pypdf import PdfReader
from scipy.spatial import KDTree

import abaque
from support.pdf_reader import lengths, strokes, words


@pytest.mark.sweep
def test_tiles_join_up_to_the_whole_chart_at_true_scale(tmp_path):
    chart = abaque.load("hazen-williams")
    chart.save(tmp_path / "whole.pdf", paper="A2")
    chart.save(tmp_path / "tiles.pdf", paper="A2", tile="A4")
    whole = strokes(PdfReader(tmp_path / "whole.pdf").pages[0])
    book = PdfReader(tmp_path / "tiles.pdf")
    assert "Assembly map" in words(book.pages[0])
    joined = []
    for page, mark in zip(book.pages[1:], book.outline[1:], strict=True):
        assert sorted(float(side) * 25.4 / 72 for side in page.mediabox[2:]) == pytest.approx([210, 297], abs=0.01)
        assert f"Sheet {mark.title}" in words(page)
        row, column = (int(number) - 1 for number in mark.title.split("–"))
        segments = strokes(page)
        # As the map tells: by the crop marks, each sheet over the last 10 mm of its neighbour.
        (left, bottom), (right, top) = np.sort([segments[-7::2, 0], segments[-8::2, 1]]).T[[0, -1]]
        shift = column * (right - left - 10) - left, -row * (top - bottom - 10) - top
        joined.append(segments[:-8] + np.tile(shift, 2))
    tiled = np.vstack(joined)
    ticks, tiled_ticks = (s[(lengths(s) > 0.6) & (lengths(s) < 3)] for s in (whole, tiled))
    assert len(ticks) > 1500
    # One shift, found at the ruler in the last tile, must serve every tick of every tile.
    corner, tiled_corner = (s[np.argmax(s[:, 0] - 1000 * s[:, 1])] for s in (ticks, tiled_ticks))
    assert KDTree(tiled_ticks - tiled_corner + corner).query(ticks)[0].max() < 0.02


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--tile", "A4", "-o", "x.pdf"], "fits on one"),
        (["--paper", "A1", "--tile", "A4", "-o", "x.svg"], ".pdf"),
        (["--tile", "B", "-o", "x.pdf"], "tile: unknown paper"),
    ],
)
def test_tiling_that_makes_no_sense_is_refused(run, options, complaint):
    result = run("draw", "lens", *options)
    assert result.status == 2
    assert complaint in result.err
