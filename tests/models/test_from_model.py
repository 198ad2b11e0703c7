"""Points read off the finished SVG, against each library's own predictions, on the data that it ships."""

import tomllib

import numpy as np
import pytest

import abaque
from abaque import ChartError
from support.points_reader import place, points_at, read, result_at

# The libraries are slow to import, and warn of their own affairs.
pytestmark = [
    pytest.mark.sweep,
    pytest.mark.filterwarnings("ignore"),
    pytest.mark.filterwarnings("error::abaque.ChartWarning"),
]


def shipped(name):
    import statsmodels.api as sm

    return getattr(sm.datasets, name).load_pandas().data


def affairs():
    data = shipped("fair").iloc[::6].copy()
    data["had"] = (data["affairs"] > 0).astype(int)
    data["faith"] = np.where(data["religious"] > 2, "strong", "weak")
    return data


def fitted(kind, formula, data, **options):
    import statsmodels.formula.api as smf

    model = getattr(smf, kind)(formula, data, **options)
    return model.fit(disp=0) if kind in ("logit", "probit", "poisson", "mnlogit") else model.fit()


def assert_reads(svg, data, names, result, truth):
    found, truth = read(svg, {name: data[name].tolist() for name in names}, result), np.asarray(truth)
    on_scale = np.isfinite(found)
    assert on_scale[(truth > 0.003) & (truth < 0.997) | (truth > 1)].mean() > 0.99
    assert found[on_scale] == pytest.approx(truth[on_scale], rel=0.005, abs=3e-4)


@pytest.mark.parametrize(
    ("kind", "formula", "names", "result"),
    [
        ("logit", "had ~ age + C(occupation) + faith + np.log(educ)", "age occupation faith educ", "p"),
        (
            "probit",
            "had ~ center(age) + I(yrs_married**2) + yrs_married + C(rate_marriage, Sum)",
            "age yrs_married rate_marriage",
            "p",
        ),
        (
            "logit",
            "had ~ bs(age, df=4) + cr(yrs_married, df=3, constraints='center') + faith",
            "age yrs_married faith",
            "p",
        ),
        (
            "ols",
            "educ ~ age + C(occupation, Treatment(3.0)) + standardize(children)",
            "age occupation children",
            "educ",
        ),
        ("poisson", "children ~ age + faith - 1", "age faith", "children"),
    ],
)
def test_statsmodels_with_transforms_splines_and_categories(svg_of, kind, formula, names, result):
    data = affairs()
    model = fitted(kind, formula, data)
    assert_reads(svg_of(abaque.from_model(model, data)), data, names.split(), result, model.predict(data))


@pytest.mark.parametrize("link", ["Log", "InversePower", "Identity"])
def test_a_generalised_linear_model_keeps_its_link(svg_of, link):
    import statsmodels.api as sm

    data = shipped("scotland")
    family = sm.families.Gamma(getattr(sm.families.links, link)())
    model = sm.GLM(data["YES"], sm.add_constant(data[["UNEMPF", "MOR", "ACT"]]), family).fit()
    assert_reads(svg_of(abaque.from_model(model, data)), data, ["UNEMPF", "MOR", "ACT"], "YES", model.fittedvalues)


def test_a_predictor_that_interacts_with_a_choice_has_a_row_for_each_level(svg_of):
    data = affairs()
    model = fitted("logit", "had ~ faith * age + educ", data)
    svg = svg_of(abaque.from_model(model, data))
    rows = [place(svg, "age", data["age"].tolist(), stem) for stem in ("tick", "branch2")]
    totals = points_at(svg, np.where(data["faith"] == "strong", *rows)) + points_at(
        svg, place(svg, "educ", data["educ"].tolist())
    )
    assert result_at(svg, "p", totals) == pytest.approx(model.predict(data).to_numpy(), rel=0.005)


