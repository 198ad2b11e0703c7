"""In a real Chromium, found on the PATH."""

import pytest
from pypdf import PdfReader

import abaque
from support.pdf_reader import lengths, strokes

pytestmark = pytest.mark.filterwarnings("ignore::abaque.ChartWarning")


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a chart offline. No script may fail, and nothing may be fetched."""
    contexts, trouble = [], []

    def opened(chart, device=None, **options):
        chart.save(tmp_path / "chart.html", **options)
        contexts.append(browser.new_context(offline=True, **device or {"viewport": {"width": 1400, "height": 1000}}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
        page.goto((tmp_path / "chart.html").as_uri())
        return page

    yield opened
    for context in contexts:
        context.close()
    assert trouble == []


def shown(page):
    fields = page.locator("input[name]").all()
    return {
        f.get_attribute("name"): [float(part.replace(",", ".")) for part in f.input_value().split(";")] for f in fields
    }


def assert_true(page, chart, inputs):
    values = shown(page)
    solutions = chart.solve(**{name: values[name][0] for name in inputs}).solutions
    for name, found in values.items():
        assert sorted(found) == pytest.approx(sorted({solution[name] for solution in solutions}), rel=0.005)
    return values


def centre(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def drag_by(page, selector, dx, dy):
    x, y = centre(page, selector)
    drag(page, (x, y), (x + dx, y + dy))


def enter(page, **values):
    for name, value in values.items():
        page.locator(f'input[name="{name}"]').fill(str(value))
        page.keyboard.press("Enter")


@pytest.mark.parametrize(
    ("name", "kind", "inputs"),
    [
        ("decombaz-1915", "grid", "DJ"),
        ("pellis-1875", "grid", "DJ"),
        ("kutter", "grid", "RJ"),
        ("quadratic", "grid", "pq"),
        ("hazen-williams", "grid", "RJC"),
        ("part-full", "grid", "h"),
        ("loan", "alignment", "Arn"),
    ],
)
@pytest.mark.sample(3)
def test_dragging_the_point_reads_every_variable(opened, name, kind, inputs):
    chart = abaque.load(name)
    page = opened(chart, kind=kind)
    seen = [assert_true(page, chart, inputs)]
    for dx, dy in ((40, 25), (-90, 35)):
        drag_by(page, "#point-1", dx, dy)
        seen.append(assert_true(page, chart, inputs))
    assert seen[0] != seen[1] != seen[2]


@pytest.mark.sweep
def test_a_chart_in_stages_carries_its_numbers_from_box_to_box(opened):
    chart = abaque.load(
        "F = P*(1 + r)^n + C*((1 + r)^n - 1)/r", P="1000..100000", r="0.01..0.1", n="5..40", C="500..10000"
    )
    page = opened(chart)
    assert page.locator("#stage-3").count() == 1
    before = assert_true(page, chart, "PrnC")
    drag_by(page, "#handle-P", 15, -25)
    assert assert_true(page, chart, "PrnC")["F"] != before["F"]
    enter(page, P=10000, r=0.05, n=10, C=1000)
    assert shown(page)["F"] == pytest.approx([16289 + 12578], rel=0.005)


@pytest.mark.parametrize(
    ("equation", "options", "handles", "answer"),
    [
        ("y = (a + b)*c + d", {"kind": "strips"}, ["#handle-a", "#handle-b", "#handle-c", "#handle-d"], 22.5),
        ("y = a*b + c*d", {"kind": "strips"}, ["#handle-a", "#handle-c", "#handle-d"], 16),
        ("y = a*b + a^2/(c + d)", {"kind": "strips"}, ["#handle-a", "#handle-b"], 6 + 4 / 6.5),
        ("s = a + b; y = s*c*d", {"kind": "strips"}, ["#handle-a", "#handle-c"], 50),
        ("y = (a + b)*c*d", {"kind": "grid", "x": "a"}, ["#point-1", "#point-3"], 50),
        ("y = (a + b + c)*d", {"kind": "alignment"}, ["#handle-a", "#handle-d"], 22.5),
        ("y = (a + b)/(c + d)", {"kind": "alignment"}, ["#handle-b", "#handle-c"], 5 / 6.5),
    ],
)
@pytest.mark.sample(3)
def test_each_way_through_a_long_formula_is_dragged_and_typed(opened, equation, options, handles, answer):
    chart = abaque.load(equation, **dict.fromkeys("abcd", "1..5"))
    page = opened(chart, **options)
    assert page.locator("#stage-1").count() == 0
    seen = [assert_true(page, chart, "abcd")]
    for handle in handles:
        drag_by(page, handle, 12, -12)
        seen.append(assert_true(page, chart, "abcd"))
        assert seen[-1] != seen[-2]
    enter(page, a=2, b=3, c=4, d=2.5)
    assert shown(page)["y"] == pytest.approx([answer], rel=0.005)


def test_the_point_reads_the_printed_ticks_under_it(opened):
    page = opened(abaque.load("eternit-1938"))
    drag(page, centre(page, "#point-1"), (centre(page, "#tick-Q-6")[0], centre(page, "#tick-J-7")[1]))
    assert [shown(page)[name][0] for name in "QJD"] == pytest.approx([6, 7, 97.2], rel=0.015)  # to a pixel


@pytest.mark.parametrize(
    ("name", "inputs", "handles"),
    [
        ("hazen-williams", "RJC", ["R", "J", "C", "U", "pivot-1"]),
        ("lens", "uv", "uvf"),
        ("colebrook", "DJ", "DQ"),
        ("ohm", "IR", "PU"),
    ],
)
@pytest.mark.sample(3)
def test_dragging_the_ruler_by_any_of_its_points_reads_true(opened, name, inputs, handles):
    chart = abaque.load(name)
    page = opened(chart, kind="alignment")
    last = assert_true(page, chart, inputs)
    for handle in handles:
        drag_by(page, f"#handle-{handle}", 3, -22)
        values = assert_true(page, chart, inputs)
        assert values[handle] != last[handle] if handle in values else values != last
        last = values
    ends = [centre(page, f"#handle-{name}") for name in inputs[:2]]
    grip = [0.8 * a + 0.2 * b for a, b in zip(*ends, strict=True)]
    drag(page, grip, (grip[0], grip[1] + 40))
    assert all(values[name] != assert_true(page, chart, inputs)[name] for name in inputs[:2])


@pytest.mark.parametrize("kind", ["grid", "alignment"])
@pytest.mark.sample(3)
def test_values_can_be_typed_and_the_last_two_stay(opened, kind):
    page = opened(abaque.load("decombaz-1915"), kind=kind, lang="fr")
    enter(page, Q="35", U="2,0")
    assert [shown(page)[name][0] for name in "QUJD"] == pytest.approx([35, 2, 33.35, 14.93], rel=0.005)
    enter(page, D="500")
    assert "pas sur l’abaque" in page.locator("#status").inner_text()
    enter(page, D="abc")
    assert "nombre" in page.locator("#status").inner_text()


def test_a_diameter_can_be_typed_where_the_scale_is_in_radius(opened):
    page = opened(abaque.load("hazen-williams"))
    enter(page, D=2, J=0.4, C=130)
    assert shown(page)["U"] == pytest.approx([1.044], rel=0.005)


def test_the_keyboard_moves_the_point_from_the_mark(opened):
    chart = abaque.load("decombaz-1915")
    page = opened(chart.mark(Q=35, J=4))
    assert shown(page)["D"] == pytest.approx([23.33], rel=0.001)
    page.keyboard.press("Tab")
    page.keyboard.press("Shift+ArrowRight")
    values = assert_true(page, chart, "DJ")
    assert values["D"][0] == pytest.approx(23.33 * 100**0.05, rel=0.001)
    assert values["J"][0] == pytest.approx(4, rel=0.001)


def test_the_slider_bends_the_lines_back_and_the_point_still_reads_true(opened):
    chart = abaque.load("lalanne")
    page = opened(chart.mark(x=5.5, y=5.5))
    page.locator("#morph").fill("0")
    assert centre(page, "#point-1")[0] == pytest.approx(
        (centre(page, "#tick-x-1")[0] + centre(page, "#tick-x-10")[0]) / 2, abs=1.5
    )
    bulge = """line => { const [a, m, b] = [0, 0.5, 1].map(t => line.getPointAtLength(t * line.getTotalLength()));
        return Math.hypot(m.x - (a.x + b.x) / 2, m.y - (a.y + b.y) / 2) }"""
    middle = page.locator("#morphed .line").nth(page.locator("#morphed .line").count() // 2)
    assert middle.evaluate(bulge) > 20
    drag_by(page, "#point-1", -60, 40)
    assert_true(page, chart, "xy")
    page.locator("#morph").fill("99")
    assert middle.evaluate(bulge) < 1.5


def test_a_title_holding_a_closing_script_tag_stays_text(opened):
    title = "</script><script>document.title = 'x'</script> {{script}} & <b>"
    variables = {"x": {"range": [1, 5], "name": title, "unit": "<i>"}, "y": {"range": [1, 5]}}
    page = opened(abaque.load({"title": title, "equations": ["z = x * y"], "variables": variables}))
    assert page.title() == title
    assert page.locator("script").count() == 2
    assert page.locator("label").first.inner_text().startswith(title)
    assert title in page.locator("#sheet text").all_text_contents()


def test_it_fits_a_phone_and_answers_a_tap(opened):
    chart = abaque.load("eternit-1938")
    page = opened(chart, {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.touchscreen.tap(centre(page, "#tick-Q-100")[0], centre(page, "#tick-J-50")[1])
    assert assert_true(page, chart, "QJ")["Q"] == pytest.approx([100], rel=0.05)


def test_it_prints_on_one_page_true_to_scale(opened, tmp_path):
    opened(abaque.load("lens")).pdf(path=tmp_path / "printed.pdf", prefer_css_page_size=True)
    (page,) = PdfReader(tmp_path / "printed.pdf").pages
    assert min(abs(lengths(strokes(page)) - 100)) < 0.05


@pytest.mark.parametrize("kind", ["grid", "alignment"])
def test_a_choice_is_picked_by_name_and_a_count_stays_whole(opened, kind):
    variables = {"n": {"range": [1, 12], "whole": True}, "k": {"choices": {"low": 2, "mid": 3, "high": 5}}}
    page = opened(abaque.load({"equations": "z = n * k", "variables": variables}), kind=kind)
    page.select_option("select", "high")
    enter(page, n=7)
    assert shown(page)["z"] == pytest.approx([35], rel=0.005)
    page.locator("#point-1" if kind == "grid" else "#handle-n").focus()
    page.keyboard.press("ArrowRight")
    (n,), (z,) = shown(page).values()
    assert abs(n - 7) == 1
    assert z == pytest.approx(5 * n, rel=0.005)
    assert page.input_value("select") == "high"


def test_a_points_chart_has_a_handle_on_each_row(opened):
    variables = {"a": {"range": [0, 10]}, "b": {"range": [1, 9]}, "k": {"choices": {"no": 0, "yes": 1}}}
    chart = abaque.load({"equations": "y = (a - 4)^2 + if(k == yes, 2, 1) * b + 5", "variables": variables})
    page = opened(chart, kind="points")
    page.select_option("select", "yes")
    enter(page, a=1, b=3)
    assert shown(page)["y"] == pytest.approx([20], rel=0.002)
    drag_by(page, "#handle-a", -40, 0)
    page.locator("#handle-b").focus()
    page.keyboard.press("Shift+ArrowRight")
    (a,), (b,), (y,) = shown(page).values()
    assert 1 < a < 4
    assert b > 3
    assert y == pytest.approx((a - 4) ** 2 + 2 * b + 5, rel=0.002)


def test_a_score_and_rows_at_listed_values_read_true_on_the_page(opened):
    score = abaque.load("y = if(x < 6, -2, 3) + if(z < 1, 0, 1)", x="0..50", z="0..3")
    variables = {"x": {"range": [0, 10]}, "z": {"values": [1, 2, 4]}, "c": {"range": [0, 16]}}
    listed = abaque.load({"equations": "y = x * z^2 + c", "variables": variables})
    for chart, inputs in ((score, "xz"), (listed, "xzc")):
        page = opened(chart, kind="points")
        for dx in (600, -900):
            drag_by(page, "#handle-x", dx / 2, 0)
            assert_true(page, chart, inputs)


def test_steps_are_typed_and_dragged_on_a_points_chart(opened):
    page = opened(abaque.load("y = if(x < 6, 0, if(x < 10, 1, 2)) + z", x="0..50", z="0..3"), kind="points")
    for x, level in [(5.9, 0), (10, 2), (6, 1)]:
        enter(page, x=x, z=1)
        assert shown(page)["y"] == pytest.approx([level + 1], rel=0.002)
    page.locator("#handle-x").focus()
    page.keyboard.press("ArrowLeft")
    assert shown(page)["x"][0] < 6
    drag_by(page, "#handle-x", 600, 0)
    assert shown(page)["y"] == pytest.approx([3], rel=0.002)


@pytest.mark.parametrize("kind", ["slide", "disc"])
def test_a_slide_is_pulled_and_a_disc_turned(opened, kind):
    chart = abaque.load("hazen-williams")
    page = opened(chart, kind=kind)
    enter(page, D=0.6, J=5, C=100)
    first = assert_true(page, chart, "RJC")
    assert first["U"] == pytest.approx([0.85 * 100 * 0.15**0.63 * 0.005**0.54], rel=0.002)
    # The marked values face each other on the screen: U = 1 for R = 0.1, C = 100 and this J.
    enter(page, R=0.1, J=1000 * (1 / 85 / 0.1**0.63) ** (1 / 0.54))
    feet = page.evaluate(
        """(ids) => ids.map((id) => {
            const path = document.getElementById(id).firstElementChild;
            const { x, y } = path.getPointAtLength(0).matrixTransform(path.getScreenCTM());
            return [x, y];
        })""",
        ["tick-R-0.1", "tick-C-100", "tick-U-1"],
    )
    assert min(abs(complex(*feet[1]) - complex(*feet[k])) for k in (0, 2)) < 0.5
    before = shown(page)
    drag_by(page, "#handle-part-1", -14, 14)
    dragged = assert_true(page, chart, "RJC")
    page.locator("#handle-part-1").focus()
    page.keyboard.press("ArrowRight")
    assert before["U"] != dragged["U"] != assert_true(page, chart, "RJC")["U"]


def test_a_finger_pulls_the_slide(opened):
    chart = abaque.load("hazen-williams")
    page = opened(
        chart, {"viewport": {"width": 700, "height": 900}, "has_touch": True, "is_mobile": True}, kind="slide"
    )
    before, (x, y), screen = shown(page), centre(page, "#grip-1"), page.context.new_cdp_session(page)
    for kind, points in (("Start", [x - 150]), ("Move", [x - 140]), ("Move", [x - 120]), ("End", [])):
        screen.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [{"x": at, "y": y} for at in points]}
        )
    assert assert_true(page, chart, "RJC")["U"][0] > 1.1 * before["U"][0]


def test_a_wide_screen_has_sliders_and_a_lens_that_follows_the_pointer(opened):
    chart = abaque.load("lalanne")
    page = opened(chart, {"viewport": {"width": 1900, "height": 1000}})
    page.locator(".field:has([name=x]) input[type=range]").fill("1")
    assert assert_true(page, chart, ["x", "y"])["x"] == [10]
    sheet = page.locator("#sheet").bounding_box()
    page.mouse.move(sheet["x"] + sheet["width"] / 2, sheet["y"] + sheet["height"] / 3)
    left, top, width, height = map(float, page.locator("#lens").get_attribute("viewBox").split())
    assert left + width / 2 == pytest.approx(210 / 2, abs=0.5)
    assert top + height / 2 == pytest.approx(297 / 3, abs=0.5)
    assert page.locator("#lens").bounding_box()["width"] > 900


def test_dragging_the_first_of_turning_panels_keeps_the_later_inputs(opened):
    chart = abaque.load("gas-valve")
    page, inputs = opened(chart), ["T", "rho", "p2", "dp", "Q"]
    before = assert_true(page, chart, inputs)
    drag_by(page, "#point-1", 15, 0)
    after = assert_true(page, chart, inputs)
    assert after["T"] != before["T"]
    for name in inputs[2:]:
        assert after[name] == pytest.approx(before[name], rel=0.002)
