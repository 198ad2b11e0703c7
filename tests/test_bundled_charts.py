from itertools import combinations

import numpy as np
import psychrolib
import pytest
import shapely
import shapely.affinity
from fluids.friction import Colebrook

import abaque
from abaque.files.disk import read_toml
from abaque.spec.catalogue import bundled_charts
from support.papers import THREE
from support.svg_reader import Svg

FILES = {name: read_toml(path) for name, path in bundled_charts().items()}
CLASSICS = ["moody", "psychrometric", "fagan", "bmi", "sample-size", "crosswind", "reactance"]
EXAMPLES = [(name, example) for name, file in FILES.items() for example in file["examples"]]


@pytest.mark.filterwarnings("ignore:there are 2 solutions")
@pytest.mark.parametrize(("name", "example"), EXAMPLES, ids=[name for name, _ in EXAMPLES])
def test_each_worked_example_is_reproduced(name, example):
    assert example["exact"]
    solutions = abaque.load(name).solve(**example["given"]).solutions
    exact = pytest.approx(example["exact"], rel=0.002)
    (solution,) = [s for s in solutions if {key: s[key] for key in example["exact"]} == exact]
    for key, printed in example.get("printed", {}).items():
        assert solution[key] == pytest.approx(printed, rel=example["gap"] / 100)


@pytest.mark.parametrize("name", FILES)
def test_every_text_is_in_three_languages(name):
    def texts(node):
        if isinstance(node, dict) and "en" in node:
            yield node
        elif isinstance(node, dict | list):
            for child in node.values() if isinstance(node, dict) else node:
                yield from texts(child)

    found = list(texts(FILES[name]))
    assert FILES[name]["title"] in found
    assert all(text.keys() == {"en", "fr", "de"} for text in found)


def test_pellis_beta_stays_near_darcys_law_between_its_entries():
    d = np.array([7.0, 20, 50])
    assert abaque.load("pellis-1875").solve(D=d, J=1)["Q"] / d**2.5 == pytest.approx(
        [0.4079, 0.4487, 0.4648], rel=0.0015
    )


def test_pellis_diameter_is_found_without_trial_and_error():
    found = abaque.load("pellis-1875").solve(Q=425, J=np.array([2, 5, 10, 20, 50]))
    assert found["D"] == pytest.approx([13.63, 11.42, 10.00, 8.76, 7.35], rel=0.002)


def test_pellis_knows_the_once():
    assert abaque.load("pellis-1875").solve(Q="1 once", J=10)["Q"] == pytest.approx(6.48)


@pytest.mark.parametrize("name", THREE)
@pytest.mark.parametrize(
    "options",
    [
        {"paper": "A3"},
        {"lang": "fr"},
        {"paper": "A5", "lang": "de"},
        {"paper": "letter", "style": "engraving"},
        {"size": "120x90mm", "style": "black"},
    ],
    ids=str,
)
@pytest.mark.sample(2)
def test_the_three_abaques_have_no_fault_on_any_page(name, options):
    report = abaque.load(name).check(**options)
    assert report.faults == ()
    assert report.method == "logarithmic"
    assert all("a careful reader" in warning and options.get("paper") == "A5" for warning in report.warnings)


WITHOUT_NOMOGRAM = ("quadratic", "hazen-williams-concrete", "moody", "psychrometric", "crosswind", "smith")
OTHERS = [(name, None) for name in FILES if name not in THREE]


@pytest.mark.parametrize(("name", "kind"), [*OTHERS, *((name, "alignment") for name in THREE)])
@pytest.mark.parametrize(
    "options", [{}, pytest.param({"paper": "A5", "lang": "de"}, marks=pytest.mark.sweep)], ids=["A4", "A5"]
)
@pytest.mark.sample(3)
def test_every_other_chart_has_no_fault(name, kind, options):
    report = abaque.load(name).check(kind=kind, **options)
    assert report.faults == ()
    assert report.kind == (kind or FILES[name]["chart"]["kind"])
    assert options or report.warnings == ()


@pytest.mark.sweep
@pytest.mark.parametrize("name", [name for name, _ in OTHERS if name not in WITHOUT_NOMOGRAM])
def test_each_chart_turns_into_its_dual(name):
    dual = {"grid": "alignment", "alignment": "grid", "strips": "grid"}[FILES[name]["chart"]["kind"]]
    report = abaque.load(name).check(kind=dual)
    assert report.kind in (dual, FILES[name]["chart"]["kind"] if name == "takeoff" else dual)
    assert report.faults == ()
    assert report.error_mm < 0.05


def test_flamant_gives_hubies_siphon_beyond_its_validity():
    with pytest.warns(abaque.ChartWarning):
        assert abaque.load("decombaz-1915").solve(D="2 m", J=0.4)["U"] == pytest.approx(1.019, rel=0.002)


