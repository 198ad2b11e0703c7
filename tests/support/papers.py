"""The papers' formulas, written out here in the units of their charts."""

import numpy as np
from scipy.interpolate import PchipInterpolator

THREE = ["pellis-1875", "decombaz-1915", "eternit-1938"]
_BETA = PchipInterpolator(
    np.log([1, 2, 3, 4, 5, 10, 15, 30, 100]),
    np.log([0.253, 0.316, 0.352, 0.3725, 0.388, 0.425, 0.441, 0.457, 0.471]),
)


def pellis_flow(d, g):
    return np.exp(_BETA(np.log(d))) * np.sqrt(d**5 * g)


def flamant_velocity(D, J, alpha=0.00023):
    return (J / 1000 * (D / 100) ** 1.25 / (4 * alpha)) ** (4 / 7)


def flamant_flow(D, J, alpha=0.00023):
    return 1000 * np.pi * (D / 100) ** 2 / 4 * flamant_velocity(D, J, alpha)


def eternit_diameter(Q, J):
    return 1000 * (Q / 1000 / (np.pi / 4 * 140 * 4**-0.645 * (J / 1000) ** (5 / 9))) ** (1 / 2.645)


def eternit_velocity(Q, J):
    return Q / 1000 / (np.pi / 4 * (eternit_diameter(Q, J) / 1000) ** 2)


def hazen_velocity(R, J, C):
    return 0.85 * C * R**0.63 * (J / 1000) ** 0.54


def kutter_velocity(R, J):
    a = 23 + 0.00155 / (J / 1000)
    return (a + 1 / 0.013) / (1 + a * 0.013 / np.sqrt(R)) * np.sqrt(R * J / 1000)


def bazin_velocity(R, J):
    return 87 / (1 + 0.06 / np.sqrt(R)) * np.sqrt(R * J / 1000)


def levy_velocity(D, J):
    return 25 * np.sqrt(D / 2 * J / 1000 * (1 + 3 * np.sqrt(D / 2)))


def colebrook_velocity(D, J):
    """Colebrook's equation is explicit in the velocity. D in mm, J in mm/m, k = 0.1 mm."""
    shear = np.sqrt(2 * 9.81 * D / 1000 * J / 1000)
    return -2 * shear * np.log10(0.1 / (3.7 * D) + 2.51 * 1.31e-6 / (D / 1000 * shear))


def colebrook_flow(D, J):
    return 1000 * np.pi / 4 * (D / 1000) ** 2 * colebrook_velocity(D, J)


def annuity(r, n):
    return r / 1200 / (1 - (1 + r / 1200) ** (-12 * n))
