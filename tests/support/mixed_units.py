"""Formulas of engineering, medicine and finance, in the units that their users type.

Each entry holds the arguments of `abaque solve`, the name sought, and its answer worked by plain arithmetic.
The list was written before any of them was tried.
"""

from math import cos, degrees, exp, log, log10, pi, radians, sqrt

INCH = 0.0254

# True in any coherent units, so the units must be converted.
PHYSICAL = {
    "beam": (
        '"delta = 5*w*L^4/(384*E*I)" w=12kN/m L=6m E=210GPa I=8356cm4 delta=mm',
        "delta",
        1000 * 5 * 12e3 * 6**4 / (384 * 210e9 * 8356e-8),
    ),
    "buckling": (
        '"P = pi^2*E*I/(K*L)^2" E=29000ksi I=37.1in4 K=1 L=14ft P=kip',
        "P",
        pi**2 * 29000 * 37.1 / (14 * 12) ** 2,
    ),
    "hoop stress": ('"s = p*D/(2*t)" p=16bar D=0.6m t=8mm s=MPa', "s", 16e5 * 0.6 / 0.016 / 1e6),
    "torsion": (
        '"theta = 32*T*L/(pi*G*d^4)" T=1.2kN*m L=1.5m G=79GPa d=50mm theta=deg',
        "theta",
        degrees(32 * 1200 * 1.5 / (pi * 79e9 * 0.05**4)),
    ),
    "Reynolds": ('"Re = rho*v*D/mu" rho=0.87g/cm3 v=1.8m/s D=2in mu=32cP', "Re", 870 * 1.8 * 2 * INCH / 0.032),
    "Darcy": (
        '"h = f*L/D*v^2/(2*g)" f=0.02 L=1.2km D=150mm v=1.5m/s g=9.81m/s2 h=m',
        "h",
        0.02 * 1200 / 0.15 * 1.5**2 / (2 * 9.81),
    ),
    "resonance": ('"f = 1/(2*pi*sqrt(L*C))" L=22uH C=470pF f=MHz', "f", 1e-6 / (2 * pi * sqrt(22e-6 * 470e-12))),
    "discharge": ('"V = V0*exp(-t/(R*C))" V0=12V t=250ms R=47kohm C=4.7uF V=V', "V", 12 * exp(-0.25 / 0.2209)),
    "three phases": (
        '"P = sqrt(3)*U*I*cos(phi)" U=11kV I=120A phi=30deg P=MW',
        "P",
        sqrt(3) * 11e3 * 120 * cos(radians(30)) / 1e6,
    ),
    "heating": (
        '"P = m*c*(T2 - T1)/t" m=150kg "c=4.19kJ/(kg*K)" T1=12°C T2=60°C t=2h P=kW',
        "P",
        150 * 4.19 * 48 / 7200,
    ),
    "Carnot": ('"eta = 1 - Tc/Th" Tc=30°C Th=540°C eta=%', "eta", 100 * (1 - 303.15 / 813.15)),
    "expansion": ('"dL = alpha*L*dT" alpha=12e-6/K L=30m dT=45°C dL=mm', "dL", 12e-6 * 30 * 45 * 1000),
    "centrifuge": ('"a = w^2*r" w=4000rpm r=15cm a=m/s2', "a", (4000 * 2 * pi / 60) ** 2 * 0.15),
    "braking": (
        '"d = v*t + v^2/(2*mu*g)" v=100km/h t=1.2s mu=0.7 g=9.81m/s2 d=m',
        "d",
        100 / 3.6 * 1.2 + (100 / 3.6) ** 2 / (2 * 0.7 * 9.81),
    ),
    "cardiac output": ('"CO = HR*SV" HR=72/min SV=70ml CO=l/min', "CO", 72 * 0.07),
    "half-life": ('"t = ln(2)*Vd/CL" Vd=42l CL=120ml/min t=h', "t", log(2) * 42 / 0.12 / 60),
    "infusion": (
        '"rate = dose*weight/conc" dose=5mcg/kg/min weight=176lb conc=1.6mg/ml rate=ml/h',
        "rate",
        5e-3 * 176 * 0.45359237 / 1.6 * 60,
    ),
    "body mass": ('"BMI = m/h^2" m=172lb h=178cm BMI=kg/m2', "BMI", 172 * 0.45359237 / 1.78**2),
    "simple interest": ('"I = P*r*t" P=8000€ r=4.5%/year t=18months I=€', "I", 8000 * 0.045 * 1.5),
    "energy bill": ('"cost = P*t*price" P=1500W t=30days price=0.28€/kWh cost=€', "cost", 1.5 * 720 * 0.28),
}

