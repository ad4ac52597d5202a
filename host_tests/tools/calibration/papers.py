"""Seryakov's thermistor, written out apart from the code under test."""

import math

from scipy.optimize import brentq

SERYAKOV_KEYS = """\
model = "inflection"
ln_r0 = 7.632
a0 = 29.8213
a1 = 2.4895
a2 = 0.00218
a3 = 6.3241e-5
drift.since = 2026-01-01
drift.a0 = -2.3075444e-4
drift.a1 = 1.5876991e-5
drift.a2 = -1.0559017e-5
drift.a3 = [1.771915e-6, -3.98635e-8]
"""
VICTORY_KEYS = 'model = "bc"\nb_k = 4696.2\nc_k = 30.025\nt0_k = 296.3634\nr0_ohm = 10031.729067\n'


def seryakov_celsius(ohms, months=0):
    x = math.log(ohms) - 7.632
    a0 = 29.8213 - 2.3075444e-4 * months
    a1 = 2.4895 + 1.5876991e-5 * months
    a2 = 0.00218 - 1.0559017e-5 * months
    a3 = 6.3241e-5 + 1.771915e-6 * months - 3.98635e-8 * months**2
    return 1e4 / (a0 + a1 * x + a2 * x**3 + a3 * x**4) - 273.15


def seryakov_ohms(celsius, months=0):
    return brentq(lambda ohms: seryakov_celsius(ohms, months) - celsius, 20, 1e5)


def box_with(keys, channels=1, r2_ohm=10_000, series_ohm=6.5):
    """A box file whose channels share the curve `probe`."""
    rows = "".join(
        f'  {{ input = {n}, depth_m = {n}, thermistor = "probe", series_ohm = {series_ohm} }},\n'
        for n in range(1, channels + 1)
    )
    return (
        f'name = "Bench"\n\n[bridge]  # measured\nr2_ohm = {r2_ohm}\nratio = 1\n'
        f"excitation_v = 3.3\n\n[thermistor.probe]\n{keys}\n"
        f'[[string]]\nname = "S"\nchannels = [\n{rows}]\n'
    )
