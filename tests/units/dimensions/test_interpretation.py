"""Formulas as they are typed, each with an answer worked by plain arithmetic."""

import re
import shlex
from math import atan, cos, degrees, e, exp, log, pi, sin, sqrt, tanh

import pytest

from support.mixed_units import HANDBOOK, PHYSICAL

PHYSICS = [
    ('"f = 1/(2*pi*R*C)" R=10kohm C=100nF f=Hz', 1000 / (2 * pi)),
    ('"y = pi*a^2*b" a=2cm b=3cm y=l', 0.012 * pi),
    ('"y = a + b" a=2m b=3mm y=m', 2.003),
    ('"I = b*h^3/12" b=100mm h=200mm I=cm4', 10 * 20**3 / 12),
    ('"I = b*h^3/12" b=4in h=1ft I=in4', 4 * 12**3 / 12),
    ('"t = 0.693*R*C" R=10kohm C=10uF t=ms', 69.3),
    ('"t = 1.1*R*C" R=10kohm C=10uF t=s', 0.11),
    ('"L = 2*C + 1.57*(D + d) + (D - d)^2/(4*C)" C=1m D=200mm d=100mm L=mm', 2000 + 471 + 2.5),
    ('"t = S/r" S=1GB r=100Mbit/s t=s', 80),
    ('"cost = d*c*p" d=500km c=6l/100km p=2€/l cost=€', 60),
    ('"p2 = p1*V1^k/V2^k" p1=1bar V1=2l V2=500ml k=1.5 p2=kPa', 800),
    ('"L = L0*(1 + 0.001*x)" L0=2m x=10kg L=mm', 2020),
    ('"Q = A*v; A = pi*D^2/4" D=100mm v=2m/s Q=l/s', 5 * pi),
    ('"f = 1/(2*pi*tau); tau = R*C" R=10kohm C=100nF f=Hz', 1000 / (2 * pi)),
    # Constants that came without their units, and pounds of force.
    ('"h = v^2/(2*9.81)" v=36km/h h=m', 100 / 19.62),
    ('"P = rho*g*Q*H" rho=1000 g=9.81 Q=20l/s H=10m P=kW', 1.962),
    ('"P = 1000*9.81*Q*H" Q=20l/s H=10m P=kW', 1.962),
    ('"F = 0.5*1.225*v^2*Cd*A" v=36km/h Cd=0.3 A=2m2 F=N', 36.75),
    ('"m = rho*V" rho=7850 V=2l m=kg', 15.7),
    ('"s = F/A" F=1000lb A=2in2 s=ksi', 0.5),
    ('"m = 7850*L*b*t" L=2m b=1m t=10mm m=kg', 157),
    ('"R = 1.72e-8*L/A" L=100m A=2.5mm2 R=ohm', 0.688),
    ('"P = 9.81*Q*H/eta" Q=72m3/h H=10m eta=70% P=kW', 9.81 * 0.2 / 0.7),
    ('"lam = 3*10^8/f" f=100MHz lam=m', 3),
    ('"F = q1*q2*8.99*10^9/r^2" q1=1uC q2=2uC r=5cm F=N', 7.192),
    ('"q = 5.67*10^-8*T^4" T=100°C q=W/m2', 5.67e-8 * 373.15**4),
    ('"I = V/50" V=5V I=mA', 100),
    # A number cannot hide a factor where the coefficient that would be left is unlikely.
    ('"tr = 0.35/BW" BW=100MHz tr=ns', 3.5),
    ('"t = 0.85*C*U/P" C=100Ah U=12V P=300W t=min', 204),
    ('"d = L/360" L=6m d=mm', 6000 / 360),
    (
        '"Hs = 0.283*U^2/g*tanh(0.0125*(g*F/U^2)^0.42)" U=25m/s F=45km g=9.81m/s2 Hs=m',
        0.283 * 625 / 9.81 * tanh(0.0125 * (9.81 * 45000 / 625) ** 0.42),
    ),
]
SPELLINGS = [
    ('"Q = k*A*dT/d" k=0.04W/mK A=10m2 dT=20K d=100mm Q=W', 80),
    ('"Q = m*c*dT" m=150kg c=4.186kJ/kgK dT=45K Q=kWh', 150 * 4.186 * 45 / 3600),
    ('"I = P/U" P=3kw U=230V I=A', 3000 / 230),
    ('"I = P/U" P=3kw U=230V I=A --takes SI', 3000 / 230),
    ('"I = P/U" P=3kw U=230V I=A --takes P=w', 3000 / 230),
    ('"p2 = p1*T2/T1" p1=47psi T1=70F T2=20F p2=psi', 47 * 479.67 / 529.67),
    ('"t = d/v" d=120nm v=20kt t=h', 6),
    ('"T = K*F*d" K=0.2 F=30KN d=12mm T=NM', 72),
    ('"T = F*d" F=30KN d=12mm T=nm', 360),
    ('"Q = 0.33*n*V*dT" n=1.5ACH V=50m3 dT=22K Q=W', 0.33 * 1.5 * 50 * 22),
    # Where the unit fits as it stands, it stays.
    ('"f = c/lam" lam=500nm c=3e8m/s f=THz', 600),
    ('"U = s*dT" s=2mV/mK dT=1K U=V', 2),
    ('"E = Cs*U^2/2" Cs=2F U=3V E=J', 9),
    ('"Q = I*t" I=2A t=3min Q=C', 360),
    ('"F = m*a" m=5kg a=2 F=N', 10),
]
PRESSURES = [
    ('"F = p*A" p=100psig A=1ft2 F=lbf', 14400),
    ('"y = x" x=2bar(g) y=kPa(a)', 301.325),
    ('"pa = pg + patm" pg=30psig patm=14.7psi pa=psia', 44.7),
    ('"V2 = V1*p1/p2" V1=10l p1=2barg p2=1bara V2=l', 30.1325),
    ('"pa = pg + 14.7" pg=30psig pa=psia', 44.7),
    ('"p2 = p1*A1/A2" p1=100barg A1=4cm2 A2=100mm2 p2=barg', 400),
]
LEVELS = [
    ('"V = sqrt(P*R)" P=10dBm R=50ohm V=V', sqrt(0.5)),
    ('"V = sqrt(P*R)" P=10dBm R=50ohm V=V --takes P=W', sqrt(0.5)),
    ('"V = sqrt(P*R)" P=10dBm R=50ohm V=V --takes typed', sqrt(500)),
    ('"C = B*log2(1 + SNR)" B=20MHz SNR=20dB C=Mbit/s', 20 * log(101, 2)),
    ('"C = B*log2(1 + 10^(SNR/10))" B=20MHz SNR=20dB C=Mbit/s', 20 * log(101, 2)),
    ('"y = 0.8553*L - 0.0401*L^2 + 0.00047*L^3" L=65dB', 0.8553 * 65 - 0.0401 * 65**2 + 0.00047 * 65**3),
    ('"P = V^2/50" V=1V P=dBm', 10 * log(20, 10)),
    ('"V = sqrt(50*P)" P=10dBm V=mV', 1000 * sqrt(0.5)),
    ('"Pr = Pt + G - L" Pt=20dbm G=12dBi L=110db Pr=dBm', -78),
    ('"SNR = 6.02*N + 1.76" N=16 SNR=dB', 98.08),
]
AS_TYPED = [
    ('"v = 354*Q/D^2" Q=36m3/h D=100mm v=m/s', 1.2744),
    ('"y = a*b/12" a=2ft b=3in y=ft2', 0.5),
    ('"y = 3.6*a/b" a=2m b=3s y=km/h', 2.4),
    ('"y = a^0.6*b" a=2cm b=3mm/m y=l/s', 2**0.6 * 3),
    ('"Xc = 159155/(f*C)" f=50Hz C=10uF Xc=ohm', 318.31),
    ('"lam = 300/f" f=100MHz lam=m', 3),
    ('"BMI = m/(h/100)^2" m=70kg h=175cm BMI=kg/m2', 70 / 1.75**2),
    ('"t = S*8/r" S=100MB r=10Mbit/s t=s', 80),
    ('"dose = 15*w" w=20kg dose=mg', 300),
    ('"R = rho*L/A" rho=0.0172 L=100m A=2.5mm2 R=ohm', 0.688),
    ('"F = k*x" k=200 x=3mm F=kN', 600),
    ('"v = d/t" d=100km t=2h', 50),
    ('"f = 160/(R*C)" R=1kohm C=2uF f=Hz', 80),
    ('"PREN = Cr + 3.3*Mo" Cr=17% Mo=2%', 23.6),
]
PER_CENT = [
    ('"P = rho*g*Q*H/eta/1000" Q=0.1m3/s H=50m eta=70% rho=1000kg/m3 g=9.81m/s2 P=kW', 49.05 / 0.7),
    ('"P = 9.81*Q*H*eta" Q=2m3/s H=10m eta=80% P=kW', 9.81 * 16),
    ('"P = Q*H/(3960*eta)" Q=500gpm H=100ft eta=70% P=hp', 50000 / 3960 / 0.7),
    ('"p = 1/(1+exp(-0.05*x))" x=0 p=%', 50),
    ('"t = 72/r" r=6% t=years', 12),
    ('"F = P*(1 + r/n)^(n*t)" P=1000$ r=5% n=12 t=10years F=$', 1000 * (1 + 0.05 / 12) ** 120),
    ('"F = P*exp(r*t)" P=1000$ r=5% t=10years F=$', 1000 * exp(0.5)),
    ('"F = P*(1 + r/100)^n" P=1000$ r=5% n=10 F=$', 1000 * 1.05**10),
    ('"I = P*r*t/12" P=1000$ r=6%/year t=6months I=$', 30),
    ('"m = (p - c)/p" p=10$ c=6$ m=%', 40),
    ('"m = 100*(p - c)/p" p=10$ c=6$ m=%', 40),
    ('"W = E/V*Re + D/V*Rd*(1 - T)" E=60 D=40 V=100 Re=10% Rd=5% T=25% W=%', 7.5),
    ('"PAO2 = FiO2*(P - 47) - PaCO2/0.8" FiO2=21% P=760mmHg PaCO2=40mmHg PAO2=mmHg', 0.21 * 713 - 50),
    ('"eAG = 28.7*A1c - 46.7" A1c=7% eAG=mg/dl', 154.2),
    ('"Td = T - (100 - RH)/5" T=25°C RH=60% Td=°C', 17),
    ('"A = P*(1 + r)^t" P=1000 r=6%/year t=18months', 1000 * 1.06**1.5),
    ('"A = P*(1 + r/12)^n" P=1000 r=6%/year n=18months', 1000 * 1.005**18),
    ('"I = P*r*d/360" P=1000000EUR r=350bps d=90days I=EUR', 8750),
    ('"I = P*r*d/360" P=1000000 r=3.5pct d=90days', 8750),
    ('"fee = P*r" P=1000000EUR r=35bp fee=EUR', 3500),
    ('"n = 1.96^2*p*(1 - p)/e^2" p=50% e=5%', 384.16),
    ('"y = a*(1 + r); z = b*r/100" a=2 b=300 r=5%', 2.1),
    ('"z = b*r/100; y = a*(1 + r)" a=2 b=300 r=5%', 15),
]
ANGLES = [
    ('"P = T*w" T=100N*m w=3000rpm P=kW', 10 * pi),
    ('"w = 2*pi*n" n=3000rpm w=rad/s', 100 * pi),
    ('"v = pi*D*n" D=500mm n=600rpm v=m/s', 5 * pi),
    ('"P = 2*pi*n*T/60" n=3000rpm T=100Nm P=W', 10000 * pi),
    ('"n = 120*f/p" f=50Hz p=4 n=rpm', 1500),
    ('"Q = V*n" V=20cm3 n=1500rpm Q=l/min', 30),
    ('"vf = n*z*fz" n=1000rpm z=4 fz=0.1mm vf=mm/min', 400),
    ('"J = V/(n*D)" V=120knot n=2400rpm D=74in', 120 * 1852 / 3600 / (40 * 74 * 0.0254)),
    ('"v = S*n/6" S=3.5in n=6000rpm v=ft/min', 3500),
    ('"v = n*r" n=600rpm r=50cm v=m/s', 10 * pi),
    ('"Rt = f^2/(8*r)" f=0.2mm/rev r=0.8mm Rt=um', 6.25),
    ('"T = D*p/(2*pi)" D=45cc/rev p=200bar T=Nm', 900 / (2 * pi)),
    ('"T = D*p" D=45cc/rev p=200bar T=Nm', 900 / (2 * pi)),
    ('"T = F*L/(2*pi*eta)" F=1000N L=5mm/rev eta=0.9 T=Nm', 5 / (1.8 * pi)),
    ('"T = 2*pi/w" w=120rpm T=s', 0.5),
    ('"phi = atan(2*pi*f*L/R)" f=50Hz L=0.1H R=31.416ohm phi=deg', degrees(atan(10 * pi / 31.416))),
    ('"C = 180 - A - asin(b*sin(A)/a)" A=30deg a=1 b=1 C=deg', 120),
    ('"y = 9.81*sin(a)" a=30º', 4.905),
    ('"y = sin(a*0.0175)" a=30deg', sin(0.525)),
    ('"y = sin(a*pi/180)" a=30deg', 0.5),
    ('"y = cos(90 - a)" a=30°', 0.5),
    ('"y = sin(a)" a=30rad', sin(30)),
    ('"y = a/15" a=30deg', 2),
    ('"y = 2*a" a=30deg', 60),
    ('"y = atan(a/30)*180/pi" a=30 y=deg', 45),
    ('"y = 57.2958*atan(x)" x=1 y=deg', 45),
    ('"y = asin(2*sin(a)/sqrt(2))" a=30deg y=deg', 45),
    ('"d = a - b; b = asin(sin(a)/n)" a=90deg n=2 d=deg', 60),
    ('"T1 = T2*exp(mu*a)" T2=100N mu=0.3 a=180deg T1=N', 100 * exp(0.3 * pi)),
    ('"s = r*a" r=2m a=90deg s=m', pi),
    ('"A = pi*r^2*a/360" r=2m a=90deg A=m2', pi),
    ('"A = r^2*(a - sin(a))/2" r=2m a=90deg A=m2', pi - 2),
    ('"h = d*tan(a)" d=100m a=50gon h=m', 100),
    ('"a = atan(h/d)" h=50cm d=0.5m a=gon', 50),
    ('"a = atan(s)" s=100% a=deg', 45),
    ('"d = 23.45*sin(360*(284 + n)/365)" n=172.25 d=deg', 23.45),
    ('"N = 2/15*acos(-tan(p)*tan(d))" p=45deg d=0deg N=h', 12),
    ('"Ka = tan(pi/4 - phi/2)^2" phi=30deg', 1 / 3),
    ('"u = U*sin(2*pi*f*t + phi)" U=1V f=50Hz t=5ms phi=30deg u=V', cos(pi / 6)),
]
TEMPERATURES = [
    ('"n*R*T = p*V" p=100000Pa V=1m3 T=20°C "R=8.314J/(mol*K)" n=mol', 1e5 / (8.314 * 293.15)),
    ('"q = sigma*T^4" T=100°C "sigma=5.67e-8W/(m2*K4)" q=W/m2', 5.67e-8 * 373.15**4),
    ('"q = 5.67e-8*(T1^4 - T2^4)" T1=100°C T2=68°F q=kW/m2', 5.67e-11 * (373.15**4 - 293.15**4)),
    ('"Q = m*c*dT" m=2kg "c=4186J/(kg*K)" dT=20°C Q=J', 167440),
    ('"Q = m*c*x" m=2kg "c=4186J/(kg*K)" x=36Δ°F Q=J', 167440),
    ('"dT = Q/(m*c)" Q=41.86kJ m=1kg c=4186J/kg/K dT=°F', 18),
    ('"Q = (m1*c1 + m2*c2)*T*(1 - x)" m1=1kg c1=4186J/kgK m2=2kg c2=900J/kgK T=20°C x=0.1 Q=J', 5986 * 18),
    ('"q = k*A*t/d" k=1W/m/K A=10m2 t=20°C d=10cm q=kW', 2),
    ('"q = U*A*(Ti - To)" U=0.3W/m2/K A=10m2 Ti=68°F To=0°C q=W', 60),
    ('"T2 = T1 + x" T1=10°C x=9°F T2=°C', 15),
    ('"T = Ta + (T0 - Ta)*exp(-t/tau)" Ta=20°C T0=90°C t=30min tau=0.5h T=°C', 20 + 70 / e),
    ('"T2 = T1*(p2/p1)^((k - 1)/k)" T1=20°C p1=1bar p2=800kPa k=1.4 T2=°C', 293.15 * 8 ** (2 / 7) - 273.15),
    ('"COP = Th/(Th - Tc)" Th=35°C Tc=0°C', 308.15 / 35),
    ('"Tm = (dT1 - dT2)/ln(dT1/dT2)" dT1=30K dT2=10K Tm=°F', 36 / log(3)),
    ('"rho = p/(287*(T + 273.15))" p=1013hPa T=20°C rho=kg/m3', 101300 / (287 * 293.15)),
    ('"V = n*0.0821*T/p" n=1mol T=0°C p=1atm V=l', 0.0821 * 273.15),
    ('"R = R0*(1 + a*T)" R0=100ohm a=0.00385/°C T=100°C R=ohm', 138.5),
    ('"K = C + 273.15" C=20°C K=K', 293.15),
    ('"C = (F - 32)*5/9" F=212°F C=°C', 100),
    ('"W = 0.7*Tw + 0.35*Tg" Tw=20°C Tg=30°C W=°C', 24.5),
]
# The answer as it is taken, and the other one.
DOUBTFUL = [
    ('"rate = dose*weight*60/conc" dose=0.2mcg/kg/min weight=70kg conc=0.08mg/ml rate=ml/hr', 10500, 10.5),
    ('"Q = 0.61*A*sqrt(2*g*h)" A=10cm2 h=2m g=9.81m/s2 Q=l/s', 6.1 * sqrt(39.24), 0.61 * sqrt(39.24)),
    ('"P = 2*pi*n*T/60" n=3000rpm T=100Nm P=kW', 10000 * pi, 10 * pi),
    ('"f = 1/(2*pi*R*C)" R=10kohm C=100nF', 0.001 / (2 * pi), 1000 / (2 * pi)),
    ('"c = 20.05*sqrt(T)" T=20°C c=m/s', 20.05 * sqrt(20), 20.05 * sqrt(293.15)),
    ('"L = (a - b)/ln(a/b)" a=30°C b=10°C L=°C', 20 / log(3), 20 / log(303.15 / 283.15) - 273.15),
    ('"w = cp*T1*(r^0.286 - 1)" cp=1.005kJ/kgK T1=20°C r=8 w=kJ/kg', 294.616 * (8**0.286 - 1), 20.1 * (8**0.286 - 1)),
    ('"v = sqrt(2*cp*T0)" cp=1005J/kgK T0=20°C v=m/s', sqrt(2010 * 293.15), sqrt(2010 * 20)),
    ('"q = cv*T*(b - 1)" cv=718J/kgK T=27°C b=2 q=J/kg', 718 * 300.15, 718 * 27),
    ('"V = 4*m*burn" m=70kg burn=30% V=ml', 84, 8400),
    ('"v = n*p" n=600rpm p=5mm v=mm/s', 100 * pi, 50),
    ('"d = 1.5*v*t" v=60mph t=2s d=ft', 180, 264),
    ('"ROD = 5*v" v=120km/h ROD=m/min', 600, 10000),
    ('"Ra = 32*f^2/r" f=0.2mm r=0.8mm Ra=um', 1.6, 1600),
    ('"n = 4*v/D" v=100ft/min D=0.5in n=rpm', 800, 9600),
    ('"y = 3*x + 2" x=2cm y=m', 8, 2.06),
    ('"I = P*r*t" P=10000 r=5% t=18months', 9000, 750),
    ('"THI = 0.8*T + RH*(T - 14.4) + 46.4" T=30°C RH=60%', 1006.4, 79.76),
    ('"T = 9.55*P/n" P=15kW n=1450rpm T=Nm', 9.55 * 15 / 1450, 9550 * 15 / 1450),
    ('"P = I^2*8" I=500mA P=W', 2e6, 2),
    ('"m = 650*A*t" A=2m2 t=20mm m=kg', 26000, 26),
    ('"p2 = p1*V1/V2" p1=2barg V1=2l V2=1l p2=barg', 4, 2 * 3.01325 - 1.01325),
]


