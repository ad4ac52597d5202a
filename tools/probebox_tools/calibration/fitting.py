"""Least squares in temperature, for each of the box's models.

All are 1/(T + offset) = Σ p·xⁿ with x = ln R − centre, and differ in their powers n, their centre,
and whether the offset is free. So one solver serves, and the firmware defines what results mean.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.special import stdtrit

from probebox_tools.curves import ICE_POINT_K, ExactCurve
from probebox_tools.tables.roles import Floats

_T25_K = 298.15
_OFFSETS_K = (-149.0, 499.0)  # inside what a box file allows for c_k
_CONSTANTS = {"beta": 2, "bc": 3, "steinhart-hart": 3, "inflection": 5}


class Unfit(Exception):
    """Why a model cannot describe these points."""


@dataclass(frozen=True)
class Form:
    """A model with all settled but its coefficients."""

    model: str
    powers: tuple[int, ...]
    centre: float
    offset_k: float = 0.0

    def basis(self, ln_ohm: Floats) -> Floats:
        return np.power.outer(ln_ohm - self.centre, self.powers)

    def constants(self, p: Floats) -> dict[str, float]:
        """The coefficients under their box-file keys."""
        values = [float(value) for value in p]
        r0_ohm = float(f"{math.exp(self.centre):.14g}")
        if self.model == "steinhart-hart":
            return dict(zip("abc", values, strict=True))
        if self.model == "inflection":
            return {"ln_r0": self.centre} | {f"a{n}": 1e4 * a for n, a in enumerate(values)}
        if self.model == "poly":
            return {"r0_ohm": r0_ohm} | {f"a{n}": a for n, a in enumerate(values)}
        c_k = {"c_k": self.offset_k} if self.model == "bc" else {}
        return {
            "b_k": 1 / values[1],
            **c_k,
            "t0_k": 1 / values[0] - self.offset_k,
            "r0_ohm": r0_ohm,
        }


@dataclass(frozen=True)
class Fit:
    form: Form
    constants: dict[str, float]
    ln_ohm: Floats
    celsius: Floats

    @property
    def model(self) -> str:
        return self.form.model

    @cached_property
    def curve(self) -> ExactCurve:
        return ExactCurve.from_constants(self.model, self.constants)

    @cached_property
    def residuals_k(self) -> Floats:
        """Observed less calculated, as Ishigaki plots them."""
        return np.asarray(self.celsius - self.curve.celsius_at_ln(self.ln_ohm))

    @property
    def rms_mk(self) -> float:
        return 1e3 * float(np.sqrt(np.mean(self.residuals_k**2)))

    @property
    def max_mk(self) -> float:
        return 1e3 * float(np.max(abs(self.residuals_k)))

    @property
    def mean_abs_mk(self) -> float:
        """Ishigaki's S(T), eq. 11."""
        return 1e3 * float(np.mean(abs(self.residuals_k)))

    def ln_ohm_at(self, celsius: Floats) -> Floats:
        """The curve's inverse, by Newton's steps, for temperatures in or near its range."""
        at, order = self.curve.celsius_at_ln, np.argsort(self.celsius)
        ln_ohm = np.interp(celsius, self.celsius[order], self.ln_ohm[order])
        for _ in range(8):
            slope = (at(ln_ohm + 1e-4) - at(ln_ohm - 1e-4)) / 2e-4
            ln_ohm = ln_ohm + np.clip((celsius - at(ln_ohm)) / slope, -1, 1)
        return ln_ohm

    def sensitivities(self, ln_ohm: Floats) -> Floats:
        """How the temperature at each ln R follows each free constant, a column to a constant."""
        theta = self.curve.celsius_at_ln(ln_ohm) + ICE_POINT_K + self.form.offset_k
        powers = range(5) if self.model == "inflection" else self.form.powers  # its centre is free
        columns = np.power.outer(ln_ohm - self.form.centre, powers) * theta[:, None] ** 2
        return np.column_stack([columns, np.ones(len(ln_ohm))]) if self.model == "bc" else columns

    def spread(self, gradients: Floats, confidence: float) -> Floats | None:
        """The uncertainty of quantities with these gradients. None with no set point to spare.

        Repeats at one set point share the bath's error, so more of them must not narrow it.
        """
        groups = set_points(self.celsius)
        spare = int(groups.max()) + 1 - gradients.shape[1]
        if spare < 1:
            return None
        between = np.sum(np.bincount(groups, self.residuals_k) ** 2 / np.bincount(groups)) / spare
        overall = np.sum(self.residuals_k**2) / (len(groups) - gradients.shape[1])
        triangle = np.linalg.qr(self.sensitivities(self.ln_ohm)).R
        leverage = np.linalg.norm(np.linalg.solve(triangle.T, gradients.T), axis=0)
        sigma = math.sqrt(max(between, overall))
        return np.asarray(stdtrit(spare, (1 + confidence) / 2) * sigma * leverage)

    def uncertainty_k(self, ln_ohm: Floats) -> Floats | None:
        """The curve's 95 % confidence band, from the scatter of the points."""
        return self.spread(self.sensitivities(ln_ohm), 0.95)


def set_points(celsius: Floats) -> NDArray[np.int64]:
    """A number for each row, shared by repeats at one temperature. A ramp is cut into slices."""
    order = np.argsort(celsius)
    rising, span_k = celsius[order], np.ptp(celsius)
    starts = np.diff(rising, prepend=-np.inf) > max(span_k / 500, 0.02)
    since_start = rising - rising[starts][np.cumsum(starts) - 1]
    slices = since_start // max(span_k / 100, 0.05)
    numbers = np.empty(len(celsius), np.int64)
    numbers[order] = np.cumsum(starts | (np.diff(slices, prepend=0) != 0)) - 1
    return numbers