def test_two_depths_carry_the_same_flow_and_neither_is_hidden():
    with pytest.warns(abaque.ChartWarning, match="2 solutions: h = .* or "):
        found = abaque.load("part-full").solve(Q=1.03)
    assert [solution["h"] for solution in found.solutions] == pytest.approx([0.850, 0.995], rel=0.002)


def test_flow_and_velocity_peak_before_the_conduit_is_full():
    h = np.linspace(0.5, 1, 2001)
    found = abaque.load("part-full").solve(h=h)
    assert h[[found["Q"].argmax(), found["U"].argmax()]] == pytest.approx([0.938, 0.813], abs=0.001)


@pytest.mark.parametrize(("Q", "D", "k"), [(25, 150, 0.1), (450, 800, 1), (2, 60, 0.01), (3000, 900, 2)])
def test_colebrook_agrees_with_fluids_whichever_is_unknown(Q, D, k):
    U = Q / 1000 / (np.pi / 4 * (D / 1000) ** 2)
    case = {"Q": Q, "D": D, "U": U, "J": Colebrook(U * D / 1000 / 1.31e-6, k / D) * U**2 / (2 * 9.81 * D) * 1e6}
    chart = abaque.load("colebrook").set(k=k)
    for pair in combinations(case, 2):
        found = chart.solve(**{name: case[name] for name in pair})
        assert {name: found[name] for name in case} == pytest.approx(case, rel=1e-6)


def test_the_moody_diagram_agrees_with_fluids_on_paper(svg_of):
    svg = svg_of("moody")
    across, up = svg.scale("Re"), svg.scale("f")
    for roughness, points in svg.valued("line-rr").items():
        Re = across.value(points[:, 0], 0)
        true = [64 / reynolds if reynolds < 2300 else Colebrook(reynolds, roughness) for reynolds in Re.tolist()]
        at_jump = np.isclose(Re, 2300, rtol=1e-3)
        assert np.abs(up.point(true)[:, 1] - points[:, 1])[~at_jump].max() < 0.05
        assert at_jump.sum() >= 2


@pytest.mark.parametrize(("T", "RH"), [(5, 80), (20, 50), (30, 90), (45, 20)])
@pytest.mark.sample(4)
def test_the_psychrometric_chart_agrees_with_psychrolib_whichever_is_unknown(T, RH):
    psychrolib.SetUnitSystem(psychrolib.SI)
    W, Twb, _, _, h, v, _ = psychrolib.CalcPsychrometricsFromRelHum(T, RH / 100, 101325)
    case = {"T": T, "RH": RH, "W": 1000 * W, "h": h / 1000, "Twb": Twb, "v": v}
    for pair in (pair for pair in combinations(case, 2) if pair != ("h", "Twb")):  # those lines are nearly parallel
        found = abaque.load("psychrometric").solve(**{name: case[name] for name in pair})
        assert {name: found[name] for name in case} == pytest.approx(case, rel=0.002, abs=0.02)


@pytest.fixture(scope="module")
def moist_air(tmp_path_factory):
    psychrolib.SetUnitSystem(psychrolib.SI)
    path = tmp_path_factory.mktemp("air") / "air.svg"
    abaque.load("psychrometric").save(path)
    return Svg(path)


def states_at(svg, points):
    """The dry bulb in °C and the humidity ratio in kg/kg at points of the psychrometric chart."""
    return zip(svg.scale("T").value(points[:, 0], 0), svg.scale("W").value(points[:, 1], 1) / 1000, strict=True)


def test_the_psychrometric_chart_has_a_true_line_for_every_degree_of_wet_bulb(moist_air):
    lines = moist_air.valued("line-Twb")
    assert set(range(-4, 35)) <= lines.keys()
    for wet_bulb in range(1, 35):  # below freezing psychrolib takes ice
        for T, W in states_at(moist_air, lines[wet_bulb]):
            assert psychrolib.GetHumRatioFromTWetBulb(max(T, wet_bulb), wet_bulb, 101325) == pytest.approx(W, abs=4e-5)


def test_the_psychrometric_chart_has_true_lines_of_volume(moist_air):
    lines = moist_air.valued("line-v")
    assert list(lines) == pytest.approx(np.arange(78, 96) / 100)
    for volume, points in lines.items():
        found = [psychrolib.GetMoistAirVolume(T, max(W, 0), 101325) for T, W in states_at(moist_air, points)]
        assert found == pytest.approx([volume] * len(found), abs=5e-5)


def test_enthalpy_stands_on_a_scale_along_the_saturation_curve(moist_air):
    scale = moist_air.scale("h", "edge")
    assert set(range(11, 106)) <= set(scale.values)
    for h, (T, W) in zip(scale.values, states_at(moist_air, scale.feet), strict=True):
        assert psychrolib.GetMoistAirEnthalpy(T, W) / 1000 == pytest.approx(h, abs=0.02)
        assert psychrolib.GetSatHumRatio(T, 101325) == pytest.approx(W, abs=3e-5)


