"""The precision that a sheet claims is that which a second reader, with no code of ours, gets from its SVG."""

import re
import tomllib
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import halfnorm

import abaque
from support import way_reader
from support.careful_svg_reader import EYE, HAND, Hand, precision, read

# Sparse grids warn that they are rough, and `solve` warns of the cases that the reader then drops.
pytestmark = pytest.mark.filterwarnings("ignore::abaque.ChartWarning")

BUNDLED = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((Path(__file__).parents[1] / "charts").glob("*.toml"))
}
LOG = {"range": [1, 10], "scale": "log"}
EVEN = {"range": [0, 10], "scale": "linear"}
METRES = EVEN | {"unit": "m"}


def grid(equation, axes="xy", **variables):
    chart = {"kind": "grid", "x": axes[0], "y": axes[1]}
    return {"format": 1, "equations": [equation], "variables": variables, "chart": chart}


SPARSE = {
    "two-lines": grid("z = x*y^2", x=LOG, y=LOG, z={"values": [10, 100]}),
    "half-decades": grid("z = x*y^2", x=LOG, y=LOG, z={"values": [1, 3, 10, 30, 100, 300, 1000]}),
    "lines-short-of-the-range": grid("z = x*y", x=LOG, y=LOG, z={"range": [1, 100], "values": [3, 5, 10, 20, 30]}),
    "hyperbolas": grid(
        "z = x*y", x=LOG | {"scale": "linear"}, y=LOG | {"scale": "linear"}, z={"values": [5, 10, 20, 40, 80]}
    ),
    "arcs": grid("z = hypot(x, y)", x=METRES, y=METRES, z={"unit": "m", "range": [0, 10], "values": [2, 5, 10]}),
    "listed-input": grid("z = x*y^2", "xz", x=LOG, y={"values": [1, 2, 5, 10]}, z={"range": [1, 1000]}),
}
# The smooth chart of a table differs from `solve` by its printed miss, so tests/tables reads those against a law.
FILES = {name: file for name, file in BUNDLED.items() if "table" not in file.get("tables", {})} | SPARSE
SYMBOLS = {"ρ": "rho", "Δp": "dp", "K v": "Kv"}  # as the directions print these names


@pytest.fixture
def judged(svg_of):
    """What `check` reports of a chart, what our own reader gets from it, and the sheet."""

    def judged(file):
        chart = abaque.load(file)
        report, svg = chart.check(), svg_of(chart)
        choices = {name: variable.get("choices", {}) for name, variable in file["variables"].items()}
        reader = partial(way_reader.read, names=SYMBOLS, choices=choices) if way_reader.has_a_way(svg) else read
        variables = tomllib.loads(chart.to_bytes("toml").decode())["variables"]  # with numbers for 1 kHz and the like
        variables = {
            name: variable | {key: variables[name][key] for key in variable.keys() & {"range", "values"}}
            for name, variable in file["variables"].items()
        }
        if table := file.get("tables", {}).get("concrete"):  # its lines end with the velocities of its table
            variables["U"] = variables["U"] | {"range": [table["columns"][0], table["columns"][-1]]}
        return report, precision(svg, variables, list(report.answer_percent), chart.solve, reader), svg

    return judged


def flat(answers):
    return {f"{name} {key}": figure for name, figures in answers.items() for key, figure in figures.items()}


def assert_within_a_fifth(claimed, found):
    both = "; ".join(f"{key}: claimed {claimed[key]:.3g}, read {found[key]:.3g}" for key in found)
    assert claimed == pytest.approx(found, rel=0.2), both


@pytest.mark.sample(6)
@pytest.mark.parametrize("name", FILES)
def test_check_reports_what_a_reader_of_the_svg_gets(name, judged):
    report, ours, _ = judged(FILES[name])
    assert_within_a_fifth(flat(report.answer_percent), flat(ours.answer_percent))
    # Over many decades, a quantile in the unit says more of the cases that were drawn than of the sheet.
    steady = [name for name, error in ours.answer_error.items() if error["worst"] < 30 * error["typical"]]
    assert_within_a_fifth(*(flat({name: found.answer_error[name] for name in steady}) for found in (report, ours)))
    both = f"unread: claimed {report.unread_percent:.1f} %, read {ours.unread_percent:.1f} %"
    assert report.unread_percent == pytest.approx(ours.unread_percent, abs=4), both


def printed(svg, unit):
    """The figures of the sentence on precision, for a chart of one result."""
    text = re.sub(r"\s", "", "".join(filter(None, svg.texts)))
    match = re.search(rf"Acarefulreadergets.+?toabout([\d.]+){unit}\(([\d.]+){unit}atworst\)", text)
    assert match, f"the sheet gives no precision in '{unit}'"
    return {"typical": float(match[1]), "worst": float(match[2])}


@pytest.mark.sample(2)
@pytest.mark.parametrize("name", ["two-lines", "pellis-1875", "half-decades", "fagan", "loan"])
def test_the_sheet_prints_what_its_reader_gets(name, judged):
    _, ours, svg = judged(FILES[name])
    (found,) = ours.answer_percent.values()
    assert_within_a_fifth(printed(svg, "%"), found)


