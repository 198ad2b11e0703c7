"""Fifty formulas of three to eight inputs, with the units and ranges that handbooks give.

Each entry holds the arguments of `abaque draw`. The list was written before any of them was tried.
"""

FORMULAS = {
    # Fluids
    "Darcy": '"h = f*L/D*v^2/(2*g)" f=0.01..0.06 L=10..1000m D=25..600mm v=0.5..4m/s g=9.81m/s2 h=m',
    "pump power": '"P = rho*g*Q*H/eta" rho=700..1300kg/m3 g=9.81m/s2 Q=1..200l/s H=5..150m eta=40..90% P=kW',
    "Bernoulli": '"H = z + p/(rho*g) + v^2/(2*g)" z=0..50m p=0.2..10bar v=0.2..8m/s rho=1000kg/m3 g=9.81m/s2 H=m',
    "orifice": '"Q = C*pi*d^2/4*sqrt(2*dp/(rho*(1 - b^4)))" C=0.58..0.65 d=10..200mm dp=1..100kPa rho=600..1200kg/m3'
    " b=0.2..0.75 Q=l/s",
    "trapezoid": '"Q = 1/n*A*(A/P)^(2/3)*sqrt(S); A = (b + z*y)*y; P = b + 2*y*sqrt(1 + z^2)" n=0.012..0.035 b=1..6'
    " z=0.5..3 y=0.3..3 S=0.0005..0.01",
    "Stokes": '"v = g*d^2*(rp - rf)/(18*mu)" g=9.81m/s2 d=10..100um rp=1500..5000kg/m3 rf=800..1100kg/m3 mu=0.5..10cP'
    " v=mm/s",
    "Ergun": '"G = 150*mu*v*(1 - e)^2/(d^2*e^3) + 1.75*rho*v^2*(1 - e)/(d*e^3)" mu=1e-5..4e-5 v=0.1..2 e=0.35..0.55'
    " d=0.002..0.02 rho=0.6..1.3",
    "Swamee": '"f = 0.25/log10(k/(3.7*D) + 5.74/Re^0.9)^2" k=0.01..2mm D=50..1000mm Re=5000..1e7',
    "suction head": '"N = (pa - pv)/(rho*g) - z - hf" pa=85..105kPa pv=1..20kPa rho=1000kg/m3 g=9.81m/s2 z=0..4m'
    " hf=0.1..1.5m N=m",
    "well": '"Q = pi*K*(H^2 - h^2)/ln(R/r)" K=1e-5..1e-3m/s H=20..40m h=5..15m R=100..1000m r=0.1..0.5m Q=l/s',
    "surge": '"a = sqrt(K/rho/(1 + K*D/(E*e)))" K=2.2GPa rho=1000kg/m3 D=100..1000mm E=1..210GPa e=5..40mm a=m/s',
    # Heat
    "wall": '"U = 1/(1/hi + d1/k1 + d2/k2 + 1/ho)" hi=5..10 d1=0.1..0.4 k1=0.2..2 d2=0.02..0.3 k2=0.02..0.06 ho=10..30',
    "lagged pipe": '"q = 2*pi*k*L*(T1 - T2)/ln(r2/r1)" k=0.03..0.1 L=1..100 T1=60..300 T2=0..30 r2=110..250 r1=20..80',
    "radiation": '"q = e*5.67e-8*A*(T1^4 - T2^4)" e=0.1..1 A=0.1..10m2 T1=400..1200K T2=270..320K q=kW',
    "exchanger": '"Q = U*A*(dT1 - dT2)/ln(dT1/dT2)" U=100..3000W/m2/K A=1..100m2 dT1=5..100K dT2=5..100K Q=kW',
    "Dittus": '"h = 0.023*k/D*Re^0.8*Pr^0.4" k=0.02..0.7 D=0.01..0.1 Re=1e4..2e5 Pr=0.7..100',
    "cooling": '"T = Ta + (T0 - Ta)*exp(-t/tau)" Ta=10..30°C T0=50..100°C t=1..60min tau=10..60min T=°C',
    "compressor": '"W = k/(k - 1)*m*R*T*((p2/p1)^((k - 1)/k) - 1)/eta" k=1.4 m=0.1..5kg/s R=287J/kg/K T=270..320K'
    " p2=3..12bar p1=0.8..1.5bar eta=0.6..0.9 W=kW",
    "mixing": '"T = (m1*c1*T1 + m2*c2*T2)/(m1*c1 + m2*c2)" m1=1..10 c1=0.4..1 T1=60..200 m2=2..20 c2=2..4.2 T2=10..30',
    "fin": '"eta = tanh(L*sqrt(2*h/(k*t)))/(L*sqrt(2*h/(k*t)))" L=0.01..0.1 h=10..200 k=15..400 t=0.0005..0.005',
    # Structures and machines
    "beam": '"d = 5*w*L^4/(384*E*I)" w=1..50kN/m L=2..10m E=10..210GPa I=1000..100000cm4 d=mm',
    "combined stress": '"s = N/A + M/W" N=10..1000kN A=20..200cm2 M=5..200kN*m W=200..3000cm3 s=MPa',
    "von Mises": '"s = sqrt(sx^2 - sx*sy + sy^2 + 3*t^2)" sx=20..300MPa sy=20..300MPa t=0..150MPa s=MPa',
    "Euler": '"P = pi^2*E*I/(K*L)^2" E=10..210GPa I=100..10000cm4 K=0.5..2 L=2..10m P=kN',
    "concrete beam": '"M = As*fy*(d - As*fy/(1.7*fc*b))/1e6" As=300..2500 fy=400..550 d=350..800 fc=25..50 b=250..500',
    "bearing capacity": '"q = c*Nc + g*D*Nq + 0.5*g*B*Ng" c=5..50 Nc=10..40 g=16..21 D=0.5..3 Nq=3..25 B=1..4 Ng=2..25',
    "settlement": '"s = Cc*H/(1 + e)*log10((p0 + dp)/p0)" Cc=0.1..0.8 H=1..10 e=0.5..2 p0=30..300 dp=20..200',
    "slope": '"F = c/(g*z*sin(b)*cos(b)) + tan(phi)/tan(b)" c=2..30 g=16..22 z=1..6 b=15..45deg phi=20..40deg',
    "spring": '"k = G*d^4/(8*D^3*n)" G=79GPa d=1..8mm D=10..60mm n=3..20 k=N/mm',
    "thick cylinder": '"s = p*(ro^2 + ri^2)/(ro^2 - ri^2)" p=5..100MPa ro=60..150mm ri=10..50mm s=MPa',
    "belt": '"P = T1*v*(1 - exp(-mu*a))" T1=100..3000N v=2..30m/s mu=0.2..0.6 a=120..240deg P=kW',
    "bearing life": '"L = 1e6/(60*n)*(C/(X*Fr + Y*Fa))^3" n=300..3000 C=20..60 X=0.56 Fr=2..8 Y=1..2.3 Fa=0.5..3',
    "road load": '"F = m*g*(fr + s) + 0.5*rho*Cd*A*v^2" m=800..2500kg g=9.81m/s2 fr=0.008..0.02 s=0..10% rho=1.2kg/m3'
    " Cd=0.25..0.45 A=1.8..3m2 v=30..150km/h F=N",
    "stopping": '"d = v*t + v^2/(2*g*(mu + G))" v=30..130km/h t=0.7..2.5s g=9.81m/s2 mu=0.25..0.8 G=-8..8% d=m',
    "projectile": '"y = h + x*tan(a) - g*x^2/(2*v^2*cos(a)^2)" h=0..5m x=5..30m a=10..60deg g=9.81m/s2 v=20..40m/s y=m',
    "rocket": '"dv = Isp*9.81*ln((ms + mp + ml)/(ms + ml))" Isp=250..450 ms=1..10 mp=10..100 ml=0.5..10',
    # Electricity and optics
    "impedance": '"Z = sqrt(R^2 + (2*pi*f*L - 1/(2*pi*f*C))^2)" R=10..200ohm f=50..500Hz L=10..200mH C=5..100uF Z=ohm',
    "voltage drop": '"U = sqrt(3)*I*L*(R*cos(p) + X*sin(p))" I=10..400A L=10..500m R=0.1..2ohm/km X=0.07..0.12ohm/km'
    " p=0..45deg U=V",
    "link budget": '"Pr = Pt + Gt + Gr - 32.45 - 20*log10(d) - 20*log10(f)" Pt=10..40 Gt=0..30 Gr=0..30 d=0.5..50'
    " f=400..6000",
    "timer": '"f = 1.44/((Ra + 2*Rb)*C)" Ra=1..100kohm Rb=1..100kohm C=1..1000nF f=Hz',
    "solar cell": '"P = G*A*eta*(1 - b*(T - 25))" G=200..1100 A=1..50 eta=0.12..0.23 b=0.003..0.005 T=0..75',
    "lens maker": '"P = (n - 1)*(1/R1 + 1/R2 - (n - 1)*d/(n*R1*R2))" n=1.4..1.9 R1=0.05..0.5 R2=0.05..0.5'
    " d=0.002..0.02",
    "depth of field": '"D = 2*u^2*N*c/f^2" u=0.5..10m N=1.4..22 c=0.01..0.03mm f=24..200mm D=m',
    # Medicine, statistics and money
    "Cockcroft": '"Cl = (140 - age)*w*k/(72*Cr)" age=18..95 w=40..130 k=0.85..1 Cr=0.5..6',
    "alveolar gas": '"PA = F*(Pb - 47) - PC/R" F=0.21..1 Pb=600..780 PC=20..60 R=0.7..1',
    "steady state": '"C = F*D/V*exp(-k*t)/(1 - exp(-k*tau))" F=0.5..1 D=100..1000 V=20..100 k=0.05..0.3 t=1..6'
    " tau=6..24",
    "Bayes": '"PPV = se*p/(se*p + (1 - sp)*(1 - p))" se=0.5..0.99 sp=0.5..0.99 p=0.01..0.5',
    "Welch": '"t = (m1 - m2)/sqrt(s1^2/n1 + s2^2/n2)" m1=50..70 m2=40..60 s1=5..15 n1=10..100 s2=5..15 n2=10..100',
    "savings": '"F = P*(1 + r)^n + C*((1 + r)^n - 1)/r" P=1000..100000€ r=1..10% n=5..40 C=500..10000€ F=€',
    "cost of capital": '"W = E/(E + D)*re + D/(E + D)*rd*(1 - T)" E=10..100 D=5..100 re=6..15% rd=2..8% T=15..35% W=%',
}
