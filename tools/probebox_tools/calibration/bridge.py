"""Calibrating through Ishigaki's bridge: its constants, its balance point and its S(E)."""

import math
from dataclasses import dataclass

import numpy as np

from probebox.thermometry.bridge import FULL_SCALE
from probebox_tools.boxfile import Bridge, Channel
from probebox_tools.calibration.fitting import Fit, set_points
from probebox_tools.curves import ICE_POINT_K
from probebox_tools.errors import InputError
from probebox_tools.tables.roles import Floats
from probebox_tools.tables.units import VOLTS_PER

_NEAR_BALANCE = 0.08  # in ln R: about 2 K


def from_potentials(top_v: float, arm_v: float, leg_v: float, standard_ohm: float) -> Bridge:
    """From the volts across the bridge, R3, and a known resistor in the thermistor's place."""
    if not (0 < arm_v < top_v and 0 < leg_v < top_v):
        raise InputError(
            "--potentials: measure each from the bridge's foot. The first, at its top, must be "
            "the greatest."
        )
    return Bridge(standard_ohm * (top_v - leg_v) / leg_v, (top_v - arm_v) / arm_v, top_v)


@dataclass(frozen=True)
class Circuit:
    """A bridge and, if a channel is named, what that puts in series and across the thermistor."""

    bridge: Bridge
    channel: Channel | None = None

    def ohms(self, code: float) -> float:
        leg_ohm = self.bridge.leg_ohm(code)
        return self.channel.thermistor_ohm(leg_ohm) if self.channel else leg_ohm

    def to_ohms(self, values: Floats, unit: str) -> Floats:
        codes_per = 1.0 if unit == "code" else self.bridge.code_of_mv(1e3 * VOLTS_PER[unit])
        return np.array([self.ohms(value * codes_per) for value in values.tolist()])

    def volts(self, ohms: float) -> float:
        code = self.bridge.code(self.channel.leg_ohm(ohms) if self.channel else ohms)
        return code / FULL_SCALE * self.bridge.excitation_v

    def mean_abs_uv(self, fit: Fit) -> float:
        """Ishigaki's S(E), eq. 10: each voltage against the curve's at the same temperature."""
        ln_ohm = fit.ln_ohm_at(fit.celsius)
        observed, calculated = (map(self.volts, np.exp(x).tolist()) for x in (fit.ln_ohm, ln_ohm))
        return (
            1e6 * sum(abs(a - b) for a, b in zip(observed, calculated, strict=True)) / len(ln_ohm)
        )


def balance_k(ln_ohm: Floats, celsius: Floats, balance_ohm: float) -> float | None:
    """T0, interpolated to E = 0 from the points near it. None unless they lie on both sides."""
    x = ln_ohm - math.log(balance_ohm)
    near = abs(x) < _NEAR_BALANCE
    if not (any(x[near] < 0) and any(x[near] > 0)) or set_points(celsius[near]).max() < 2:
        return None
    # 1/T against ln R is far straighter than T against E, and crosses balance at the same place.
    return 1 / float(np.polyfit(x[near], 1 / (celsius[near] + ICE_POINT_K), 2)[-1])