def count_temperatures(celsius: Floats) -> int:
    return int(set_points(celsius).max()) + 1


def count_baths(celsius: Iterable[float], apart_k: float) -> int:
    """How many of these temperatures lie at least `apart_k` from each other."""
    count, last_c = 0, -math.inf
    for each_c in sorted(celsius):
        if each_c - last_c >= apart_k:
            count, last_c = count + 1, each_c
    return count


def count_constants(model: str, degree: int) -> int:
    return _CONSTANTS.get(model, degree + 1)


def least_squares(matrix: Floats, target: Floats) -> Floats:
    scale = np.linalg.norm(matrix, axis=0)
    scale[scale == 0] = 1
    return np.asarray(np.linalg.lstsq(matrix / scale, target, rcond=None)[0] / scale)


def solve(basis: Floats, kelvin: Floats, held: float = 0.0) -> Floats:
    """The p that brings 1/(held + basis·p) nearest to `kelvin`, by Gauss-Newton steps."""
    p = least_squares(basis * kelvin[:, None] ** 2, kelvin - held * kelvin**2)
    for _ in range(20):
        calculated = 1 / (held + basis @ p)
        slopes = basis * calculated[:, None] ** 2
        step = least_squares(slopes, calculated - kelvin)
        p = p + step
        if np.max(abs(slopes @ step)) < 1e-8:
            break
    return p


def fit_model(
    model: str,
    ln_ohm: Floats,
    celsius: Floats,
    degree: int = 4,
    *,
    r0_ohm: float | None = None,
    t0_k: float | None = None,
    c_k: float | None = None,
) -> Fit:
    """bc and beta refer to `r0_ohm`, or else to 25 °C. A `t0_k` or `c_k` given is held."""
    kelvin = celsius + ICE_POINT_K
    middle = math.log(float(f"{math.exp(np.mean(ln_ohm)):.3g}"))
    if model in ("bc", "beta"):
        form = Form(model, (0, 1), math.log(r0_ohm) if r0_ohm else middle, c_k or 0.0)
        form, p = _relative(form, ln_ohm, kelvin, t0_k, free_offset=model == "bc" and c_k is None)
        if p[1] <= 0:
            raise Unfit("its resistance would rise with temperature")
        if r0_ohm is None:
            at_25 = 1 / (_T25_K + form.offset_k)
            form = replace(
                form, centre=float(np.clip(form.centre + (at_25 - p[0]) / p[1], -99, 99))
            )
            p = np.array([at_25, p[1]])
    else:
        if model == "steinhart-hart":
            form = Form(model, (0, 1, 3), 0.0)
        elif model == "inflection":
            form = Form(model, (0, 1, 3, 4), _inflection(fit_model("poly", ln_ohm, celsius)))
        else:
            form = Form(model, tuple(range(degree + 1)), middle)
        p = solve(form.basis(ln_ohm), kelvin)
    constants = form.constants(p)
    if "t0_k" in constants:
        constants["t0_k"] = round(constants["t0_k"], 10)
    return Fit(form, constants, ln_ohm, celsius)


def _relative(
    form: Form, ln_ohm: Floats, kelvin: Floats, t0_k: float | None, free_offset: bool
) -> tuple[Form, Floats]:
    """Ishigaki's eq. 6. B and C are so correlated that C is stepped alone, and B solved anew."""
    basis = form.basis(ln_ohm)
    for steps_left in reversed(range(40)):
        offset_k = form.offset_k
        if t0_k is None:
            p = solve(basis, kelvin + offset_k)
        else:
            held = 1 / (t0_k + offset_k)
            p = np.array([held, *solve(basis[:, 1:], kelvin + offset_k, held)])
        if not free_offset:
            break
        theta = 1 / (basis @ p)
        slopes = basis * theta[:, None] ** 2
        if t0_k is None:
            slopes = np.column_stack([slopes, -np.ones(len(theta))])
        else:
            slopes = np.column_stack([slopes[:, 1], (theta * p[0]) ** 2 - 1])
        step = least_squares(slopes, kelvin + offset_k - theta)[-1]
        moved = float(np.clip(offset_k + step, *_OFFSETS_K))
        if abs(moved - offset_k) < 1e-6 or not steps_left:
            break
        form = replace(form, offset_k=moved)
    return form, p


def _inflection(quartic: Fit) -> float:
    """The ln R at which the bend of 1/T changes sign, by more than the scatter can explain."""
    x = np.linspace(quartic.ln_ohm.min(), quartic.ln_ohm.max(), 201) - quartic.form.centre
    bend = Polynomial(quartic.curve.coefficients).deriv(2)
    gradients = np.column_stack([Polynomial.basis(n).deriv(2)(x) for n in range(5)])
    doubt = quartic.spread(gradients, 0.999)
    sure = np.where(abs(bend(x)) > (0 if doubt is None else doubt), bend(x), 0)
    roots = [
        float(root.real)
        for root in bend.roots().astype(complex)
        if root.imag == 0
        and x[10] < root.real < x[-11]  # a quartic often curls at the very end of its points
        and any(sure[x < root.real] * bend.deriv()(root.real) < 0)
        and any(sure[x > root.real] * bend.deriv()(root.real) > 0)
    ]
    if not roots:
        raise Unfit(
            f"there is no inflection from {quartic.celsius.min():g} to "
            f"{quartic.celsius.max():g} °C. Use --model poly, the same quartic without one"
        )
    # Of two, Seryakov's is where the slope is least.
    return quartic.form.centre + max(roots, key=lambda root: float(bend.deriv()(root)))
