"""Each model's constants, and its formula in doubles, as its source prints it."""

import numpy as np

from probebox.thermometry.bridge import Bridge
from probebox.thermometry.fixed import parse
from probebox.thermometry.lookup import Lookup
from probebox.thermometry.models import make_curve
from probebox.thermometry.table import build_table
from probebox_tools.curves import finish

R2_OHM, RATIO = 30036, 2.9941


def _bc(ohms):
    ln, theta = np.log(ohms * RATIO / R2_OHM), 296.3634 + 30.025
    return 296.3634 - theta**2 * ln / (4696.2 + theta * ln)


def _inflection(ohms):
    x = np.log(ohms) - 7.632
    return 1e4 / (29.8213 + 2.4895 * x + 0.00218 * x**3 + 6.3241e-5 * x**4)


def _poly(ohms):
    x = np.log(ohms / 1e4)
    return 1 / (3.354e-3 + 2.569e-4 * x + 2.62e-6 * x**2 + 6.4e-8 * x**3 - 1e-9 * x**4)


MODELS = {
    "bc": ({"b_k": "4696.2", "c_k": "30.025", "t0_k": "296.3634"}, _bc),
    "beta": (
        {"b_k": "3435", "r25_ohm": "10000"},
        lambda ohms: 1 / (1 / 298.15 + np.log(ohms / 1e4) / 3435),
    ),
    "steinhart-hart": (
        {"a": "1.4051e-3", "b": "2.369e-4", "c": "1.019e-7"},
        lambda ohms: 1 / (1.4051e-3 + 2.369e-4 * np.log(ohms) + 1.019e-7 * np.log(ohms) ** 3),
    ),
    "inflection": (
        {"ln_r0": "7.632", "a0": "29.8213", "a1": "2.4895", "a2": "0.00218", "a3": "6.3241e-5"},
        _inflection,
    ),
    "poly": (
        {"r0_ohm": "1e4", "a0": "3.354e-3", "a1": "2.569e-4", "a2": "2.62e-6"}
        | {"a3": "6.4e-8", "a4": "-1e-9"},
        _poly,
    ),
}


def lookup_of(model, series_ohm=0, constants=None):
    bridge = Bridge(str(R2_OHM), str(RATIO))
    curve = make_curve(model, constants or MODELS[model][0], bridge.balance_ohm)
    return Lookup(bridge, finish(build_table(curve)), parse(str(series_ohm)))


def code_of(leg_ohm):
    """Ishigaki, eq. 3."""
    f = leg_ohm / R2_OHM
    return round(2**23 * (RATIO * f - 1) / ((1 + RATIO) * (1 + f)))


def exact_celsius(model, codes, series_ohm=0):
    e = np.asarray(codes) / 2**23
    f = (1 + e * (1 + RATIO)) / (RATIO - e * (1 + RATIO))
    return MODELS[model][1](f * R2_OHM - series_ohm) - 273.15


def sweep(model, stride, series_ohm=0):
    """Over −40 to 200 °C: the exact °C, the lookup's, and the error allowed, all in K."""
    codes = np.arange(code_of(13 + series_ohm), code_of(2e6), stride)
    exact = exact_celsius(model, codes, series_ohm)
    codes, exact = (array[(exact >= -40) & (exact <= 200)] for array in (codes, exact))
    convert = lookup_of(model, series_ohm).convert
    ours = np.fromiter(map(convert, codes.tolist()), np.int64) / 1e6
    step = exact - exact_celsius(model, codes + 1, series_ohm)
    limit = np.where((exact >= 10) & (exact <= 70), 0.02e-3, 0.05e-3)
    return exact, ours, np.maximum(limit, step / 10)
