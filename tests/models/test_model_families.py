"""Each family of models: `solve`, and a reading of the finished SVG, against its library's own predictions."""

import numpy as np
import pytest

import abaque
from support.points_reader import place, points_at, read, result_at, row_points

pytestmark = [
    pytest.mark.sweep,
    pytest.mark.filterwarnings("ignore"),
    pytest.mark.filterwarnings("error::abaque.ChartWarning"),
]
FIGURE = {"size": "170x120mm", "example": False}
END = 0.81  # mm that a scale may run on past a label, where a last tick would crowd that


@pytest.fixture(scope="module")
def rossi():
    from lifelines.datasets import load_rossi

    return load_rossi()


@pytest.fixture(scope="module")
def gbsg():
    from lifelines.datasets import load_gbsg2

    return load_gbsg2()


def assert_solves(chart, data, names, truths):
    solved = chart.solve(**{name: data[name] for name in names})
    for result, truth in truths.items():
        assert solved[result] == pytest.approx(np.asarray(truth), rel=1e-4, abs=2e-5), result


def assert_true(svg_of, chart, data, names, truths):
    """Every case is solved as predicted; and read so, unless it is a probability beyond 0.001 or 0.999."""
    assert_solves(chart, data, names, truths)
    svg = svg_of(chart, **FIGURE)
    for result, truth in truths.items():
        found, truth = read(svg, {name: data[name].tolist() for name in names}, result, END), np.asarray(truth)
        inside = (truth > 0.0011) & (truth < 0.9989) | (truth > 1)
        assert found[inside] == pytest.approx(truth[inside], rel=0.005), result
    return svg


def survival(model, data, time):
    return model.predict_survival_function(data, times=[time]).iloc[0].sort_index()


@pytest.mark.parametrize(
    "baseline",
    [
        {},
        {"baseline_estimation_method": "spline", "n_baseline_knots": 2},
        {"baseline_estimation_method": "piecewise", "breakpoints": [20, 35]},
    ],
    ids=["breslow", "spline", "piecewise"],
)
def test_a_cox_model_has_a_result_for_each_stratum(svg_of, rossi, baseline):
    from lifelines import CoxPHFitter

    data = rossi[["week", "arrest", "fin", "age", "prio", "wexp"]]
    model = CoxPHFitter(**baseline).fit(data, "week", "arrest", strata=["wexp"])
    chart = abaque.from_model(model, data, times=[26, 50], levels={"wexp": {0: "no", 1: "yes"}})
    truths = {
        f"S_{time}_{level}": survival(model, data.assign(wexp=level), time) for time in (26, 50) for level in (0, 1)
    }
    svg = assert_true(svg_of, chart, data, ["fin", "age", "prio"], truths)
    assert "Survival at week 50 (wexp: yes)" in svg.texts


def test_a_parametric_baseline_without_times_gives_the_relative_hazard(svg_of, rossi):
    from lifelines import CoxPHFitter

    data = rossi[["week", "arrest", "age", "prio"]]
    model = CoxPHFitter(baseline_estimation_method="spline", n_baseline_knots=3).fit(data, "week", "arrest")
    linear = data[["age", "prio"]] @ model.params_["beta_"][["age", "prio"]]
    assert_true(svg_of, abaque.from_model(model, data), data, ["age", "prio"], {"HR": np.exp(linear - linear.mean())})


@pytest.mark.parametrize("fitter", ["WeibullAFTFitter", "LogNormalAFTFitter", "LogLogisticAFTFitter"])
def test_a_model_of_failure_times_has_its_median_and_its_risk(svg_of, gbsg, fitter):
    import lifelines

    model = getattr(lifelines, fitter)().fit(gbsg, "time", "cens", formula="tgrade + np.log(pnodes) + tsize")
    chart = abaque.from_model(model, gbsg, times=[730], risk=True)
    truths = {"median": model.predict_median(gbsg), "risk_730": 1 - survival(model, gbsg, 730)}
    svg = assert_true(svg_of, chart, gbsg, ["tgrade", "pnodes", "tsize"], truths)
    assert {"Median survival time", "Risk by time 730"} <= set(svg.texts)


