"""Formulas with their units typed as carelessly as people do: any case, products run together, trade abbreviations.

Each entry holds the arguments of `abaque solve` and the answer for the first name, worked by plain arithmetic.
A model wrote the list, before any of it was tried.
"""

from math import atan, degrees, exp, log, log2, log10, pi, radians, sqrt, tan

G = 9.80665
INCH, FOOT, MILE, SEA_MILE = 0.0254, 0.3048, 1609.344, 1852
POUND = 0.45359237
LBF = POUND * G
PSI = LBF / INCH**2
GALLON, BTU, HP = 3.785411784e-3, 1055.056, 745.69987


def rankine(fahrenheit):
    return fahrenheit + 459.67


CASE = [
    ('"E = P*t" P=2.2Kw t=45MIN E=kwh', 1.65),
    ('"I = S/(sqrt(3)*U)" S=630kva U=0.4kv I=amps', 630 / (sqrt(3) * 0.4)),
    ('"F = s*A" s=235Mpa A=12.5CM2 F=KN', 293.75),
    ('"t = p*D/(2*s)" p=16BAR D=600MM s=120mpa t=mm', 4),
    ('"Xl = 2*pi*f*L" f=50hz L=120mh Xl=ohms', 12 * pi),
    ('"f = 1/(2*pi*sqrt(L*C))" L=10uh C=100pf f=mhz', 1e-6 / (2 * pi * sqrt(1e-15))),
    ('"t = Q/I" Q=2500mah I=120ma t=hrs', 2500 / 120),
    ('"P = U*I" U=12v I=350MA P=w', 4.2),
    ('"v = Q/A" Q=1200CFM A=144in2 v=FPM', 1200),
    ('"F = p*pi*D^2/4" p=2000PSI D=3IN F=LBS', 4500 * pi),
    ('"t = d/v" d=42KM v=12KM/H t=min', 210),
    ('"Q = A*v" A=0.2M2 v=3M/S Q=M3/H', 2160),
    ('"P = Q*dp" Q=5L/S dp=300KPA P=KW', 1.5),
    ('"d = F*L/(A*E)" F=50kn L=3m A=500mm2 E=200Gpa d=mm', 1.5),
    ('"m = rho*V" rho=2400KG/M3 V=350ltr m=KG', 840),
    ('"R = U/I" U=75mv I=50a R=mohm', 1.5),
    ('"lam = c/f" c=299792KM/S f=2.4ghz lam=cm', 299792e3 / 2.4e9 * 100),
    ('"t = S/r" S=4.7gb r=50Mbps t=min', 4.7e9 * 8 / 50e6 / 60),
    ('"q = p/h" p=1013hpa h=8km q=pa/m', 101300 / 8000),
    ('"w = 2*pi*n" n=1450Rpm w=rad/s', 1450 * pi / 30),
    ('"h = d*tan(a)" d=30m a=35DEG h=m', 30 * tan(radians(35))),
    ('"dose = c*V" c=40MG/ML V=2.5ml dose=MG', 100),
    ('"E = C*U^2/2" C=470uf U=400V E=j', 37.6),
    ('"Q = U*A*dT" U=0.25W/m2k A=80m2 dT=22K Q=kw', 0.44),
    ('"P = T*w" T=250NM w=3000RPM P=KW', 25 * pi),
]
RUN_TOGETHER = [
    ('"R = d/k" d=120mm k=0.035W/mK R=m2K/W', 0.12 / 0.035),
    ('"P = m*c*dT" m=0.4kg/s c=4.19kJ/kgC dT=20C P=kW', 33.52),
    ('"Q = m*c*(T2 - T1)" m=80lb c=0.12Btu/lbF T1=70F T2=400F Q=kJ', 80 * 0.12 * 330 * BTU / 1000),
    ('"q = U*A*dT" U=0.35Btu/hrft2F A=200ft2 dT=50F q=W', 3500 * BTU / 3600),
    ('"Re = rho*v*D/mu" rho=998kg/m3 v=2m/s D=50mm mu=0.001kg/ms', 99800),
    ('"V = n*R*T/p" n=2mol R=8.314J/molK T=25C p=100kPa V=L', 2 * 8.314 * 298.15 / 100),
    ('"rho = p/(R*T)" p=2bar R=0.287kJ/kgK T=40C rho=kg/m3', 200 / (0.287 * 313.15)),
    ('"E = J*w^2/2" J=3kgm2 w=1500rpm E=kJ', 1.5 * (50 * pi) ** 2 / 1000),
    ('"d = P*L^3/(48*EI)" P=20kN L=4m EI=5000kNm2 d=mm', 20 * 64 / 48 / 5),
    ('"Pr = mu*c/k" mu=1.0mPas c=4.18kJ/kgK k=0.6W/mK', 4.18 / 0.6),
    ('"Nu = h*D/k" h=850W/m2K D=25mm k=0.61W/mK', 850 * 0.025 / 0.61),
    ('"a = k/(rho*c)" k=50W/mC rho=7800kg/m3 c=460J/kgC a=mm2/s', 50 / 7800 / 460 * 1e6),
    ('"R = rho*L/A" rho=1.7e-8ohmm L=2km A=16mm2 R=ohm', 2.125),
    ('"s = M/W" M=45kNm W=324cm3 s=N/mm2', 45e6 / 324e3),
    ('"F = T/r" T=80ftlbs r=6in F=lbs', 160),
    ('"nu = mu/rho" mu=0.09Ns/m2 rho=880kg/m3 nu=cst', 0.09 / 880 * 1e6),
    ('"k = A*exp(-Ea/(R*T))" A=1e9/s Ea=60kJ/mol R=8.314J/Kmol T=50C k=1/s', 1e9 * exp(-60000 / 8.314 / 323.15)),
    ('"q = 2*pi*k*L*dT/ln(r2/r1)" k=0.04w/mk L=10m dT=60K r2=8cm r1=30mm q=W', 48 * pi / log(8 / 3)),
    ('"F = T/r" T=12kgcm r=25mm F=N', 12 * G / 2.5),
    ('"Q = m*c*dT" m=250g c=4.18J/gC dT=60C Q=kJ', 62.7),
]
TRADE = [
    ('"t = V/Q" V=500gal Q=12GPM t=min', 500 / 12),
    ('"ACH = Q/V" Q=450cfm V=3000cuft ACH=1/hr', 9),
    ('"V = A*d" A=400sqft d=4in V=cy', 400 / 3 / 27),
    ('"t = d/v" d=250NM v=110kts t=min', 250 / 110 * 60),
    ('"ROD = v*tan(a)" v=140kt a=3deg ROD=fpm', 140 * SEA_MILE / 60 / FOOT * tan(radians(3))),
    ('"F = m*a" m=80kg a=4g F=kN', 0.32 * G),
    ('"r = v^2/a" v=200kmph a=1.5G r=m', (200 / 3.6) ** 2 / (1.5 * G)),
    ('"P = Q*dp/eta" Q=5000cmh dp=40mmWG eta=65% P=kW', 5000 / 3600 * 40 * G / 0.65 / 1000),
    ('"P = Q*dp" Q=2000cfm dp=2inWC P=W', 2000 * FOOT**3 / 60 * 2 * INCH * 1000 * G),
    ('"V = d/e" d=360miles e=30mpg V=gal', 12),
    ('"m = w*A" w=80gsm A=250sqm m=kg', 20),
    ('"V = Q*t" Q=3cumecs t=2hrs V=cum', 21600),
    ('"F = p*A" p=6barg A=50cm2 F=kN', 3),
    ('"h = p/(rho*g)" p=3.5kg/cm2 rho=1000kg/m3 g=9.81m/s2 h=m', 35 * G / 9.81),
    ('"p = W/A" W=20tonnes A=4m2 p=kPa', 5 * G),
    ('"x = F/k" F=50kg k=20N/mm x=mm', 2.5 * G),
    ('"P = W*v" W=2t v=12m/min P=kW', 0.4 * G),
    ('"M = F*L" F=500lbs L=3ft M=Nm', 500 * LBF * 3 * FOOT),
    ('"P = q/COP" q=36MBH COP=3 P=kW', 12 * BTU / 3600),
    ('"P = q/COP" q=10TR COP=3.5 P=kW', 120000 * BTU / 3600 / 3500),
    ('"n = v/(pi*D)" v=300sfm D=0.5in n=rpm', 7200 / pi),
    ('"f = n*z*c" n=8000rpm z=3 c=0.002in f=ipm', 48),
    ('"E = P*H*PR" P=6kWp H=1100h PR=80pct E=MWh', 5.28),
    ('"V2 = V1*T2/T1" V1=10L T1=20C T2=80C V2=L', 10 * 353.15 / 293.15),
    ('"eta = 1 - Tc/Th" Tc=80F Th=1000F eta=%', 100 * (1 - rankine(80) / rankine(1000))),
    ('"p2 = p1*V1/V2" p1=14.7psia V1=10cf V2=2cf p2=psia', 73.5),
    ('"rate = V/t" V=1L t=8hrs rate=cc/hr', 125),
    ('"t = m/r" m=450tonnes r=60tph t=mins', 450),
    ('"p = rho*g*h" rho=10ppg g=32.174ft/s2 h=8000ft p=psi', 10 * POUND / GALLON * 32.174 * FOOT * 8000 * FOOT / PSI),
    ('"V = N*q*t" N=2000 q=135lpcd t=2days V=m3', 540),
]
BARE_CONSTANTS = [
    ('"m = 2700*pi*d^2/4*L" d=40mm L=3m m=kg', 2700 * pi * 0.0004 * 3),
    ('"m = 2400*L*b*h" L=6m b=300mm h=500mm m=t', 2.16),
    ('"m = 8960*A*L" A=16mm2 L=100m m=kg', 14.336),
    ('"d = 343*t/2" t=12ms d=cm', 205.8),
    ('"lam = 340/f" f=2kHz lam=mm', 170),
    ('"d = 1540*t/2" t=65us d=mm', 50.05),
    ('"lam = 3e8/f" f=145MHz lam=m', 300 / 145),
    ('"dU = 2*0.0175*L*I/A" L=0.2km I=16A A=4mm2 dU=V', 28),
    ('"R = 2.82e-8*L/(pi*d^2/4)" L=50m d=2mm R=ohm', 2.82e-8 * 50 / (pi * 1e-6)),
    ('"E = 4186*m*dT" m=200kg dT=40K E=kWh', 4186 * 8000 / 3.6e6),
    ('"t = 4.18*m*dT/P" m=1.5kg dT=80C P=2000W t=min', 4180 * 120 / 2000 / 60),
    ('"dL = 12e-6*L*dT" L=25m dT=40C dL=mm', 12),
    ('"dL = 6.5e-6*L*dT" L=100ft dT=80F dL=in', 6.5e-6 * 8000 * 12),
    ('"d = F*L/(A*210e9)" F=80kN L=2m A=4cm2 d=mm', 160e3 / (4e-4 * 210e9) * 1000),
    ('"p = 1025*9.81*h" h=30m p=bar', 1025 * 9.81 * 30 / 1e5),
    ('"p = 9810*h" h=250cm p=kPa', 24.525),
    ('"p = 62.4*h" h=100ft p=psi', 6240 / 144),
    ('"F = 0.5*1.2*Cd*A*v^2" Cd=0.32 A=2.2m2 v=120km/h F=N', 0.6 * 0.32 * 2.2 * (120 / 3.6) ** 2),
    ('"q = 0.613*v^2" v=150km/h q=kPa', 0.613 * (150 / 3.6) ** 2 / 1000),
    ('"Re = v*D/1.5e-5" v=20m/s D=300mm', 400000),
    ('"Re = v*D/nu" v=1.2m/s D=80mm nu=1e-6', 96000),
    ('"E = 6.626e-34*3e8/lam" lam=550nm E=eV', 6.626e-34 * 3e8 / 550e-9 / 1.602176634e-19),
    ('"lam = 2.898e-3/T" T=5778K lam=nm', 2.898e6 / 5778),
    ('"d = sqrt(2*6371*h)" h=100m d=km', sqrt(2 * 637.1)),
    ('"T = 2*pi*sqrt(a^3/3.986e14)" a=6778km T=min', 2 * pi * sqrt(6778e3**3 / 3.986e14) / 60),
    ('"C = 8.854e-12*er*A/d" er=4.4 A=10cm2 d=1.6mm C=pF', 8.854 * 4.4 * 1e-3 / 1.6e-3),
    ('"B = 4*pi*1e-7*N*I/L" N=500 I=2A L=20cm B=mT', 4e-4 * pi * 5000),
    ('"v = sqrt(2*32.2*h)" h=18in v=mph', sqrt(2 * 32.2 * 1.5) * FOOT * 3600 / MILE),
    ('"Q = m*c*dT" m=500g c=900 dT=30K Q=kJ', 13.5),
    ('"m = 650*L*b*h" L=2.4m b=90mm h=45mm m=kg', 650 * 2.4 * 0.09 * 0.045),
]
LEVELS_AND_RATES = [
    ('"Pr = Pt + Gt + Gr - L" Pt=20dBm Gt=12dBi Gr=3dBi L=110dB Pr=dBm', -75),
    ('"P2 = P1*G" P1=5mW G=23dB P2=W', 0.005 * 10**2.3),
    ('"V2 = V1*G" V1=10mV G=40dB V2=V', 1),
    ('"E = sqrt(30*P*G)/d" P=10W G=6dBi d=100m E=V/m', sqrt(300 * 10**0.6) / 100),
    ('"P = V^2/R" V=0.1V R=50ohm P=dBm', 10 * log10(0.2)),
    ('"L = L1 - 20*log10(r2/r1)" L1=94dBA r1=1m r2=50ft L=dBA', 94 - 20 * log10(50 * FOOT)),
    ('"A = a*d" a=0.35dB/km d=800m A=dB', 0.28),
    ('"C = B*log2(1 + S/N)" B=200kHz S=-90dBm N=-110dBm C=kbps', 200 * log2(101)),
    ('"F = P*(1 + r/4)^(4*t)" P=5000$ r=8%/yr t=30months F=$', 5000 * 1.02**10),
    ('"N = N0*exp(r*t)" N0=200 r=3%/day t=4weeks', 200 * exp(0.84)),
    ('"I = P*r*t" P=20000EUR r=4%pa t=9months I=EUR', 600),
    ('"V = V0*(1 - r)^t" V0=30000$ r=15% t=5yrs V=$', 30000 * 0.85**5),
    ('"cost = P*t*c" P=60w t=1000hrs c=0.3$/kwh cost=$', 18),
    ('"CO = HR*SV" HR=70beats/min SV=75ML CO=L/min', 5.25),
    ('"gtt = V*k/t" V=500ml k=20drops/ml t=4h gtt=drops/min', 10000 / 240),
]
COEFFICIENTS = [
    ('"Q = 0.62*A*sqrt(2*9.81*h)" A=300mm2 h=1.5m Q=m3/h', 0.62 * 3e-4 * sqrt(29.43) * 3600),
    ('"tr = 2.2*R*C" R=4.7kohm C=22pF tr=ns', 2.2 * 4.7 * 22),
    ('"f = 1.44/((R1 + 2*R2)*C)" R1=1kohm R2=10kohm C=100nF f=Hz', 1.44 / (21e3 * 1e-7)),
    ('"a = 1.22*lam/D" lam=550nm D=200mm', 1.22 * 550e-9 / 0.2),
    ('"d = L/250" L=6m d=mm', 24),
    ('"T = 0.2*F*d" F=45kN d=0.5in T=Nm', 0.2 * 45000 * 0.0127),
    ('"I = b*h^3/36" b=120mm h=300mm I=cm4', 12 * 27000 / 36),
    (
        '"f = 0.25/log10(k/(3.7*D) + 5.74/Re^0.9)^2" k=0.00015ft D=4in Re=2e5',
        0.25 / log10(0.00045 / 3.7 + 5.74 / 2e5**0.9) ** 2,
    ),
    ('"P = Np*rho*N^3*D^5" Np=5 rho=1000kg/m3 N=120rpm D=60cm P=kW', 5 * 8 * 0.6**5),
    ('"t = 5*R*C" R=2.2kohm C=470uF t=s', 5 * 2.2 * 0.47),
]
HANDBOOK = [
    ('"P = Q*p/1714" Q=20GPM p=2500PSI P=HP', 50000 / 1714),
    ('"P = Q*p/1500" Q=20gpm p=2500psig P=hp', 50000 / 1500),
    ('"q = 500*Q*dT" Q=10GPM dT=20F q=BTUH', 100000),
    ('"W = d^2*L/162" d=16MM L=12m W=kgs', 256 * 12 / 162),
    ('"m = 7.85*L*b*t" L=2m b=1m t=6mm m=kg', 94.2),
    ('"p = 0.052*MW*TVD" MW=10ppg TVD=8000ft p=psi', 4160),
    ('"d = 1.17*sqrt(h)" h=25ft d=nm', 5.85),
    ('"L = 468/f" f=14.2mhz L=ft', 468 / 14.2),
    ('"T = 63025*P/n" P=5HP n=1750RPM T=inlbs', 63025 * 5 / 1750),
    ('"Q = 29.84*c*d^2*sqrt(p)" c=0.9 d=2.5in p=50PSI Q=GPM', 29.84 * 0.9 * 6.25 * sqrt(50)),
    (
        '"WC = 35.74 + 0.6215*T - 35.75*V^0.16 + 0.4275*T*V^0.16" T=20F V=15MPH WC=F',
        35.74 + 12.43 + (8.55 - 35.75) * 15**0.16,
    ),
    ('"CrCl = (140 - age)*wt/(72*Scr)" age=60yrs wt=72KG Scr=1.1mg/dL CrCl=mL/min', 80 / 1.1),
    ('"E = MET*m*t" MET=8 m=70kgs t=0.5hr E=kcal', 280),
    ('"P = 9.81*Q*H*eta" Q=1.2cumecs H=35m eta=0.85 P=KW', 9.81 * 1.2 * 35 * 0.85),
    ('"P = 1.163*Q*dT" Q=3m3/hr dT=20C P=kw', 69.78),
    ('"DA = PA + 120*(OAT - ISA)" PA=5000ft OAT=25C ISA=5C DA=ft', 7400),
    ('"m = L*W*H/5000" L=40cm W=30cm H=25cm m=KG', 6),
    ('"RCF = 1.118e-5*r*n^2" r=10cm n=3000RPM RCF=g', 1006.2),
]
ANGLES = [
    ('"Q = P*tan(acos(pf))" P=100kw pf=0.8 Q=kvar', 75),
    ('"a = atan(v^2/(9.81*r))" v=120kts r=0.5nm a=degs', degrees(atan((120 * SEA_MILE / 3600) ** 2 / (9.81 * 926)))),
]

CARELESS = [*CASE, *RUN_TOGETHER, *TRADE, *BARE_CONSTANTS, *LEVELS_AND_RATES, *COEFFICIENTS, *HANDBOOK, *ANGLES]
