"""What a fitted model's figure says, and how it shows the data."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from pypdf import PdfReader

import abaque
from abaque import ChartError
from support.points_reader import place, points_at, read
from support.svg_reader import NS

pytestmark = [
    pytest.mark.sweep,
    pytest.mark.filterwarnings("ignore"),
    pytest.mark.filterwarnings("error::abaque.ChartWarning"),
]
TIMES = {365: "1-year survival", 1095: "3-year survival", 1825: "5-year survival"}
LABELS = {
    "horTh": "Hormonal therapy",
    "menostat": "Menopause",
    "tsize": "Tumour size (mm)",
    "tgrade": "Tumour grade",
    "pnodes": "Positive lymph nodes",
    "progrec": "Progesterone receptor (fmol/mg)",
}
FIGURE = {"size": "170x120mm", "example": False}


@pytest.fixture(scope="module")
def data():
    from lifelines.datasets import load_gbsg2

    data = load_gbsg2()
    return data.assign(menostat=np.where(data["menostat"] == "Pre", 1, 2))


@pytest.fixture(scope="module")
def model(data):
    from lifelines import CoxPHFitter

    formula = "horTh + menostat + tsize + tgrade + np.log(pnodes) + np.log1p(progrec)"
    return CoxPHFitter().fit(data, "time", "cens", formula=formula)


@pytest.fixture(scope="module")
def chart(model, data):
    return abaque.from_model(model, data, times=TIMES, labels=LABELS, levels={"menostat": {1: "before", 2: "after"}})


def words(svg):
    return " ".join(" ".join(svg.texts).split())


def bars(svg, id):
    """The outline of each bar, or of each run of bars, as (left, right, depth) in mm."""
    outline = svg.points(id)
    top = outline[:, 1].max()
    corners = outline[outline[:, 1] < top - 0.01]
    found = []
    for depth in np.unique(corners[:, 1].round(4)):
        sides = np.unique(corners[np.isclose(corners[:, 1], depth, atol=1e-4), 0].round(4))
        found += [(left, right, top - depth) for left, right in zip(sides[::2], sides[1::2], strict=False)]
    return np.array(sorted(found))


@pytest.mark.parametrize("size", ["170x120mm", "85x120mm"])
def test_six_predictors_and_three_times_are_clean_at_a_journals_sizes(svg_of, chart, model, data, size):
    svg = svg_of(chart, size=size, example=False)
    assert all(label in words(svg) for label in [*LABELS.values(), *TIMES.values(), "before", "after"])
    assert not re.search(r"tsize|S_?365|lp", words(svg))
    sizes = [float(re.search(r"([\d.]+)px", text.get("style"))[1]) for text in svg.root.iter(f"{NS}text")]
    assert min(sizes) >= 6
    assert chart.check(size=size).faults == ()
    named = data.assign(menostat=data["menostat"].map({1: "before", 2: "after"}))
    for time in TIMES:
        truth = model.predict_survival_function(data, times=[time]).iloc[0].to_numpy()
        assert read(svg, {name: named[name].tolist() for name in LABELS}, f"S_{time}") == pytest.approx(
            truth, abs=0.003
        )


def test_a_level_is_given_by_its_name_or_by_its_code(chart, model, data):
    case = data.iloc[0][list(LABELS)].to_dict()
    truth = model.predict_survival_function(data.iloc[:1], times=[365]).iloc[0, 0]
    assert case["menostat"] == 2
    assert chart.solve(**case)["S_365"] == pytest.approx(truth)
    assert chart.solve(**case | {"menostat": "after"})["S_365"] == pytest.approx(truth)


def test_the_sheet_has_no_coefficient_and_the_tally_and_the_file_have_them(svg_of, chart, model, tmp_path):
    coefficient = f"{model.params_['np.log(pnodes)']:.6f}"
    assert coefficient not in words(svg_of(chart))
    assert svg_of(chart).texts.count("Survival by a Cox model") == 1
    chart.save(tmp_path / "model.toml")
    assert coefficient in (tmp_path / "model.toml").read_text("utf-8")
    assert coefficient in chart.tally(tmp_path / "tally.pdf")
    assert coefficient in "".join(page.extract_text() for page in PdfReader(tmp_path / "tally.pdf").pages)


def test_without_labels_the_words_are_those_of_the_language(svg_of, model, data):
    chart = abaque.from_model(model, data, times=[365])
    assert "Survival at time 365" in svg_of(chart, **FIGURE).texts
    assert "Survie au temps 365" in svg_of(chart, lang="fr", **FIGURE).texts


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"labels": {"tsiz": "Size"}}, "labels: unknown name 'tsiz'; did you mean 'tsize'"),
        ({"labels": ["Size"]}, "labels: expected a dict"),
        ({"labels": {"tsize": 3}}, "labels: expected a text"),
        ({"levels": {"grade": {1: "low"}}}, "levels: unknown column 'grade'"),
        ({"levels": {"menostat": {0: "before"}}}, "levels: menostat: unknown level '0'"),
        ({"levels": {"tgrade": {"II": "III"}}}, "two levels have the same name"),
        ({"levels": {"tgrade": ["a", "b"]}}, "levels: tgrade: expected a dict"),
        ({"times": {365: ""}}, "times: expected a text"),
        ({"times": {"a year": "survival"}}, "times: expected up to 6 numbers"),
        ({"risk": True}, "give times too"),
        ({"risk": "yes", "times": [365]}, "risk: expected True or False"),
    ],
)
def test_wrong_words_are_refused(model, data, options, cause):
    with pytest.raises(ChartError, match=cause):
        abaque.from_model(model, data, **options)


def test_rows_end_at_the_data(svg_of):
    from sklearn.linear_model import LinearRegression

    random = np.random.default_rng(3)
    columns = np.c_[np.r_[19, 91, random.integers(19, 92, 98)], random.lognormal(3, 1, 100), random.normal(0, 3, 100)]
    model = LinearRegression().fit(columns, columns @ [1, 0.2, 4])
    svg = svg_of(abaque.from_model(model, columns), **FIGURE)
    assert svg.scale("x0").values[[0, -1]].tolist() == [19, 91]
    for number, column in enumerate(columns.T):
        ticks = svg.scale(f"x{number}").values
        assert 0 <= column.min() - ticks[0] <= 0.01 * np.ptp(column)
        assert 0 <= ticks[-1] - column.max() <= 0.01 * np.ptp(column)


def test_results_end_on_round_values_right_of_zero_points(svg_of, chart):
    svg = svg_of(chart, **FIGURE)
    for time in TIMES:
        scale = svg.scale(f"S_{time}")
        assert scale.feet[:, 0].min() >= svg.scale("total").feet[0, 0]
        assert all(float(f"{end:.2g}") == end for end in scale.values[[0, -1]])


def test_bars_are_in_proportion_to_the_cases_of_each_category_and_count(svg_of, chart, data):
    svg = svg_of(chart, **FIGURE)
    for name, values in (("horTh", ["yes", "no"]), ("pnodes", [1, 2, 3, 4, 5])):
        found = bars(svg, f"histogram-{name}")[: len(values)]
        counts = data[name].value_counts()[values].to_numpy()
        assert found[:, :2].mean(axis=1) == pytest.approx(place(svg, name, values), abs=0.01)
        assert (found[:, 1] - found[:, 0]).max() < 2  # no slab
        assert found[:, 2] / found[:, 2].max() == pytest.approx(counts / counts.max(), abs=0.04)
    assert not (svg.scale("pnodes").values % 1).any()


def test_each_level_has_the_bars_of_its_own_cases(svg_of, tmp_path):
    import pandas as pd
    import statsmodels.formula.api as smf

    data = pd.DataFrame(
        {"arm": ["a"] * 30 + ["b"] * 50, "age": np.r_[np.linspace(20, 40, 30), np.linspace(60, 80, 50)]}
    )
    data["y"] = np.where(data["arm"] == "a", 1, 2) * data["age"]
    chart = abaque.from_model(smf.ols("y ~ arm * age", data).fit(), data)
    svg = svg_of(chart, **FIGURE)
    for id, stem, ends in (("histogram-age", "tick", [20, 40]), ("again-histogram-age", "branch2", [60, 80])):
        across = svg.points(id)[:, 0]
        assert [across.min(), across.max()] == pytest.approx(place(svg, "age", ends, stem), abs=2.5)
    chart.save(tmp_path / "model.toml")
    frequencies = tomllib.loads((tmp_path / "model.toml").read_text("utf-8"))["variables"]["age"]["frequencies"]
    assert [sum(row["counts"]) for row in frequencies] == [30, 50]


def test_every_total_is_on_the_scale_and_under_its_bars(svg_of):
    from sklearn.datasets import load_breast_cancer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    columns, target = load_breast_cancer(return_X_y=True, as_frame=True)
    columns = columns.iloc[:, 20:]
    svg = svg_of(abaque.from_model(make_pipeline(StandardScaler(), LogisticRegression()).fit(columns, target), columns))
    totals, scale = sum(points_at(svg, place(svg, name, columns[name])) for name in columns), svg.scale("total")
    assert scale.values[0] <= totals.min() < totals.max() <= scale.values[-1]
    across = svg.points("histogram-total")[:, 0]
    ends = np.interp([across.min(), across.max()], scale.feet[:, 0], scale.values)
    assert ends == pytest.approx([totals.min(), totals.max()], abs=0.1)
    assert "under 0.1 % or over 99.9 %" in words(svg)


def test_a_file_of_an_earlier_release_still_draws(svg_of):
    svg = svg_of(abaque.load(Path(__file__).with_name("cox_with_histograms.toml")))
    assert "histogram-pnodes" in svg.groups
    case = {"horTh": ["no"], "age": [20], "tsize": [3], "tgrade": ["I"], "pnodes": [10], "progrec": [0]}
    linear = -0.435437543 + 0.000148728 * 20 + 0.00364049 * 3 + 0.487271 * np.log(10)
    assert read(svg, case, "S_365") == pytest.approx(np.exp(-0.0710782 * np.exp(linear)), rel=0.001)
