"""Rows that disagree with the rest, whichever model is being fitted."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import NDArray
from scipy.special import stdtrit

from probebox_tools.calibration.fitting import count_temperatures
from probebox_tools.curves import ICE_POINT_K
from probebox_tools.tables.curve_file import Points
from probebox_tools.tables.roles import Floats, beta_line

_FALSE_ALARM = 0.002  # the chance of naming a row in a clean file with normal noise
_LEAST_SIGMAS = 6.0  # real noise has longer tails
_LEAST_K = 0.002
_NEIGHBOURS = 6  # on each side


class Suspect(NamedTuple):
    line: int
    celsius: float
    ohms: float
    error_mk: float  # its temperature, less what the other rows give for its resistance


def find_suspects(points: Points) -> list[Suspect]:
    """Set the worst rows aside, so that none hides another; then take back all that fit the rest.

    The yardstick is a polynomial loose enough that a model's own error is not blamed on a row.
    """
    temperatures = count_temperatures(points.celsius)
    count = len(points.celsius)
    degree = min(max(temperatures // 3 + 1, 2), 6, temperatures - 2)
    if degree < 1 or count < degree + 4:
        return []
    order = np.argsort(points.celsius, kind="stable")
    celsius, ohms = points.celsius[order], points.ohms[order]
    kelvin, ln_ohm = celsius + ICE_POINT_K, np.log(ohms)
    basis = chebvander(2 * (1 / kelvin - 1 / kelvin[-1]) / np.ptp(1 / kelvin) - 1, degree)
    kelvin_per_ln = kelvin**2 / max(beta_line(celsius, ohms)[0], 1)

    kept = np.ones(count, bool)
    for _ in range(min(10, max(1, count // 6))):
        _, scores = _misses(basis, ln_ohm, kelvin_per_ln, kept)
        kept[np.argsort(np.where(kept, -abs(scores), 0))[: count // 200 + 1]] = False
    while True:
        misses, scores = _misses(basis, ln_ohm, kelvin_per_ln, kept)
        spare = int(kept.sum()) - degree - 1
        sigmas = max(_LEAST_SIGMAS, float(stdtrit(spare, 1 - _FALSE_ALARM / count / 2)))
        fitting = (abs(scores) <= sigmas * _scatter(scores, kept)) | (abs(misses) < _LEAST_K)
        if not any(fitting & ~kept):
            break
        kept |= fitting
    lines = points.lines[order]
    return sorted(
        Suspect(int(lines[n]), float(celsius[n]), float(ohms[n]), 1e3 * float(misses[n]))
        for n in np.flatnonzero(~kept)
    )


def _misses(
    basis: Floats, ln_ohm: Floats, kelvin_per_ln: Floats, kept: NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    """Each row's miss from the fit of those kept, in kelvin, and the same evened for leverage."""
    weighted = basis * kelvin_per_ln[:, None]
    target = ln_ohm * kelvin_per_ln
    q = weighted @ np.linalg.pinv(np.linalg.qr(weighted[kept], mode="r"))
    misses = target - q @ (q[kept].T @ target[kept])
    leverage = np.sum(q**2, axis=1)
    return misses, misses / np.sqrt(np.maximum(np.where(kept, 1 - leverage, 1 + leverage), 1e-9))


def _scatter(scores: Floats, kept: NDArray[np.bool_]) -> Floats:
    """Overall or nearby, whichever is more: rounding makes a table's hot end the rougher."""
    squares = np.concatenate([[0], np.cumsum(scores[kept] ** 2)])
    place = np.cumsum(kept)
    low, high = np.maximum(place - _NEIGHBOURS, 0), np.minimum(place + _NEIGHBOURS, place[-1])
    nearby = (squares[high] - squares[low]) / (high - low)
    return np.asarray(np.sqrt(np.maximum(nearby, squares[-1] / place[-1])))