def sought(line):
    return re.search(r"\w+", line)[0]


@pytest.mark.parametrize(
    ("line", "answer"), [*PHYSICS, *SPELLINGS, *PRESSURES, *LEVELS, *AS_TYPED, *PER_CENT, *ANGLES, *TEMPERATURES]
)
def test_a_formula_is_taken_as_meant_without_a_word(solved, line, answer):
    found = solved(line)
    assert found["values"][sought(line)] == pytest.approx(answer, rel=1e-5)
    assert found["warnings"] == []


@pytest.mark.parametrize("name", [name for name in PHYSICAL | HANDBOOK if name != "Parkland"])
def test_mixed_units_of_other_fields(solved, name):
    """Parkland's rule is among the doubtful."""
    line, unknown, answer = (PHYSICAL | HANDBOOK)[name]
    found = solved(line)
    assert found["values"][unknown] == pytest.approx(answer, rel=1e-6)
    assert found["warnings"] == []


@pytest.mark.parametrize(("line", "first", "second"), DOUBTFUL)
def test_a_doubt_gives_both_answers_and_words_that_settle_it(solved, line, first, second):
    found, name = solved(line), sought(line)
    (warning,) = found["warnings"]
    assert found["values"][name] == pytest.approx(first)
    quoted = [float(number) for number in re.findall(rf"\b{name} = (\S+?);?\.?(?: |$)", warning)]
    assert quoted == pytest.approx([first, second], rel=1e-3)
    for words, answer in zip(re.findall(r"add (--takes [^;]+)", warning), (first, second), strict=True):
        settled = solved(f"{line} {words}")
        assert settled["values"][name] == pytest.approx(answer)
        assert settled["warnings"] == []