@pytest.mark.parametrize(
    "formula",
    [
        "had ~ faith * C(occupation) + age",
        "had ~ faith * C(religious > 1) * age",
        "had ~ I(educ > 13) + np.maximum(age - 30, 0)",
    ],
)
def test_any_sum_is_solved_as_the_model_predicts(formula):
    data = affairs().assign(
        educ=lambda frame: frame["educ"] + np.linspace(0, 0.9, len(frame)),
        religious=lambda frame: frame["children"] // 2,
    )
    model = fitted("logit", formula, data)
    chart = abaque.from_model(model, data)
    names = [name for name in data if name in formula.partition("~")[2]]
    assert chart.solve(**{name: data[name] for name in names})["p"] == pytest.approx(
        model.predict(data).to_numpy(), abs=3e-4
    )
    assert chart.check().faults == ()


def test_a_pipeline_that_scales_and_encodes(svg_of):
    from sklearn.compose import make_column_transformer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import OneHotEncoder, StandardScaler

    data = affairs()
    columns = data[["age", "educ", "faith", "occupation", "children"]]
    encoder = OneHotEncoder(handle_unknown="ignore")
    steps = make_column_transformer((StandardScaler(), ["age", "educ"]), (encoder, ["faith", "occupation"]))
    model = make_pipeline(steps, LogisticRegression()).fit(columns, data["had"])
    svg = svg_of(abaque.from_model(model, data))
    assert_reads(svg, data, ["age", "educ", "faith", "occupation"], "p", model.predict_proba(columns)[:, 1])
    assert len(svg.valued("tick-occupation")) == 6
    assert svg.valued("tick-children") == {}


def test_a_linear_model_of_a_bare_array(svg_of):
    from sklearn.datasets import load_diabetes
    from sklearn.linear_model import Ridge

    columns, target = load_diabetes(return_X_y=True, scaled=False)
    model = Ridge().fit(columns, target)
    data = {f"x{k}": column for k, column in enumerate(columns.T)}
    assert_reads(svg_of(abaque.from_model(model, columns)), data, data, "y", model.predict(columns))


def test_fifteen_predictors_under_the_names_of_their_columns(svg_of):
    from sklearn.datasets import load_breast_cancer
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler

    columns, target = load_breast_cancer(return_X_y=True, as_frame=True)
    columns = columns.iloc[:, :15]
    model = make_pipeline(StandardScaler(), LogisticRegression(C=0.1)).fit(columns, target)
    chart = abaque.from_model(model, columns)
    truth = model.predict_proba(columns)[:, 1]
    assert chart.solve(**columns.iloc[40])["p"] == pytest.approx(truth[40], rel=1e-4)
    assert chart.check().faults == ()
    assert_reads(svg_of(chart), columns, columns, "p", truth)


@pytest.mark.parametrize(
    ("formula", "names"),
    [(None, "fin age race wexp mar paro prio"), ("fin + bs(age, df=4) + C(race) + prio", "fin age race prio")],
)
def test_a_cox_model_gives_survival_at_each_time(svg_of, formula, names):
    from lifelines import CoxPHFitter
    from lifelines.datasets import load_rossi

    data = load_rossi()
    model = CoxPHFitter().fit(data, "week", "arrest", formula=formula)
    svg = svg_of(abaque.from_model(model, data, times=[12.5, 52]), size="170x100mm")
    for name, time in (("S_12_5", 12.5), ("S_52", 52)):
        assert_reads(svg, data, names.split(), name, model.predict_survival_function(data, times=[time]).iloc[0])
    assert svg.scale("prio").feet[0, 0] < svg.scale("prio").feet[-1, 0]  # points count the risk