def test_the_cox_model_of_statsmodels(svg_of, rossi):
    import statsmodels.api as sm

    names = ["age", "fin", "prio"]
    model = sm.PHReg.from_formula("week ~ age + C(fin) + np.log1p(prio)", rossi, status="arrest", strata="wexp").fit()
    # Its predict leaves out the latest event, so week 26 is complete once each stratum has had its next one.
    later = rossi[(rossi["arrest"] == 1) & (rossi["week"] > 26)].groupby("wexp")["week"].min()
    count = len(rossi)
    truths = {
        f"S_26_{level}": model.predict(
            strata=np.full(count, level), endog=np.full(count, later[level]), pred_type="surv"
        ).predicted_values
        for level in (0, 1)
    }
    assert_true(svg_of, abaque.from_model(model, rossi, times=[26]), rossi, names, truths)
    plain = sm.PHReg(rossi["week"], rossi[names], status=rossi["arrest"]).fit()
    assert_true(
        svg_of, abaque.from_model(plain, rossi), rossi, names, {"HR": plain.predict(pred_type="hr").predicted_values}
    )


@pytest.mark.parametrize("distr", ["logit", "probit"])
def test_an_ordinal_model_gives_each_level_or_a_higher_one(svg_of, gbsg, distr):
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    data = gbsg.assign(grade=gbsg["tgrade"].astype("category").cat.as_ordered())
    model = OrderedModel.from_formula("grade ~ pnodes + np.log1p(progrec) + horTh", data, distr=distr)
    model = model.fit(method="bfgs", disp=0)
    each = np.asarray(model.predict(data))
    truths = {"p_II": 1 - each[:, 0], "p_III": each[:, 2]}
    svg = assert_true(svg_of, abaque.from_model(model, data), data, ["pnodes", "progrec", "horTh"], truths)
    assert "Probability of grade ≥ III" in svg.texts


def test_two_numbers_that_interact_have_rows_at_values_of_one(svg_of, gbsg):
    import statsmodels.formula.api as smf

    model = smf.logit("cens ~ age * np.log(pnodes) + horTh", gbsg).fit(disp=0)
    chart = abaque.from_model(model, gbsg)
    assert_solves(chart, gbsg, ["age", "pnodes", "horTh"], {"p": model.predict(gbsg)})
    svg = svg_of(chart)
    ages = [float(text.split()[-1]) for text in svg.texts if "pnodes, age" in text]
    assert ages == [21, 40, 60, 80]
    stems = ["tick", "branch2", "branch3", "branch4"]
    rows = np.array([points_at(svg, place(svg, "pnodes", gbsg["pnodes"].tolist(), stem)) for stem in stems])
    between = [np.interp(age, ages, of_case) for age, of_case in zip(gbsg["age"], rows.T, strict=True)]
    totals = between + points_at(svg, place(svg, "horTh", gbsg["horTh"]))
    assert result_at(svg, "p", totals) == pytest.approx(model.predict(gbsg).to_numpy(), rel=0.005)
    assert "interpolate between two rows" in " ".join(svg.texts)


@pytest.mark.parametrize(
    "terms", ["bs(age, df=4) * np.sqrt(tsize)", "age * tsize * horTh", "(age + tsize + pnodes)**2"]
)
def test_any_interaction_of_pairs_is_solved_as_the_model_predicts(gbsg, terms):
    import statsmodels.formula.api as smf

    model = smf.ols(f"time ~ {terms}", gbsg).fit()
    solved = abaque.from_model(model, gbsg).solve(**{name: gbsg[name] for name in gbsg if name in terms})
    assert solved["time"] == pytest.approx(model.fittedvalues.to_numpy(), abs=1e-4 * np.ptp(model.fittedvalues))


def test_a_model_with_an_exposure_gives_a_rate_everywhere(svg_of, gbsg, tmp_path):
    import statsmodels.formula.api as smf

    model = smf.poisson("cens ~ tsize + tgrade", gbsg, exposure=gbsg["time"] / 365).fit(disp=0)
    with pytest.warns(abaque.ChartWarning, match="exposure of 1"):
        chart = abaque.from_model(model, gbsg, labels={"cens": "recurrence"})
    svg = assert_true(svg_of, chart, gbsg, ["tsize", "tgrade"], {"cens": model.predict() / (gbsg["time"] / 365)})
    chart.save(tmp_path / "rate.toml")
    for text in (" ".join(svg.texts), (tmp_path / "rate.toml").read_text("utf-8"), chart.tally()):
        assert "Rate of recurrence per unit of exposure" in text


