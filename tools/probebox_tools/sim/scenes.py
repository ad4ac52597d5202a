"""What the string is in. A scene gives the true temperature at a depth and a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

Scene = Callable[[float, float], float]  # (depth_m, seconds) → °C

DAY_S = 86_400
_DAILY_DEPTH_M = 0.12  # the daily cycle falls by e over this depth


@dataclass
class Bath:
    celsius: float = 25.0

    def __call__(self, depth_m: float, seconds: float) -> float:
        return self.celsius


@dataclass
class Dump:
    """Ground with a daily cycle near the surface, and a hot spot that feeds on itself."""

    ground_c: float = 18.0
    daily_k: float = 8.0
    hot_depth_m: float = 1.5
    hot_width_m: float = 0.7
    hot_k: float = 6.0
    doubling_days: float = 9.0  # 0 holds the hot spot steady
    hottest_k: float = 140.0

    def __call__(self, depth_m: float, seconds: float) -> float:
        damping = max(depth_m, 0) / _DAILY_DEPTH_M
        daily = math.exp(-damping) * math.sin(math.tau * seconds / DAY_S - damping)
        doublings = seconds / DAY_S / self.doubling_days if self.doubling_days else 0
        hot_k = min(self.hot_k * 2 ** min(doublings, 60), max(self.hottest_k, self.hot_k))
        share = math.exp(-(((depth_m - self.hot_depth_m) / self.hot_width_m) ** 2) / 2)
        return self.ground_c + self.daily_k * daily + hot_k * share