def test_the_saved_file_redraws_without_the_model_and_holds_no_row(tmp_path, run):
    from lifelines import CoxPHFitter
    from lifelines.datasets import load_lung

    data = load_lung()[["time", "status", "age", "sex", "ph.ecog", "wt.loss"]]  # with gaps
    model = CoxPHFitter().fit(data.dropna(), "time", "status")
    chart = abaque.from_model(model, data, times=365)
    chart.save("model.toml")
    chart.save("one.svg")
    assert run("draw", "model.toml", "-o", "two.svg").status == 0
    assert (tmp_path / "one.svg").read_bytes() == (tmp_path / "two.svg").read_bytes()
    file = tomllib.loads((tmp_path / "model.toml").read_text("utf-8"))
    assert file.keys() & {"measurements", "examples"} == set()
    assert sum(file["variables"]["age"]["frequencies"][0]["counts"]) == 213
    truth = model.predict_survival_function(data.iloc[[1]], times=[365]).iloc[0, 0]
    assert f"S_365 = {truth:.4g}" in run("solve", "model.toml", "age=68", "sex=1", "ph.ecog=0", "wt.loss=15").out


def test_what_cannot_be_a_points_chart_is_refused_with_its_cause():
    import statsmodels.api as sm
    from lifelines import CoxPHFitter, KaplanMeierFitter, WeibullAFTFitter
    from lifelines.datasets import load_rossi
    from sklearn.ensemble import RandomForestClassifier
    from sklearn.linear_model import LogisticRegression

    data, rossi = affairs(), load_rossi()
    columns = data[["age", "educ"]]
    cox = CoxPHFitter().fit(rossi, "week", "arrest")
    by_stratum = CoxPHFitter().fit(rossi, "week", "arrest", strata=["fin", "wexp"])
    inflated = sm.ZeroInflatedPoisson.from_formula("prio ~ age", rossi, exog_infl=rossi[["fin"]]).fit(disp=0)
    wide = data.assign(age=np.linspace(15, 45, len(data)), educ=np.random.default_rng(0).uniform(8, 20, len(data)))

    class Sinh(sm.families.links.Link):
        __call__, inverse = staticmethod(np.arcsinh), staticmethod(np.sinh)

        def deriv(self, mean):
            return 1 / np.hypot(1, mean)

    by_sinh = sm.families.Gaussian(Sinh(), check_link=False)
    refused = {
        "RandomForestClassifier is no sum": (RandomForestClassifier(3).fit(columns, data["had"]), data),
        r"several classes \(6\)": (LogisticRegression().fit(columns, data["occupation"]), data),
        r"several classes \(4\)": (fitted("mnlogit", "religious ~ age", data), data),
        "three continuous predictors act together": (fitted("ols", "had ~ age * educ * yrs_married", data), data),
        "interact otherwise than by a few products": (fitted("ols", "had ~ np.maximum(age, 2 * educ)", wide), wide),
        "one sum for the zeros and another": (inflated, rossi),
        "its shape has predictors too": (WeibullAFTFitter().fit(rossi, "week", "arrest", ancillary=True), rossi),
        "not KaplanMeierFitter": (KaplanMeierFitter().fit(rossi["week"]), rossi),
        "by no link that abaque knows": (fitted("glm", "affairs ~ rate_marriage + age", data, family=by_sinh), data),
        "misses its predictions": (fitted("ols", "had ~ I((age - age.mean())**2) + educ", data), data),
        "not fitted": (LogisticRegression(), data),
        "needs 'educ'": (LogisticRegression().fit(columns, data["had"]), data[["age"]]),
        "past the limit of 12 results": (by_stratum, rossi, [10, 20, 30, 40]),
        "no event comes before 0.5": (by_stratum, rossi, [0.5]),
        "longest follow-up, 52": (cox, rossi, [365]),
        "needs 'prio'": (cox, rossi.drop(columns="prio"), [20]),
        "only a Cox model": (fitted("ols", "had ~ age", data), data, [1]),
        "not a str": ("model", data),
        "not a list": (cox, [1, 2]),
    }
    for cause, arguments in refused.items():
        with pytest.raises(ChartError, match=cause):
            abaque.from_model(*arguments)