# These hold their own factors, or are empirical, so the numbers must enter as they are typed.
HANDBOOK = {
    "shaft torque": ('"T = 9550*P/n" P=15kW n=1450rpm T=N*m', "T", 9550 * 15 / 1450),
    "horsepower": ('"P = T*n/5252" T=300lbf*ft n=4500rpm P=hp', "P", 300 * 4500 / 5252),
    "cutting speed": ('"v = pi*D*n/1000" D=80mm n=600rpm v=m/min', "v", pi * 80 * 600 / 1000),
    "pump": ('"P = Q*H/(367*eta)" Q=120m3/h H=45m eta=75% P=kW', "P", 120 * 45 / (367 * 0.75)),
    "hydraulic power": ('"P = p*Q/600" p=180bar Q=40l/min P=kW', "P", 180 * 40 / 600),
    "pipe velocity": ('"v = 0.4085*Q/d^2" Q=250gpm d=4in v=ft/s', "v", 0.4085 * 250 / 16),
    "Manning": (
        '"V = 1.49/n*R^(2/3)*S^(1/2)" n=0.013 R=1.5ft S=0.5% V=ft/s',
        "V",
        1.49 / 0.013 * 1.5 ** (2 / 3) * sqrt(0.005),
    ),
    "rational method": ('"Q = C*i*A/360" C=0.6 i=85mm/h A=12ha Q=m3/s', "Q", 0.6 * 85 * 12 / 360),
    "sensible heat": ('"q = 1.08*Q*(T2 - T1)" Q=2000cfm T1=55°F T2=75°F q=BTU/h', "q", 1.08 * 2000 * 20),
    "path loss": (
        '"L = 32.45 + 20*log10(d) + 20*log10(f)" d=12km f=2400MHz L=dB',
        "L",
        32.45 + 20 * log10(12) + 20 * log10(2400),
    ),
    "curve radius": ('"R = V^2/(127*(e + f))" V=90km/h e=6% f=0.13 R=m', "R", 90**2 / (127 * 0.19)),
    "sound in air": ('"c = 331.3 + 0.606*T" T=25°C c=m/s', "c", 331.3 + 0.606 * 25),
    "Mosteller": ('"BSA = sqrt(H*W/3600)" H=172cm W=68kg BSA=m2', "BSA", sqrt(172 * 68 / 3600)),
    "body mass, US": ('"BMI = 703*m/h^2" m=172lb h=70in BMI=kg/m2', "BMI", 703 * 172 / 4900),
    "Bazett": ('"QTc = QT/sqrt(RR)" QT=380ms RR=0.8s QTc=ms', "QTc", 380 / sqrt(0.8)),
    "Parkland": ('"V = 4*m*burn" m=70kg burn=30% V=ml', "V", 4 * 70 * 30),
    "resistance of vessels": (
        '"SVR = 80*(MAP - CVP)/CO" MAP=90mmHg CVP=6mmHg CO=5l/min SVR=dyn*s/cm5',
        "SVR",
        80 * 84 / 5,
    ),
    "osmolality": (
        '"osm = 2*Na + glucose/18 + BUN/2.8" Na=140mmol/l glucose=90mg/dl BUN=14mg/dl osm=mOsm/kg',
        "osm",
        290,
    ),
    "mortgage": (
        '"M = P*(r/1200)/(1 - (1 + r/1200)^(-n))" P=250000$ r=6% n=360months M=$',
        "M",
        250000 * 0.005 / (1 - 1.005**-360),
    ),
    "interest by days": ('"I = P*r*d/360" P=50000$ r=5% d=90days I=$', "I", 50000 * 0.05 * 90 / 360),
}