@pytest.mark.parametrize("takes", ["SI", "T1=K"])
def test_the_work_on_a_gas_can_be_asked_for_in_kelvin(solved, takes):
    found = solved(f'"w = cp*T1*(r^0.286 - 1)" cp=1.005kJ/kgK T1=68°F r=8 w=kJ/kg --takes {takes}')
    assert found["values"]["w"] == pytest.approx(1.005 * 293.15 * (8**0.286 - 1))
    assert found["warnings"] == []


def test_a_temperature_that_is_taken_for_a_difference_is_named(run):
    line = ["solve", "R = R0*(1 + a*T)", "R0=100ohm", "a=0.00385/°C", "R=ohm"]
    assert "T as a difference of temperatures." in run(*line, "T=100°C").out
    assert "T is taken as a difference of temperatures" in run(*line, "T=212°F").err
    settled = run(*line, "T=180Δ°F")
    assert "R = 138.5 ohm" in settled.out
    assert settled.err == ""


@pytest.mark.parametrize(
    ("takes", "answer"), [("typed", 2 * 30 * 50), ("SI", 2 * 0.3 * 0.5 * 1000), ("SI --takes e=%", 2 * 0.3 * 50 * 1000)]
)
def test_what_the_user_says_holds(solved, takes, answer):
    found = solved(f'"y = 2*x*e" x=30cm e=50% y=mm --takes {takes}')
    assert found["values"]["y"] == pytest.approx(answer)
    assert found["warnings"] == []


