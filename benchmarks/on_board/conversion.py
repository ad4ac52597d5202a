"""Runs on the Pico as main.py: times the lookup against the formula in floats."""

import gc
import json
import time
from math import log

from probebox.thermometry.bridge import Bridge
from probebox.thermometry.lookup import Lookup
from probebox.thermometry.models import make_curve
from probebox.thermometry.table import build_table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

CODES = list(range(-1_600_000, 1_000_000, 13_000))  # 10 to 70 °C


class Floats:
    """Ishigaki's equations 3 and 6, with all that can be worked out beforehand."""

    def __init__(self) -> None:
        self.balance, self.ratio = 1 / 3.9941, 2.9941
        self.b_k, self.theta_k, self.t0_c = 4696.2, 326.3884, 23.2134

    def convert(self, code: int) -> float:
        share = code / 8_388_608 + self.balance
        theta_ln = self.theta_k * log(self.ratio * share / (1 - share))
        return self.t0_c - self.theta_k * theta_ln / (self.b_k + theta_ln)


def lookup() -> Lookup:
    bridge = Bridge("30036", "2.9941")
    constants = {"b_k": "4696.2", "c_k": "30.025", "t0_k": "296.3634"}
    steps = build_table(make_curve("bc", constants, bridge.balance_ohm))
    while True:
        try:
            next(steps)
        except StopIteration as finished:
            return Lookup(bridge, finished.value)


def cost(convert: "Callable[[int], float]") -> list[float]:
    """Microseconds and bytes for each conversion. Garbage is counted, but not its collection."""
    gc.collect()
    before = gc.mem_alloc()
    started = time.ticks_us()
    for code in CODES:
        convert(code)
    took = time.ticks_diff(time.ticks_us(), started)
    allocated = gc.mem_alloc() - before
    return [took / len(CODES), allocated / len(CODES)]


ours, theirs = lookup().convert, Floats().convert
apart_k = max(abs(ours(code) / 1e6 - theirs(code)) for code in CODES)
print(json.dumps({"lookup": cost(ours), "floats": cost(theirs), "apart_k": apart_k}))