def test_a_constant_share_of_zeros_and_a_power_link(svg_of, rossi):
    import statsmodels.api as sm

    inflated = sm.ZeroInflatedPoisson.from_formula("prio ~ age + wexp", rossi).fit(disp=0, maxiter=200)
    family = sm.families.Poisson(sm.families.links.Power(0.3), check_link=False)
    for model in (inflated, sm.GLM.from_formula("prio ~ age + wexp", rossi, family=family).fit()):
        assert_true(svg_of, abaque.from_model(model, rossi), rossi, ["age", "wexp"], {"prio": model.predict()})


@pytest.mark.parametrize(
    ("formula", "names"),
    [
        ("arrest ~ bs(age,df=4)+np.log1p(prio)*fin+I(week>30)", ["age", "prio", "fin", "week"]),
        ("arrest ~ age.clip(20, 30) + I(prio > 3) + I(prio > 9)", ["age", "prio"]),
    ],
)
def test_rows_that_turn_step_and_level_off(svg_of, rossi, formula, names):
    import statsmodels.formula.api as smf

    model = smf.logit(formula, rossi).fit(disp=0)
    chart, truth = abaque.from_model(model, rossi), model.predict(rossi).to_numpy()
    assert_solves(chart, rossi, names, {"p": truth})
    svg = svg_of(chart, paper="A3")  # week nearly separates the cases, which leaves the other rows short
    if "fin" in names:
        by_fin = [row_points(svg, "prio", rossi["prio"], stem) for stem in ("tick", "branch2")]
        by_week = points_at(svg, [svg.points(f"step-week-{1 + (week > 30)}")[0, 0] for week in rossi["week"]])
        totals = row_points(svg, "age", rossi["age"]) + np.choose(rossi["fin"], by_fin) + by_week
        within = 0.02
    else:
        steps = [svg.points(f"step-prio-{1 + (prio > 3) + (prio > 9)}")[0, 0] for prio in rossi["prio"]]
        totals, within = row_points(svg, "age", rossi["age"].clip(20.0, 30.0)) + points_at(svg, steps), 0.001
    inside = (truth > 0.002) & (truth < 0.998)
    assert result_at(svg, "p", totals, END)[inside] == pytest.approx(truth[inside], abs=within)


@pytest.mark.parametrize("output", ["uniform", "normal"])
def test_a_transform_by_ranks_is_right_at_the_data_and_says_so(svg_of, gbsg, output):
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import QuantileTransformer

    columns = gbsg[["age", "pnodes"]]
    model = make_pipeline(QuantileTransformer(output_distribution=output), LogisticRegression())
    truth = model.fit(columns, gbsg["cens"]).predict_proba(columns)[:, 1]
    with pytest.warns(abaque.ChartWarning, match="right at the data's values"):
        chart = abaque.from_model(model, columns)
    assert_solves(chart, columns, columns, {"p": truth})
    svg = svg_of(chart, **FIGURE)
    totals = sum(row_points(svg, name, columns[name]) for name in columns)
    assert result_at(svg, "p", totals) == pytest.approx(truth, abs=0.01)


def test_what_a_lasso_drops_has_no_row(svg_of, rossi):
    from lifelines import CoxPHFitter

    model = CoxPHFitter(penalizer=0.05, l1_ratio=1).fit(rossi, "week", "arrest")
    kept = list(model.params_.index[model.params_.abs() > 1e-5])
    assert (model.params_ != 0).all()
    assert len(kept) < 7
    chart = abaque.from_model(model, rossi, times=[26])
    svg = assert_true(svg_of, chart, rossi, kept, {"S_26": survival(model, rossi, 26)})
    assert [name for name in model.params_.index if name in svg.texts] == kept
    assert "Left out, for having no effect: fin, race" in " ".join(svg_of(chart).texts)
    whole_row = rossi.loc[5, model.params_.index].to_dict()
    assert chart.solve(**whole_row)["S_26"] == pytest.approx(np.asarray(survival(model, rossi, 26))[5], abs=1e-4)


def test_gaps_in_a_column_that_is_ignored_cost_no_rows(svg_of, gbsg):
    from sklearn.compose import make_column_transformer
    from sklearn.linear_model import LinearRegression
    from sklearn.pipeline import make_pipeline

    columns = gbsg[["age", "tsize"]].assign(estrec=gbsg["estrec"].where(gbsg["age"].between(45, 55)), empty=np.nan)
    model = make_pipeline(make_column_transformer(("passthrough", ["age", "tsize"])), LinearRegression())
    chart = abaque.from_model(model.fit(columns, gbsg["time"]), columns)
    assert_true(svg_of, chart, columns, ["age", "tsize"], {"y": model.predict(columns)})
    assert "686 cases" in " ".join(svg_of(chart).texts)