@pytest.mark.parametrize(
    ("unit", "angles"), [("deg", [30, 150]), ("gon", [100 / 3, 500 / 3]), ("rad", [pi / 6, 5 * pi / 6])]
)
def test_an_angle_without_a_range_has_its_principal_solutions(solved, unit, angles):
    found = solved(f'"sin(a) = 0.5*k" k=1 a={unit}')
    assert [solution["a"] for solution in found["solutions"]] == pytest.approx(angles)


@pytest.mark.parametrize(
    ("line", "unit", "answer"),
    [
        ('"BMI = m/h^2" m=70kg h=175cm', "kg/cm2", 70 / 175**2),
        ('"b = asin(sin(a)/2)" a=90deg', "rad", pi / 6),
        ('"y = a + b" a=2m b=3mm', "m", 2.003),
    ],
)
def test_a_result_that_would_mislead_without_a_unit_gets_one(solved, line, unit, answer):
    found = solved(line)
    assert found["values"][sought(line)] == pytest.approx(answer)
    assert found["units"][sought(line)] == unit


@pytest.mark.parametrize("unit", ["gal", "bbl", "ton", "mt", "mil", "hp", "cal"])
def test_a_name_with_several_meanings_is_owned_up_to_where_it_converts(solved, unit):
    other = {"gal": "l", "bbl": "l", "ton": "kg", "mt": "kg", "mil": "mm", "hp": "kW", "cal": "J"}[unit]
    size = {"gal": 3.785412, "bbl": 158.9873, "ton": 907.1847, "mt": 1000, "mil": 0.0254, "hp": 0.7456999, "cal": 4.184}
    found = solved(f'"y = a + b" a=1{unit} b=0{other} y={other}')
    assert found["values"]["y"] == pytest.approx(size[unit], rel=1e-6)
    assert [warning.split(" is taken as")[0] for warning in found["warnings"]] == [unit]
    assert solved(f'"y = a + b" a=1{unit} b=2{unit} y={unit}')["warnings"] == []


