"""Names of units that people type, and that pint does not know or takes for something else."""

_TORQUES = {f"{force}{arm}": f"{force}*{arm}" for force in ("N", "kN", "MN", "mN", "daN") for arm in ("m", "cm", "mm")}
_TORQUES |= {"ftlb": "ft*lbf", "lbft": "ft*lbf", "ftlbf": "ft*lbf", "inlb": "in*lbf", "lbin": "in*lbf"}
_NOT_PLURALS = {f"{unit}s": f"{unit}*s" for unit in ("Pa", "mPa", "N", "W", "kW", "J", "V", "A")}
_OHMS = {
    f"{prefix}{ohm}": f"{prefix}ohm" for prefix in ("", "m", "k", "M") for ohm in ("Ohm", "Ohms", "ohms", "\u2126")
}
_CAPITAL_KILOS = {f"K{unit}": f"k{unit}" for unit in ("W", "Wh", "g", "m", "N", "Pa", "J", "V", "VA", "Hz", "ohm", "Ω")}
_MONEY = ("€", "$", "£", "¥", "EUR", "USD", "GBP", "CHF")
_SCALED_LABELS = {
    f"{prefix}{money}": f"{size} {money}" for money in _MONEY for prefix, size in (("k", 1e3), ("M", 1e6))
}
_SCALED_LABELS |= {"mEq": "0.001 Eq", "meq": "0.001 Eq", "mOsm": "0.001 Osm", "mIU": "0.001 IU"}

SPELLINGS = {
    **_TORQUES,
    **_NOT_PLURALS,
    **_OHMS,
    **_CAPITAL_KILOS,
    **_SCALED_LABELS,
    '"': "inch",
    "″": "inch",
    "'": "foot",
    "′": "foot",
    "%": "percent",
    "‰": "permille",
    "°": "degree",
    "°C": "degC",
    "°F": "degF",
    "°K": "K",
    "°R": "degR",
    "Δ°C": "K",
    "Δ°F": "degR",
    "ΔK": "K",
    "lt": "liter",
    "mo": "month",
    "wk": "week",
    "rev": "turn",
    "revs": "turn",
    "tr": "turn",
    "RPM": "rpm",
    "bpm": "1/min",
    "kmh": "km/h",
    "cfs": "ft3/s",
    "cfm": "ft3/min",
    "fpm": "ft/min",
    "gpm": "gal/min",
    "gph": "gal/h",
    "gpd": "gal/day",
    "mgd": "Mgal/day",
    "lps": "l/s",
    "lpm": "l/min",
    "psia": "psi",
    "bara": "bar",
    "hbar": "100 bar",
    "psf": "lbf/ft2",
    "ksf": "kip/ft2",
    "plf": "lbf/ft",
    "klf": "kip/ft",
    "pcf": "lb/ft3",
    "mWC": "mH2O",
    "mmWC": "mmH2O",
    "PS": "metric_horsepower",
    "HP": "hp",
    "MMBtu": "1e6 Btu",
    "ppb": "0.001 ppm",
    "bbl": "42 gal",
    "bbls": "42 gal",
    "mt": "t",
    "mil": "0.001 inch",
    "mils": "0.001 inch",
}

# pint reads these as micronits, parsecs, Boltzmann's constant and the like.
LABELS = frozenset({"unit", "units", "pcs", "k", "TR", "MBtu", "MBTU"})

TURNS = frozenset({"rpm", "rps", "turn", "turns", "revolution", "revolutions", "cycle", "cycles"})

_MEANINGS = {
    "gal gals gallon gallons": "the US gallon of 3.785 l; the other is imperial_gallon",
    "bbl bbls": "the oil barrel of 42 US gallons; another is beer_barrel",
    "barrel barrels": "the US barrel of 31.5 gallons; others are oil_barrel and beer_barrel",
    "ton tons": "the short ton of 2000 lb; others are t (1000 kg) and long_ton",
    "mt": "the tonne of 1000 kg; write t to say so",
    "mil mils": "a thousandth of an inch; write thou to say so, or mrad for an angle",
    "hp HP horsepower": "the mechanical horsepower of 745.7 W; the metric one is PS",
    "cal calorie calories": "the small calorie of 4.184 J; that of food is kcal",
    "pt pint pints": "the US pint of 0.473 l; the other is imperial_pint",
    "cwt": "the short hundredweight of 100 lb; the other is long_hundredweight",
}
AMBIGUOUS = {name: meaning for names, meaning in _MEANINGS.items() for name in names.split()}
