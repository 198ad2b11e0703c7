"""Thirty more formulas of three to seven inputs, with the units and ranges that handbooks give.

Each entry holds the arguments of `abaque draw`. A model wrote the list after the charts of many moves were built, and
before any of these was tried.
"""

FORMULAS = {
    "weir": '"Q = 1.84*(L - 0.2*H)*H^1.5*k" L=1..6 H=0.1..0.8 k=0.9..1.1',
    "rational runoff": '"Q = C*A*a/(t + b)^0.8/360" C=0.2..0.9 A=1..50 a=500..1500 t=5..60 b=5..15',
    "drain spacing": '"L = sqrt((8*K*d*h + 4*K*h^2)/q)" K=0.2..3 d=0.5..4 h=0.3..1.2 q=0.002..0.012',
    "draught": '"p = 0.0342*a*h*(1/To - 1/Ti)" a=90000..103000 h=5..60 To=263..303 Ti=400..600',
    "sound level": '"Lp = Lw + 10*log10(Q/(4*pi*r^2) + 4/R)" Lw=70..110 Q=1..8 r=1..20 R=20..1000',
    "reverberation": '"T = 0.161*V/(S*a + 4*m*V)" V=200..10000 S=300..3000 a=0.1..0.5 m=0.001..0.01',
    "tank heating": '"t = m*c/(U*A)*ln((Ts - T1)/(Ts - T2))" m=200..5000 c=4.19 U=0.3..1.2 A=1..10 Ts=110..160'
    " T1=10..30 T2=50..90",
    "window": '"U = (Ag*Ug + Af*Uf)/(Ag + Af)" Ag=0.5..3 Ug=0.5..2.8 Af=0.2..1 Uf=0.9..3',
    "heat pump": '"P = Q*(Th - Tc)/(eta*Th)" Q=3..20 Th=303..333 Tc=258..288 eta=0.35..0.6',
    "column": '"P = s*A/(1 + (L/r)^2/7500)" s=200..400 A=1000..10000 L=1000..6000 r=20..100',
    "shaft": '"d = (16/(pi*t)*sqrt((k*M)^2 + T^2))^(1/3)" t=30..80 k=1..2 M=100000..3000000 T=100000..3000000',
    "bolt torque": '"T = F*(0.16*P + 0.58*d*mu)/1000" F=5000..100000 P=1..3 d=6..24 mu=0.08..0.2',
    "Goodman": '"n = 1/(sa/Se + sm/Su)" sa=30..200 Se=150..400 sm=50..300 Su=400..1000',
    "turning time": '"t = pi*D*(L + a)/(1000*v*f)" D=20..200 L=50..500 a=2..10 v=40..300 f=0.1..0.5',
    "wind load": '"F = 0.613*(k*v)^2*C*A" k=0.7..1.3 v=20..50 C=0.8..2 A=2..50',
    "earth pressure": '"P = (0.5*g*H^2 + q*H)*(1 - sin(p))/(1 + sin(p))" g=16..21 H=2..8 q=0..20 p=25..40deg',
    "range of flight": '"R = v*E/c*ln(m0/m1)" v=600..900 E=12..20 c=0.5..0.8 m0=60..80 m1=45..58',
    "cycling power": '"P = (9.81*m*(c + s) + 0.6*A*v^2)*v" m=60..110 c=0.003..0.008 s=0..0.08 A=0.25..0.5 v=4..12',
    "battery life": '"t = C*d/(Is + D*Ia)" C=200..3000 d=0.6..0.95 Is=0.005..0.1 D=0.001..0.05 Ia=5..100',
    "series resistor": '"R = (Vs - n*Vf)/I" Vs=12..24 n=1..3 Vf=1.8..3.4 I=0.005..0.03',
    "coil": '"L = r^2*N^2/(9*r + 10*l)" r=0.2..2 N=10..100 l=0.5..5',
    "noise figure": '"F = F1 + (F2 - 1)/G1 + (F3 - 1)/(G1*G2)" F1=1.2..3 F2=2..10 F3=3..20 G1=5..50 G2=3..30',
    "exposure": '"D = G*A*t*exp(-mu*x)/r^2" G=0.08..0.35 A=1..50 t=0.1..8 mu=0.5..1.2 x=0..3 r=1..5',
    "sodium deficit": '"D = k*w*(T - N)" k=0.45..0.6 w=40..120 T=130..140 N=105..128',
    "oxygen delivery": '"D = 10*Q*(1.34*Hb*S + 0.003*P)" Q=3..8 Hb=7..17 S=0.75..1 P=50..300',
    "infusion": '"r = 60*d*w*V/(1000*m)" d=0.5..20 w=40..120 V=50..500 m=100..800',
    "order quantity": '"Q = sqrt(2*D*S/(H*(1 - d/p)))" D=1000..50000 S=20..500 H=0.5..10 d=10..50 p=80..300',
    "break-even": '"n = (F + G)/(p - v)" F=10000..100000 G=0..50000 p=30..80 v=5..25',
    "cost of energy": '"c = (K*r/(1 - (1 + r)^(-n)) + M)/E" K=800..2000 r=0.03..0.1 n=15..30 M=10..50 E=900..3500',
    "effect size": '"d = (m1 - m2)/sqrt((s1^2 + s2^2)/2)" m1=55..80 m2=40..54 s1=5..15 s2=5..15',
}