def test_so_it_is_in_a_value_for_a_chart(solved):
    assert "US gallon" in solved("eternit-1938 Q=100gal/min J=7")["warnings"][0]


def test_a_value_can_be_given_by_its_printed_symbol(solved):
    assert solved("eternit-1938 v=1 J=7") == solved("eternit-1938 U=1 J=7")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('solve "I = U/R" U=5V R=4k7 I=mA', "cannot place the digits in '4k7'"),
        ('solve "v = d/t" d=5km t=2h15 v=km/h', "cannot place the digits in '2h15'"),
        ('solve "a = asin(h/L)" h=2m L=300cm a=30deg', "--takes typed"),
        ('solve "a = asin(h/L)" h=4m L=300cm a=deg', "The equations take L in m"),
        ('solve "Q = 0.61*A*v" A=10cm2 v=2m/s Q=1.22l/s', "--takes SI"),
        ('draw "Q = 0.61*A*v" A=10..20cm2 v=2..3m/s Q=1..4l/s -o a.pdf', "The units may be the cause"),
    ],
)
def test_a_refusal_that_is_about_units_says_so(run, line, words):
    result = run(*shlex.split(line))
    assert result.status == 2
    assert result.out == ""
    assert words in result.err


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        *((f'"v = d/t" d=10km t=50{word} v=km/h', 12) for word in ("minutos", "Minuten", "mn", "Minutes")),
        ('"d = v*t" v=5km/h t=2días d=km', 240),
        ('"P = U^2/R" U=230Volts R=50ohm P=kW', 1.058),
        ('"E = P*t" P=500Watt t=3Stunden E=kWh', 1.5),
    ],
)
def test_a_unit_may_be_a_word_in_any_of_the_sheets_languages(solved, line, answer):
    found = solved(line)
    assert found["values"][sought(line)] == pytest.approx(answer)
    assert found["warnings"] == []
