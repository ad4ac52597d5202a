"""A thermistor as a thermal lag (Seryakov, eq. 1): its own heating, and where it is heading.

These corrections are millikelvins, so single-precision floats carry them well enough.
"""

from math import exp

_UNKNOWN_LAG_S = 10.0


class SelfHeating:
    """The overheat left by the excitation, followed pulse by pulse."""

    def __init__(self) -> None:
        self._overheat_k = 0.0
        self._steady_k = 0.0  # the overheat if the excitation stayed on: power over dissipation
        self._lag_s = 1.0

    def measured(self, steady_k: float, lag_s: float) -> None:
        self._steady_k, self._lag_s = steady_k, lag_s

    def after_k(self, excited_s: float) -> float:
        """The overheat this far into the present pulse (eq. 2)."""
        return self._steady_k + (self._overheat_k - self._steady_k) * exp(-excited_s / self._lag_s)

    def warm(self, excited_s: float) -> None:
        self._overheat_k = self.after_k(excited_s)

    def cool(self, resting_s: float) -> None:
        self._overheat_k *= exp(-resting_s / self._lag_s)


class Approach:
    """Tells how far a probe has still to go, from how far a smoothed copy trails its readings."""

    def __init__(self) -> None:
        self._last: int | None = None
        self._lead = 0.0  # microdegrees by which the last reading led the smoothed copy
        self._moving_s = 0.0
        self.heading: int | None = None

    def forget(self) -> None:
        self._last = self.heading = None

    def settling(
        self, microdegrees: int, elapsed_s: float, lag_s: float, resolution: int, noise: int
    ) -> bool:
        """Take a reading. True while the probe has more than `resolution` to go."""
        last, self._last, self.heading = self._last, microdegrees, None
        if last is None:
            self._lead = self._moving_s = 0.0
            return False
        tau_s = lag_s or _UNKNOWN_LAG_S
        window_s = tau_s / 8
        self._lead = (self._lead + microdegrees - last) * window_s / (window_s + elapsed_s)
        # On an exponential approach, lead and distance to go keep a fixed ratio.
        growth = exp(min(elapsed_s / tau_s, 20.0))
        to_go = self._lead * ((window_s + elapsed_s) / window_s - growth) / (growth - 1 + 1e-9)
        followed = elapsed_s < tau_s
        if not followed:
            to_go = self._lead * 8
        if abs(self._lead) <= noise / 2 or abs(to_go) <= resolution:
            self._moving_s = 0.0
            return False
        self._moving_s += elapsed_s
        if lag_s and followed and self._moving_s > 4 * window_s:
            self.heading = microdegrees + round(to_go)
        return True
