"""Comparing the models by how well each predicts temperatures that it was not fitted to."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from probebox_tools.calibration.fitting import (
    Fit,
    Unfit,
    count_constants,
    count_temperatures,
    fit_model,
    set_points,
)
from probebox_tools.tables.roles import Floats

SIMPLEST_FIRST = ("beta", "bc", "steinhart-hart", "inflection", "poly")
_TIE_SHARE = 0.1
_TIE_MK = 0.005


@dataclass(frozen=True)
class Candidate:
    model: str
    constants: int  # how many are fitted
    fit: Fit | None = None
    cross_validated_mk: float | None = None
    why_not: str = ""


def cross_validated_mk(fit: Fit, groups: NDArray[np.int64]) -> float | None:
    """The rms error at each set point when the fit is made without it.

    Near its solution the fit is linear, so leaving rows out is a small solve and not a new fit.
    """
    q = np.linalg.qr(fit.sensitivities(fit.ln_ohm))[0]
    if groups.max() < q.shape[1]:
        return None
    # Where a constant was held, the residuals hold a part that the free fit would have taken up.
    free = fit.residuals_k - q @ (q.T @ fit.residuals_k)
    total = 0.0
    for rows in np.split(np.argsort(groups), np.cumsum(np.bincount(groups))[:-1]):
        kept = np.eye(q.shape[1]) - q[rows].T @ q[rows]
        shift = np.linalg.lstsq(kept, q[rows].T @ free[rows], rcond=1e-15)[0]
        total += float(np.sum((fit.residuals_k[rows] + q[rows] @ shift) ** 2))
    return 1e3 * float(np.sqrt(total / len(groups)))


def compare(
    ln_ohm: Floats,
    celsius: Floats,
    degree: int = 4,
    r0_ohm: float | None = None,
    t0_k: float | None = None,
) -> list[Candidate]:
    groups = set_points(celsius)
    temperatures = int(groups.max()) + 1
    candidates = []
    for model in SIMPLEST_FIRST:
        count = count_constants(model, degree)
        try:
            if temperatures < count:
                raise Unfit(
                    f"too few points: it needs {count} different temperatures, "
                    f"and has {temperatures}"
                )
            with np.errstate(all="raise", under="ignore"):
                fit = fit_model(model, ln_ohm, celsius, degree, r0_ohm=r0_ohm, t0_k=t0_k)
                _check_falls(fit)
                candidates.append(Candidate(model, count, fit, cross_validated_mk(fit, groups)))
        except Unfit as error:
            candidates.append(Candidate(model, count, why_not=str(error)))
        except (ArithmeticError, ValueError):
            candidates.append(Candidate(model, count, why_not="the points do not settle it"))
    return candidates


def _check_falls(fit: Fit) -> None:
    celsius = fit.curve.celsius_at_ln(np.linspace(fit.ln_ohm.min(), fit.ln_ohm.max(), 500))
    if not np.all(np.diff(celsius) < 0):
        raise Unfit("the fitted curve turns back between the points. Use a simpler model")


def best(candidates: list[Candidate]) -> Candidate | None:
    """The simplest of those whose cross-validated error ties with the least."""
    errors = [(c, c.cross_validated_mk) for c in candidates if c.cross_validated_mk is not None]
    if not errors:
        return None
    # With few temperatures the errors are themselves uncertain, and a flexible model wins by luck.
    temperatures = max(count_temperatures(c.fit.celsius) for c in candidates if c.fit)
    slack = max(_TIE_SHARE, temperatures**-0.5)
    tie_mk = min(error for _, error in errors) * (1 + slack) + _TIE_MK
    return min((c for c, error in errors if error <= tie_mk), key=lambda c: c.constants)
