"""Formulas as people copy them: from LaTeX, a spreadsheet, a program or a book."""

import shlex
from math import atan2, cos, e, exp, log, log10, pi, sin, sqrt
from pathlib import Path

import pytest
from scipy import stats

import abaque
from abaque import ChartError

PENDULUM = 2 * pi * sqrt(2 / 9.81)
DARCY = r"\Delta p = f_D \cdot \frac{L}{D} \cdot \frac{\rho v^2}{2}"
CASES = r"y = \begin{cases} x^2, & \text{if } x < 0 \\ 3x, & %s \end{cases}"
READ = [
    # LaTeX
    (r"T = 2\pi\sqrt{\frac{L}{g}}", "L=2 g=9.81", "T", PENDULUM),
    (r"$T = 2\pi\sqrt{\dfrac{L}{g}}$.", "L=2 g=9.81", "T", PENDULUM),
    (r"\[ T \approx 2\pi\sqrt{L \over g} \]", "L=2 g=9.81", "T", PENDULUM),
    (r"T = 2 π L g {\displaystyle T=2\pi {\sqrt {\frac {L}{g}}},}", "L=2 g=9.81", "T", PENDULUM),
    (r"T = 2\\pi\\sqrt{\\frac{L}{g}}", "L=2 g=9.81", "T", PENDULUM),
    (r"E = mc^2 \qquad (3)", "m=2 c=3", "E", 18),
    (r"v={\frac {V_{\max }[S]}{K_{\rm {m}}+[S]}}", "V_max=6 S=2 K_m=1", "v", 4),
    (r"t_{1/2}={\frac {\ln(2)}{k^*}}", "k_star=2", "t_half", log(2) / 2),
    (DARCY, "f_D=0.02 L=100 D=0.1 rho=1000 v=2", "Δp", 40_000),
    (DARCY, "fD=0.02 L=100m D=100mm ρ=1000kg/m3 v=2m/s dp=kPa", "dp", 40),
    (r"A = P\left(1 + \frac{r}{n}\right)^{nt}", "P=100 r=0.06 n=12 t=2", "A", 100 * 1.005**24),
    (r"A = P\left(1 + \frac{r}{n}\right)^{nt}", "A=100 r=0.06 n=12 t=2", "P", 100 / 1.005**24),
    (r"\mathrm {BMI} ={\frac {{\text{mass}}_{\text{kg}}}{h^{2}}}", "mass_kg=80 h=2", "BMI", 20),
    (r"Re = \frac{\rho v D}{\mu}", "rho=2 v=3 D=4 mu=6", "Re", 4),
    (r"f = \frac{64}{Re}", "f=0.032", "Re", 2000),
    (r"v=v_{\text{e}}\ln {\frac {m_{0}}{m_{f}}}", "v_e=3 m0=10 m_f=2", "v", 3 * log(5)),
    (r"R={\frac {v^{2}\sin 2\theta }{g}}", "v=10m/s θ=15deg g=10m/s2 R=m", "R", 5),
    (r"y = \sin^2\theta + \tan^{-1} x + \log_{10} b + \log_b 1000", "theta=1 x=1 b=10", "y", sin(1) ** 2 + pi / 4 + 4),
    (r"y = A\cos \omega t", "A=2 omega=3 t=4", "y", 2 * cos(12)),
    (r"y = \sqrt[n]{x} + \left| a - |x| \right| + ||a| - x|", "x=16 n=4 a=-1", "y", 34),
    (r"f(x) = \tfrac12 e^{-\lambda x^2}", "x=2 lambda=0.25", "f", 0.5 / e),
    (r"\dot{Q} = \dot m c_p \Delta T", "mdot=2 cp=3 Delta_T=4", "Q_dot", 24),
    (r"y = 6.67 \times 10^{-11} x + 0{,}85 z + 1\,000", "x=1e11 z=2", "y", 1008.37),
    (CASES % r"x \geq 0", "x=-2", "y", 4),
    (CASES % r"\text{otherwise}", "x=2", "y", 6),
    (r"\begin{aligned} a &= b + 1 \\ &\quad + c \\ y &= a^2 \end{aligned}", "b=1 c=2", "y", 16),
    # Spreadsheets
    ("=POWER($B$2;2)*PI()/4", "B2=3", "y", 9 * pi / 4),
    ("=POWER($B$2;2)*PI()/4", "B2=3m C2=m2", "C2", 9 * pi / 4),
    ("IF(A2>10;A2*0,9;A2)", "A2=20", "y", 18),
    ("z = IF(A2>=10;A2*0,9;A2)", "A2=20", "z", 18),
    ("A2*(1+5%)", "A2=200", "y", 210),
    ("=-A2^2", "A2=3", "y", 9),
    ("z = =1-A2^2", "A2=3", "z", -8),
    ("y = -A2^2", "A2=3", "y", -9),
    ("=A2^B2^C2", "A2=2 B2=3 C2=2", "y", 64),
    ("=ATAN2(A2,B2)", "A2=1 B2=2", "y", atan2(2, 1)),
    ("=LOG(A2)+LOG(A2;2)", "A2=8", "y", log10(8) + 3),
    ("=WENN(UND(A2>1;B2<2,5);WURZEL(A2);0)", "A2=9 B2=2.4", "y", 3),
    ("=AVERAGE(A1:B2)*Rates!$C$1+(A1>0)*[@[Unit price]]%", "A1=1 B1=2 A2=3 B2=6 Rates_C1=2 Unit_price=50", "y", 6.5),
    ("=TINV(A2,10)", "A2=0.05", "y", stats.t.ppf(0.975, 10)),
    # Programs
    ("y = a.*x.^2 ./ b;", "a=2 x=3 b=4", "y", 4.5),
    ("y = a.*log(x); % natural", "a=2 x=3", "y", 2 * log(3)),
    ("y = sind(a) + acosd(0.5)", "a=30", "y", 60.5),
    ("y = sind(a)", "a=30deg", "y", 0.5),
    ("y = np.sin(np.deg2rad(a))  # a = angle; in degrees", "a=30", "y", 0.5),
    ("y = np.where((x > 1) & (x < 2) | (x > 5), 1, 0) + x", "x=6", "y", 7),
    ("a = 2*x\ny = a +\n 1", "x=3", "y", 7),
    # Books
    ("E = ½mv²", "m=2 v=3", "E", 9),
    ("𝐹 = 𝑚𝑎", "m=2 a=3", "F", 6),
    ("PV = nRT", "P=2 n=3 R=4 T=5", "V", 30),
    ("A = πr²", "A=12 r=0..5", "r", sqrt(12 / pi)),
    ("P = U I cos φ", "U=230V I=2A φ=60deg P=W", "P", 230),
    ("P = UIcosφ", "U=230 I=2 phi=1", "P", 460 * cos(1)),
    ("s = v₀t + 1½", "v0=2 t=3", "s", 7.5),
    ("y = (1+r)ⁿ e⁻ᵏᵗ", "r=1 n=3 k=1 t=2", "y", 8 * exp(-2)),
    ("y = sin²x + log₁₀z + ∛z + 2|x| + sin 30°", "x=-1 z=1000", "y", sin(1) ** 2 + 15.5),
    ("y = P*(1 + r + 2%)", "P=100 r=5%", "y", 107),
    ("y = r + 2%", "r=5% y=%", "y", 7),
    # Commas
    ("v = 0,85*C*R^0,63", "C=100 R=2", "v", 85 * 2**0.63),
    ("y = 0,5*max(x, 3) + 1,125", "x=4", "y", 3.125),
    ("y = pow(x, 0,5) + min(2,5*x) + if(x>1,5,2)", "x=4", "y", 9),
    ("y = 1,050.75*x + log(x+6,10)", "x=4", "y", 4204),
]


