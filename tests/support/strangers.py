"""Twenty requests as their authors would type them, from fields that no other test covers.

Each has the line for `draw`, one case for `solve`, and its answer, worked out from the field's own rule without abaque.
"""

import math

REQUESTS = {
    "brewing": (
        '"ABV = (OG - FG) * 131.25" OG=1.030..1.120 FG=0.995..1.030 ABV=% --as alignment',
        "OG=1.05 FG=1.01",
        {"ABV": 5.25},
    ),
    "photography": ('"EV = log2(N^2 / t)" N=1.4..22 t=1/1000..30s', "N=8 t=1/125s", {"EV": math.log2(8000)}),
    "diving": (
        '"MOD = 10 * (ppO2 / FO2 - 1)" ppO2=1.2..1.6bar FO2=21..100% MOD=m',
        "ppO2=1.4bar FO2=32%",
        {"MOD": 33.75},
    ),
    "forestry": (
        '"V = f π (DBH/2)² H" f=0.35..0.6 DBH=10..100cm H=5..45m V=m3',
        "f=0.5 DBH=40cm H=25m",
        {"V": math.pi / 2},
    ),
    "spraying": (
        '"rate = 600 q / (v w)" q=0.3..4l/min v=3..20km/h w=0.25..1m rate=l/ha --as slide',
        "q=1.2l/min v=8km/h w=0.5m",
        {"rate": 180},
    ),
    "acoustics": (
        '"RT60 = 0.161 V / (S α)" V=50..20000m3 S=80..6000m2 α=0.05..0.6 RT60=s',
        "V=1000m3 S=700m2 α=0.2",
        {"RT60": 1.15},
    ),
    "astronomy": ('"M = m - 5 log10(d) + 5" m=-1..15 d=1..10000pc', "m=5 d=100pc", {"M": 0}),
    "sailing": ('"v = 1.34 SQRT(LWL)" LWL=15..80ft v=knots', "LWL=36ft", {"v": 8.04}),
    "cycling": (
        '"v = cad * ring / cog * circ" cad=50..120rpm ring=30..55 cog=11..36 circ=2.1m v=km/h --as disc',
        "cad=90rpm ring=50 cog=15 circ=2.1m",
        {"v": 37.8},
    ),
    "dating": ('"t = -8033 ln(F)" F=1..100% t=years', "F=50%", {"t": 8033 * math.log(2)}),
    "welding": (
        '"HI = eta*U*I/v" eta=0.6..1 U=15..40V I=60..500A v=100..900mm/min HI=kJ/mm',
        "eta=0.8 U=25V I=200A v=300mm/min",
        {"HI": 0.8},
    ),
    "machining": (
        '"n = vc/(pi D)" vc=10..400m/min D=2..200mm n=rpm --x D --y n',
        "vc=100m/min D=20mm",
        {"n": 5000 / math.pi},
    ),
    "music": (
        '"f = 1/(2L) * sqrt(T/mu)" L=30..110cm T=40..200N mu=0.3..20g/m f=Hz',
        "L=65cm T=70N mu=0.4g/m",
        {"f": 175000**0.5 / 1.3},
    ),
    "enzymes": (
        '"v = Vmax S/(Km + S)" S=0..50mM Km=0.5..20mM Vmax=100 --title "Michaelis and Menten"',
        "S=5mM Km=5mM Vmax=100",
        {"v": 50},
    ),
    "buffers": (
        '"pH = pKa + np.log10(A/HA)" pKa=3..10 A=1..500mM HA=1..500mM',
        "pKa=4.76 A=100mM HA=10mM",
        {"pH": 5.76},
    ),
    "inventory": ('"EOQ = sqrt(2DS/H)" D=100..100000 S=5..500 H=0.1..50', "D=1000 S=10 H=2", {"EOQ": 100}),
    "lighting": (
        '"E = I cos(θ)^3 / h^2" I=100..10000cd θ=0..75° h=2..12m E=lux',
        "I=1000cd θ=60° h=5m",
        {"E": 5},
    ),
    "seismology": ('"Mw = 2/3*(log10(M0) - 9.1)" M0=1e12..1e23N*m', "M0=1e18N*m", {"Mw": 2 / 3 * 8.9}),
    "weather": (
        '"WC = 13.12 + 0.6215T - 11.37 V^0.16 + 0.3965 T V^0.16" T=-45..10°C V=5..80km/h WC=°C',
        "T=-20°C V=30km/h",
        {"WC": 0.69 - 19.3 * 30**0.16},
    ),
    "chess": ('"E = 1/(1 + 10^((Rb - Ra)/400))" Ra=1000..2800 Rb=1000..2800 E=%', "Ra=2000 Rb=1600", {"E": 1000 / 11}),
}