def test_enthalpy_is_read_as_the_directions_say(moist_air):
    """From a point between two lines, in proportion between them to the scale."""
    scale = moist_air.scale("h", "edge")
    for T, W in [(45, 3), (25, 9.9), (12, 4), (48, 17)]:
        true = psychrolib.GetMoistAirEnthalpy(T, W / 1000) / 1000
        point = shapely.Point(moist_air.scale("T").point(T)[0], moist_air.scale("W").point(W)[1])
        tens = 10 * int(true // 10)
        lines = [shapely.LineString(moist_air.points(f"line-h-{value}")) for value in (tens, tens + 10)]
        lines = [shapely.affinity.scale(line, 3, 3) for line in lines]  # as a ruler prolongs them
        below, above = shapely.distance(point, lines)
        to_below, to_above = (shapely.distance(shapely.points(scale.feet), line) for line in lines)
        between = (scale.values >= tens) & (scale.values <= tens + 10)
        found = np.interp(below / (below + above), (to_below / (to_below + to_above))[between], scale.values[between])
        assert found == pytest.approx(true, abs=0.1)


def test_moodys_roughness_is_numbered_at_the_right_edge(svg_of):
    svg = svg_of("moody")
    scale = svg.scale("rr", "edge")
    assert list(scale.values) == FILES["moody"]["variables"]["rr"]["values"][1:]  # the smooth line leaves below
    assert scale.feet[:, 0] == pytest.approx(svg.scale("Re").point(1e8)[0], abs=0.01)
    true = [Colebrook(1e8, roughness) for roughness in scale.values.tolist()]
    assert scale.feet[:, 1] == pytest.approx(svg.scale("f").point(true)[:, 1], abs=0.05)
    assert not svg.valued("far-f")


def test_the_smith_chart_is_round_with_true_circles_and_no_squared_paper(svg_of, tmp_path):
    svg = svg_of("smith")
    across, up = svg.scale("u"), svg.scale("v")
    assert np.ptp(across.feet[:, 0]) == pytest.approx(np.ptp(up.feet[:, 1]), abs=0.01)
    circles = {f"line-r-{r:g}": (r / (r + 1), 1 / (r + 1)) for r in (0, 0.2, 1, 5)}
    circles |= {f"line-x-{x:g}": (1 + 1j / x, 1 / abs(x)) for x in (-2, -0.4, 1, 5)}
    for id, (centre, radius) in circles.items():
        points = svg.points(id)
        reflection = across.value(points[:, 0], 0) + 1j * up.value(points[:, 1], 1)
        assert np.abs(reflection - centre) == pytest.approx(radius, abs=3e-4)
        assert np.abs(reflection).max() < 1.002
    assert "#d4d4d4" not in (tmp_path / "chart.svg").read_text(encoding="utf-8")  # the pen of the fine grid


def test_the_smith_chart_is_solved_from_the_reflection():
    impedance = np.array([0.1 - 4j, 1, 3 + 0.5j, 0.5 + 9j, 8 - 0.2j])
    reflection = (impedance - 1) / (impedance + 1)
    found = abaque.load("smith").solve(u=reflection.real, v=reflection.imag)
    assert found["r"] + 1j * found["x"] == pytest.approx(impedance, abs=1e-8)


def test_the_crosswind_chart_has_true_circles(svg_of):
    svg = svg_of("crosswind")
    for speed, points in svg.valued("line-V").items():
        radii = np.hypot(*(points - svg.points("tick-X-0")[0]).T)
        assert radii == pytest.approx(speed * svg.scale("X").length / 50, abs=0.05)


def test_the_sample_size_is_the_textbooks():
    """Lehr's rule and its kin: 2 (1.96 + z)² / d² in each group, which is 15.7 for 80 % and 21.0 for 90 %."""
    assert abaque.load("sample-size").solve(d=1, power=np.array([0.8, 0.9]))["N"] / 2 == pytest.approx(
        [15.7, 21], abs=0.02
    )


@pytest.mark.parametrize("name", [name for name, file in FILES.items() if file["field"] == "medicine"])
def test_a_medical_sheet_says_that_it_is_for_teaching(svg_of, name):
    assert "For teaching" in " ".join(svg_of(name, paper="A5").texts)


@pytest.mark.parametrize("name", CLASSICS)
@pytest.mark.sample(2)
def test_a_classic_holds_as_a_small_figure(name):
    report = abaque.load(name).check(size="120x90mm")
    others = [warning for warning in report.warnings if "mm long" not in warning]
    assert report.faults == ()
    assert all(name == "reactance" and "a careful reader" in warning for warning in others)  # it spans many decades