@pytest.mark.sample(2)
@pytest.mark.parametrize(("name", "unit"), [("arcs", "m"), ("quadratic", "")])
def test_the_sheet_prints_it_in_the_unit_where_the_range_holds_zero(name, unit, judged):
    _, ours, svg = judged(FILES[name])
    assert_within_a_fifth(printed(svg, unit), ours.answer_error["z"])


# The rest holds our own reader to closed forms, so that it can be trusted as a judge.


def normal(deviation):
    return pytest.approx(
        {"typical": halfnorm.median(0, deviation), "worst": halfnorm.ppf(0.95, 0, deviation)}, rel=0.06
    )


def percent_per_mm(svg, name):
    """On a logarithmic scale."""
    scale = svg.scale(name)
    return 100 * np.log(scale.high / scale.low) / scale.length


def test_slips_add_as_squares_on_a_nomogram_of_a_product(judged):
    _, ours, svg = judged(grid("z = x*y", x=LOG, y=LOG, z={}) | {"chart": {"kind": "alignment"}})
    assert ours.answer_percent["z"] == normal(HAND * np.linalg.norm([percent_per_mm(svg, name) for name in "xyz"]))


def test_a_pivot_adds_two_slips(judged):
    _, ours, svg = judged(grid("z = x*y*w", x=LOG, y=LOG, w=LOG, z={}) | {"chart": {"kind": "alignment"}})
    worth = {name: percent_per_mm(svg, name) for name in "xywz"}
    place = {name: svg.scale(name).feet[0, 0] - svg.points("pivot-1")[0, 0] for name in worth}
    # The last move is a lever about the pivot: its two scales have arms in inverse proportion to their worth.
    last = next(
        name for name in "xyw" if np.isclose(abs(place[name] * worth[name] / place["z"]), worth["z"], rtol=1e-3)
    )
    at_pivot = worth["z"] * abs(1 - place["z"] / place[last])
    assert ours.answer_percent["z"] == normal(HAND * np.linalg.norm([*worth.values(), at_pivot, at_pivot]))


def test_a_listed_input_slips_across_its_line(judged):
    _, ours, svg = judged(SPARSE["listed-input"])
    # One slip on each axis, and one across the line, which is worth as much as those two together.
    assert ours.answer_percent["z"] == normal(HAND * 2**0.5 * np.hypot(*(percent_per_mm(svg, name) for name in "xz")))


def test_the_eye_errs_with_the_gap(judged):
    # The lines of a sum are evenly spaced, so interpolation is exact and only the slips remain.
    _, ours, svg = judged(grid("z = x + y", x=EVEN, y=EVEN, z={"values": [4, 8, 12, 16]}))
    per_mm = np.hypot(*(10 / svg.scale(name).length for name in "xy"))
    assert ours.answer_error["z"] == normal(np.hypot(HAND * 2**0.5 * per_mm, EYE * 4))


def steady_reading(svg, inputs, result, **truth):
    return read(svg, inputs, [result], truth, Hand(steady=True))[result]


def test_a_steady_hand_reads_logarithmic_lines_in_linear_proportion(svg_of):
    svg = svg_of(abaque.load(SPARSE["two-lines"]))
    x, y = np.array([[1, 2, 5, 9, 3], [4, 3, 2, 3, 5]], float)
    z = x * y**2
    assert steady_reading(svg, "xy", "z", x=x, y=y, z=z) == pytest.approx(10 + 90 * np.log10(z / 10), rel=1e-3)


def test_a_steady_hand_sets_a_value_between_lines_in_linear_proportion(svg_of):
    svg = svg_of(abaque.load(SPARSE["two-lines"]))
    x, z = np.array([[2, 5, 8], [20, 55, 90]], float)
    taken = 10 ** (1 + (z - 10) / 90)
    found = steady_reading(svg, "xz", "y", x=x, y=np.sqrt(z / x), z=z)
    assert found == pytest.approx(np.sqrt(taken / x), rel=1e-3)


def test_a_steady_hand_reads_between_arcs_and_over_their_labels(svg_of):
    svg = svg_of("crosswind")
    V, a = (values.ravel() for values in np.meshgrid(np.linspace(6, 49, 30), np.linspace(0.02, 1.55, 60)))
    found = steady_reading(svg, "XH", "V", X=V * np.sin(a), H=V * np.cos(a), V=V)
    assert found == pytest.approx(V, abs=0.02)


def test_a_steady_hand_carries_a_number_to_the_next_box(svg_of):
    x, y, w, v = np.array([[2, 5, 9], [2, 5.5, 8], [7, 2, 3], [4, 6, 2]], float)
    ranges = {name: {"range": [1, 10]} for name in "xywv"}
    svg = svg_of(abaque.load({"equations": ["z = (x + y)*(w + v) + x*w"], "variables": ranges}), kind="alignment")
    truth = {"x": x, "y": y, "w": w, "v": v, "s3": (x + y) * (w + v), "s4": x * w, "z": (x + y) * (w + v) + x * w}
    assert "stage-5" in svg.groups
    assert steady_reading(svg, "xywv", "z", **truth) == pytest.approx(truth["z"], rel=2e-3)


def test_cases_beyond_the_outer_lines_are_unread(judged):
    _, ours, _ = judged(SPARSE["lines-short-of-the-range"])
    corners = np.log10(3) ** 2 / 2 + (2 - np.log10(30)) ** 2 / 2
    assert ours.unread_percent == pytest.approx(100 * corners, abs=2)
