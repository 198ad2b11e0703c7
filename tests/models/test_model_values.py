"""A fitted model's chart takes the data's own values, and shows them where they lie."""

import numpy as np
import pandas as pd
import pytest

import abaque
from abaque import ChartError
from support.points_reader import place

pytestmark = [pytest.mark.sweep, pytest.mark.filterwarnings("ignore")]


def fitted(formula, values):
    import pandas as pd
    import statsmodels.formula.api as smf

    random = np.random.default_rng(1)
    picks = random.integers(len(values), size=2000)
    data = pd.DataFrame({"age": random.integers(25, 90, 2000), "g": np.array(values)[picks]})
    data["y"] = data["age"] * (1 + picks) + random.normal(size=2000)
    return smf.ols(formula, data).fit(), data


@pytest.mark.parametrize("formula", ["y ~ age * C(g)", "y ~ age + C(g)"])
@pytest.mark.parametrize(
    ("names", "numbers", "refused"),
    [
        ({"1": "I", "2": "II", "3": "III"}, [1, 2, 3], 0),
        ({"1": "I", "2": "II", "3+": "III"}, [1, 2], 0),
        ({False: "No", True: "Yes"}, [0, 1], 2),
        ({"f": "Female", "m": "Male"}, [], 0),
        ({"f": "f", "m": "m"}, [], 1),
        ({1: "10", 2: "20"}, [1, 2], 0),
    ],
)
def test_the_datas_value_gives_its_level_and_no_other_number_does(tmp_path, formula, names, numbers, refused):
    model, data = fitted(formula, list(names))
    chart = abaque.from_model(model, data, levels={"g": names})
    chart.save(tmp_path / "model.toml")
    truths = model.predict(data.iloc[: len(names)].assign(age=60, g=list(names))).tolist()
    for one in (chart, abaque.load(tmp_path / "model.toml")):
        for given in (list(names), list(names.values()), numbers):
            assert [one.solve(age=60, g=value)["y"] for value in given] == pytest.approx(truths[: len(given)], 1e-5)
        assert one.solve(age=60, g=np.array(list(names)))["y"] == pytest.approx(truths, 1e-5)
        with pytest.raises(ChartError, match="none of its choices"):
            one.solve(age=60, g=refused)


def test_a_name_that_is_another_levels_value_is_refused():
    with pytest.raises(ChartError, match="'1' is another level in the data"):
        abaque.from_model(*fitted("y ~ age + g", [0, 1]), levels={"g": {0: "1", 1: "2"}})


@pytest.mark.parametrize("strata", [None, "wexp"])
def test_the_risk_of_phreg_is_that_of_lifelines_at_and_between_events(strata):
    import statsmodels.api as sm
    from lifelines import CoxPHFitter
    from lifelines.datasets import load_rossi

    data, times = load_rossi(), [12, 26, 52]
    model = sm.PHReg.from_formula("week ~ age + prio", data, status="arrest", strata=strata, ties="efron").fit()
    other = CoxPHFitter().fit(data, "week", "arrest", formula="age + prio", strata=strata)
    found = abaque.from_model(model, data, times=[*times, 26.5]).solve(age=20, prio=10)
    truth = other.predict_survival_function(data.iloc[:1].assign(age=20, prio=10, wexp=1), times=times).iloc[:, 0]
    suffix = "_1" if strata else ""
    assert [found[f"S_{time}{suffix}"] for time in times] == pytest.approx(truth.tolist(), abs=1e-4)
    assert found[f"S_26_5{suffix}"] == pytest.approx(truth[26], abs=1e-4)


def test_phreg_with_late_entry_gives_the_survival_of_those_at_risk():
    import statsmodels.api as sm

    # With a rate of 0.1·exp(0.7·x), survival to 5 is known.
    random = np.random.default_rng(0)
    x, entry = random.uniform(0, 1, 8000), random.uniform(0, 4, 8000) * random.integers(2, size=8000)
    data = pd.DataFrame({"x": x, "entry": entry, "t": random.exponential(10 / np.exp(0.7 * x))}).query("t > entry")
    model = sm.PHReg(data["t"].clip(upper=6), data[["x"]], status=data["t"] < 6, entry=data["entry"]).fit()
    found = abaque.from_model(model, data, times=[5]).solve(x=[0.1, 0.9])["S_5"]
    assert found == pytest.approx(np.exp(-0.5 * np.exp(0.7 * np.array([0.1, 0.9]))), abs=0.02)


def test_phreg_with_an_offset_is_drawn_for_an_offset_of_zero():
    import statsmodels.api as sm

    random = np.random.default_rng(0)
    x, offset = random.uniform(0, 1, 6000), random.uniform(0, 1, 6000)
    data = pd.DataFrame({"x": x, "t": random.exponential(10 / np.exp(0.7 * x + offset))})
    model = sm.PHReg(data["t"].clip(upper=6), data[["x"]], status=data["t"] < 6, offset=offset).fit()
    with pytest.warns(abaque.ChartWarning, match="for an offset of 0"):
        found = abaque.from_model(model, data, times=[5]).solve(x=[0.1, 0.9])["S_5"]
    assert found == pytest.approx(np.exp(-0.5 * np.exp(0.7 * np.array([0.1, 0.9]))), abs=0.02)


def test_a_narrow_figure_has_numbers_all_along_its_results(svg_of):
    from lifelines import CoxPHFitter
    from lifelines.datasets import load_lung

    data = load_lung()[["time", "status", "age", "sex", "ph.ecog", "wt.loss", "ph.karno"]].dropna()
    chart = abaque.from_model(CoxPHFitter().fit(data, "time", "status"), data, times=[365])
    assert {"0.2", "0.3", "0.4", "0.5"} & set(svg_of(chart, size="85x120mm", example=False).texts)


def test_pooled_bars_leave_no_gap_where_the_data_have_none(svg_of):
    model, data = fitted("y ~ age + g", list("abcd"))
    svg = svg_of(abaque.from_model(model, data), size="170x120mm", example=False)
    outline = svg.points("histogram-age")
    on_line = np.unique(outline[np.isclose(outline[:, 1], outline[:, 1].max(), atol=1e-3), 0])
    under = np.unique(outline[outline[:, 1] < outline[:, 1].max() - 0.1, 0])
    assert on_line[[0, -1]] == pytest.approx(place(svg, "age", [25, 89]), abs=0.9)
    halves = place(svg, "age", np.arange(25.5, 89))
    assert np.abs(under[1:-1, None] - halves).min(axis=1).max() < 0.02  # bars meet half-way between two ages


def test_a_held_choice_still_takes_the_datas_value_and_no_hidden_code():
    model, data = fitted("y ~ age * g", ["f", "m"])
    chart = abaque.from_model(model, data, levels={"g": {"f": "Female", "m": "Male"}}).set(g="f")
    truth = model.predict(data.iloc[:1].assign(age=60, g="m")).iloc[0]
    assert chart.set(g="m").solve(age=60)["y"] == pytest.approx(truth)
    with pytest.raises(ChartError, match="none of its choices"):
        chart.set(g=1)


def test_values_in_tens_have_their_bars_at_the_tens(tmp_path):
    import tomllib

    abaque.from_model(*fitted("y ~ age + g", [50, 60, 70, 90])).save(tmp_path / "model.toml")
    (found,) = tomllib.loads((tmp_path / "model.toml").read_text("utf-8"))["variables"]["g"]["frequencies"]
    assert found["at"] == [50, 60, 70, 90]
    assert "spans" not in found