@pytest.mark.parametrize(("formula", "knowns", "name", "expected"), READ)
def test_a_copied_formula_has_its_value(solved, formula, knowns, name, expected):
    assert solved(f"{shlex.quote(formula)} {knowns}")["values"][name] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("formula", "readings"),
    [
        ("y = log(2,5*x)", r"log\(2\.5\*x\) or log\(2, 5\*x\)"),
        ("=LOG(2,5*A2)", r"LOG\(2\.5\*A2\) or LOG\(2, 5\*A2\)"),
        ("y = max(x,0,5)", r"max\(x,0\.5\) or max\(x,0, 5\)"),
        ("E = m*c^2     (3)", r"numbers the equation, or write \*"),
        ("y = 1,500*x", r"1500 or 1\.500"),
        ("y = 1.500*x + 0,5", "1500 or 1,500"),
        ("y = sin x/2", r"sin\(a/b\) or sin\(a\)/b"),
        ("y = cos x z", r"cos\(a\*b\) or cos\(a\)\*b"),
        (r"y = \ln 2\, t", r"ln\(a\*b\) or ln\(a\)\*b"),
        (r"y = \sin\frac12\theta", r"sin\(\(1/2\)\*theta\) or sin\(1/2\)\*theta"),
        (r"y = x/2\pi", r"1/\(2\*x\) or \(1/2\)\*x"),
        (r"y = 2\frac{1}{2} x", r"2 \+ \(1/2\) or 2\*\(1/2\)"),
        (r"y = \log x", "ln or log10"),
        (r"y = a \pm b", r"with \+ or the one with -"),
        ("y = -$A$2^2", r"\(-a\)\^b, and a book -\(a\^b\)"),
        ("y = ATAN2(A2;B2)", r"ATAN2\(x, y\), and a book atan2\(y, x\)"),
        ("y = a.^b.^c", r"\(a\^b\)\^c, as MATLAB reads it, or a\^\(b\^c\)"),
    ],
)
def test_what_can_be_read_two_ways_names_both(formula, readings):
    with pytest.raises(ChartError, match=readings):
        abaque.load(formula)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (r"y = \input{secrets} x", r"\\input has no meaning"),
        (r"v = \frac{dx}{dt}", "derivative"),
        (r"y = \frac{a}{b", "do not pair up"),
        (r"y = 9.81\,\text{m/s}^2 t", "looks like a unit"),
        (CASES % "x > 1", "may not cover every value"),
        ("y = \frac{a}{b}", "lost a backslash"),
        ("y = " + r"\sqrt{" * 900 + "x" + "}" * 900, "deeper than the limit"),
        ("=A2+#REF!", "mend it in the spreadsheet"),
        ("=A1:A3*2", "range A1:A3"),
        ("y = x % 2", "per cent"),
        ("y = sin(x + 30°)", "give the angle a name"),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_what_cannot_be_read_is_refused_with_its_cause(formula, cause):
    with pytest.raises(ChartError, match=cause):
        abaque.load(formula)


