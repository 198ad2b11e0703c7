"""Formulas from other fields, as their users would type them, each with its answer written out in numpy.

The list was written before any of them was tried. Each function takes the inputs by name, in their show units.
"""

from numpy import arcsin, arctan, cos, degrees, exp, log, log10, pi, radians, sin, sqrt

FORMULAS = {
    # Electronics
    "resonance": (
        '"f = 1 / (2*pi*sqrt(L*C))" L=1e-6..1e-2H C=1e-12..1e-6F f=Hz',
        lambda L, C: 1 / (2 * pi * sqrt(L * C)),
    ),
    "parallel": ('"R = R1*R2 / (R1 + R2)" R1=10..1000ohm R2=10..1000ohm R=ohm', lambda R1, R2: R1 * R2 / (R1 + R2)),
    "divider": (
        '"Vout = Vin * R2 / (R1 + R2)" Vin=1..24V R1=1..100kohm R2=1..100kohm Vout=V',
        lambda Vin, R1, R2: Vin * R2 / (R1 + R2),
    ),
    "decibels": ('"G = 20*log10(V2/V1)" V1=0.001..1V V2=0.01..100V G=dB', lambda V1, V2: 20 * log10(V2 / V1)),
    "charging": ('"V = 5*(1 - exp(-t/tau))" t=0..10s tau=0.5..10s V=V', lambda t, tau: 5 * (1 - exp(-t / tau))),
    "impedance": ('"Z = sqrt(R^2 + X^2)" R=0..100ohm X=-100..100ohm Z=ohm', lambda R, X: sqrt(R**2 + X**2)),
    # Weather
    "wind-chill": (
        '"W = 13.12 + 0.6215*T - 11.37*v^0.16 + 0.3965*T*v^0.16" T=-40..10°C v=5..100km/h W=°C',
        lambda T, v: 13.12 + 0.6215 * T - 11.37 * v**0.16 + 0.3965 * T * v**0.16,
    ),
    "dew-point": (
        '"17.62*Td/(243.12 + Td) = ln(RH/100) + 17.62*T/(243.12 + T)" T=-10..40°C RH=10..100% Td=°C',
        lambda T, RH: 243.12 / (17.62 / (log(RH / 100) + 17.62 * T / (243.12 + T)) - 1),
    ),
    "fahrenheit": ('"F = 9/5*C + 32" C=-40..120°C F=°F', lambda C: 1.8 * C + 32),
    "barometric": (
        '"p = p0*(1 - 0.0065*h/288.15)^5.255" p0=960..1050hPa h=0..5000m p=hPa',
        lambda p0, h: p0 * (1 - 0.0065 * h / 288.15) ** 5.255,
    ),
    "wet-bulb": (
        '"Tw = T*atan(0.151977*sqrt(RH + 8.313659)) + atan(T + RH) - atan(RH - 1.676331)'
        ' + 0.00391838*RH^1.5*atan(0.023101*RH) - 4.686035" T=5..45°C RH=10..99% Tw=°C',
        lambda T, RH: (
            T * arctan(0.151977 * sqrt(RH + 8.313659))
            + arctan(T + RH)
            - arctan(RH - 1.676331)
            + 0.00391838 * RH**1.5 * arctan(0.023101 * RH)
            - 4.686035
        ),
    ),
    # Finance
    "growth": ('"F = (1 + r)^n" r=1..15% n=1..40years', lambda r, n: (1 + r / 100) ** n),
    "savings": (
        '"S = P*((1 + r/100)^n - 1)/(r/100)" P=100..10000€ r=1..10 n=2..40 S=€',
        lambda P, r, n: P * ((1 + r / 100) ** n - 1) / (r / 100),
    ),
    "break-even": ('"N = F / (p - c)" F=1000..100000$ p=20..100$ c=1..15$', lambda F, p, c: F / (p - c)),
    "real-rate": ('"1 + r = (1 + i)/(1 + f)" i=0..12% f=-2..10% r=%', lambda i, f: 100 * ((100 + i) / (100 + f) - 1)),
    # Medicine
    "bmi": ('"BMI = m / h^2" m=40..150kg h=1.4..2.1m BMI=kg/m2', lambda m, h: m / h**2),
    "body-surface": (
        '"BSA = 0.007184 * W^0.425 * H^0.725" W=3..150kg H=50..210cm BSA=m2',
        lambda W, H: 0.007184 * W**0.425 * H**0.725,
    ),
    "clearance": (
        '"CrCl = (140 - age)*weight/(72*Cr)" age=18..95years weight=40..130kg Cr=0.5..8mg/dl CrCl=ml/min',
        lambda age, weight, Cr: (140 - age) * weight / (72 * Cr),
    ),
    "blood-ph": (
        '"pH = 6.1 + log10(HCO3/(0.03*pCO2))" HCO3=5..50mmol/l pCO2=10..100mmHg',
        lambda HCO3, pCO2: 6.1 + log10(HCO3 / (0.03 * pCO2)),
    ),
    "post-test": (
        '"post = LR*pre / (LR*pre + 1 - pre)" pre=0.01..0.99 LR=0.01..100',
        lambda pre, LR: LR * pre / (LR * pre + 1 - pre),
    ),
    # Optics
    "snell": ('"sin(a) = n*sin(b)" a=0..90deg n=1..2.5 b=0..90deg', lambda a, n: degrees(arcsin(sin(radians(a)) / n))),
    "image": ('"v = 1/(1/f - 1/u)" f=20..100mm u=10..500mm v=mm', lambda f, u: 1 / (1 / f - 1 / u)),
    "hyperfocal": (
        '"H = f^2/(N*0.03)/1000 + f/1000" f=14..300mm N=1.4..22 H=m',
        lambda f, N: f**2 / (N * 30) + f / 1000,
    ),
    # Structures and mechanics
    "deflection": (
        '"delta = F*L^3/(48*E*I)" F=100..1e5N L=1..12m E=1e10..2.1e11Pa I=1e-6..1e-3m4 delta=m',
        lambda F, L, E, I: F * L**3 / (48 * E * I),
    ),
    "tube": ('"I = pi*(D^4 - d^4)/64" D=20..100mm d=0..90mm I=1000..5000000mm4', lambda D, d: pi * (D**4 - d**4) / 64),
    "projectile": (
        '"R = v^2*sin(2*theta)/g" v=5..50m/s theta=5..85deg g=9.81 R=m',
        lambda v, theta: v**2 * sin(radians(2 * theta)) / 9.81,
    ),
    "cosines": (
        '"c^2 = a^2 + b^2 - 2*a*b*cos(gamma)" a=1..10 b=1..10 gamma=30..150deg',
        lambda a, b, gamma: sqrt(a**2 + b**2 - 2 * a * b * cos(radians(gamma))),
    ),
    # Statistics
    "margin": ('"e = 1.96*sqrt(p*(1 - p)/n)" p=0.02..0.98 n=30..10000', lambda p, n: 1.96 * sqrt(p * (1 - p) / n)),
    "t-of-r": ('"t = r*sqrt(n - 2)/sqrt(1 - r^2)" r=-0.9..0.9 n=5..100', lambda r, n: r * sqrt(n - 2) / sqrt(1 - r**2)),
    "z-score": ('"z = (x - 100)/sigma" x=40..160 sigma=5..25', lambda x, sigma: (x - 100) / sigma),
    # Ranges that try the graduation
    "narrow": ('"y = a*b" a=0.98..1.02 b=0.98..1.02', lambda a, b: a * b),
    "ten-decades": ('"E = h*nu*N" nu=1e6..1e16Hz N=1..1e10 h=6.626e-34 E=J', lambda nu, N: 6.626e-34 * nu * N),
    "from-zero": ('"P = U*I" U=0..250V I=0..16A P=W', lambda U, I: U * I),
    "signed": ('"z = x*y" x=-10..10 y=-5..5', lambda x, y: x * y),
    "dome": ('"z = sqrt(1 - x^2 - y^2)" x=-1..1 y=-1..1', lambda x, y: sqrt(1 - x**2 - y**2)),
    "eight": (
        '"y = a*b*c*d/(e*f*g)" a=1..10 b=1..20 c=2..8 d=1..100 e=1..5 f=1..10 g=10..50',
        lambda a, b, c, d, e, f, g: a * b * c * d / (e * f * g),
    ),
    "chain": (
        '"P = F*v; F = 0.5*1.2*A*v^2; E = P*t" v=5..40m/s A=0.3..3m2 t=10..1000s F=N P=W E=J',
        lambda v, A, t: 0.6 * A * v**3 * t,
    ),
}
