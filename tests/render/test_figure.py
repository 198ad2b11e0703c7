from importlib.machinery import ModuleSpec
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure
from matplotlib.text import Text

import abaque
from abaque.layout.text import fonts

CHART = {"equations": ["P = U^2 / R"], "variables": {"U": {"range": [1, 40]}, "R": {"range": [1, 10]}}}


def test_draw_fills_one_axes_at_its_true_size_and_leaves_the_other_alone():
    figure = Figure(figsize=(10, 4))
    ours, theirs = figure.add_axes((0, 0, 0.5, 1)), figure.add_axes((0.6, 0.1, 0.3, 0.8))
    abaque.load(CHART).draw(ours)
    assert ours.get_xlim()[1] == pytest.approx(127)
    assert ours.get_ylim()[1] == pytest.approx(101.6)
    assert "line-P-100" in {patch.get_gid() for patch in ours.patches}
    assert theirs.axison
    assert not theirs.patches


def test_two_charts_share_a_figure_and_the_users_points_land_on_their_lines():
    figure = Figure(figsize=(10, 4.5), layout="constrained")
    left, right = figure.subplots(1, 2)
    grid, nomogram = abaque.load("eternit-1938").draw(left), abaque.load("hazen-williams").draw(right)
    figure.draw_without_rendering()
    # The engine may still enlarge the Axes once its neighbour has lost its ticks, but must not shrink it.
    assert 0.999 < left.get_window_extent().width / figure.dpi * 25.4 / left.get_xlim()[1] < 1.1
    ink = {patch.get_gid(): patch.get_path().vertices for patch in left.patches}
    x, y = grid.position(Q=[5, 5000], J="1 %")
    assert x[0] == pytest.approx(ink["tick-Q-5"][0, 0])
    assert y[0] == pytest.approx(ink["tick-J-10"][0, 1])
    assert np.isnan(x[1])
    points = shapely.points(*grid.position(D=100, U=[0.6, 1, 2]))
    assert shapely.distance(points, shapely.LineString(ink["line-D-100"])).max() < 0.001
    with pytest.raises(abaque.ChartError, match="only on a grid"):
        nomogram.position(R=1, J=1, C=100)


def test_a_script_that_the_typeface_lacks_comes_from_an_installed_font(monkeypatch):
    spare = str(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSerif.ttf"))
    monkeypatch.setattr("abaque.layout.text.fonts._installed_fonts", lambda: [spare])
    figure = abaque.load(CHART | {"title": "ᴕ"}).figure(paper="A6")  # in that font, and in none of ours
    assert [str(text.get_fontproperties().get_file()) for text in figure.findobj(Text) if text.get_text() == "ᴕ"] == [
        spare
    ]


def test_the_typeface_is_found_where_a_distribution_has_moved_matplotlibs_data(monkeypatch, tmp_path):
    monkeypatch.setattr(fonts, "find_spec", lambda name: ModuleSpec(name, None, origin=str(tmp_path / "__init__.py")))
    assert fonts.face.__wrapped__("upright").path == Path(mpl.get_data_path(), "fonts", "ttf", "STIXGeneral.ttf")