@pytest.mark.parametrize(
    "keys", [{"equations": "y = r + 2%", "takes": "typed"}, {"equations": "y = 3*r", "valid": "r < 2%"}]
)
def test_a_per_cent_sign_beside_a_name_that_counts_in_per_cent_names_both_readings(keys):
    with pytest.raises(ChartError, match=r"2 if .* 0\.02"):
        abaque.load(keys | {"variables": {"r": {"unit": "%"}}})


def test_a_slip_in_a_name_is_not_taken_for_a_factor():
    with pytest.raises(ChartError, match="did you mean 'Vin'"):
        abaque.load("Vout = Vin*k", Vi=5)


def test_two_words_are_never_taken_for_one_name():
    with pytest.raises(ChartError, match="unknown name 'dp'"):
        abaque.load(r"y = \Delta p / d_p", dp=2)


def test_a_chart_file_may_hold_latex():
    chart = abaque.load({"equations": r"m = \rho V", "variables": {"ρ": {}}, "valid": r"V \leq 2{,}5"})
    with pytest.warns(abaque.ChartWarning, match="validity"):
        assert chart.solve(rho=2, V=3)["m"] == pytest.approx(6)


@pytest.mark.sample(6)
@pytest.mark.parametrize(("formula", "knowns", "name", "expected"), READ)
def test_a_saved_chart_file_reopens_with_the_same_value(run, solved, formula, knowns, name, expected):
    first, *others = knowns.split()
    ranged = first.partition("=")[0] + "=1..2" + first.partition("=")[2].lstrip("-0123456789.e")
    assert run("new", "a.toml", formula, ranged, *others).status == 0
    assert solved(f"a.toml {first}")["values"][name] == pytest.approx(expected)


def test_the_sheet_typesets_latex(run):
    run("draw", r"T = 2\pi\sqrt{\frac{L}{g}}", "L=1..5", "g=1..20", "-o", "a.svg")
    sheet = Path("a.svg").read_text("utf-8")
    assert "π" in sheet
    assert "frac" not in sheet
