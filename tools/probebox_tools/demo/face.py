"""What someone in front of the box sees, taken from its pins and its display's memory alone."""

from dataclasses import dataclass
from typing import Self

from probebox_tools.boxfile import Box
from probebox_tools.sim.rig import Rig


@dataclass(frozen=True)
class Face:
    pixels: list[list[bool]]
    needle: float  # 0 and 1 at the ends of the printed scale
    rest: float  # where the needle lies with no current, below 0
    low_c: float
    high_c: float
    limits_c: tuple[float, ...]  # watch and act, for the scale's coloured bands
    alarm: bool

    @classmethod
    def of(cls, rig: Rig, setup: Box) -> Self:
        meter, alarm = setup.settings("meter"), setup.settings("alarm")
        zero, span = float(meter["zero_pct"]) / 100, float(meter["span_pct"]) / 100
        return cls(
            pixels=rig.pixels(),
            needle=(rig.duty() - zero) / span,
            rest=-zero / span,
            low_c=float(meter["low_c"]),
            high_c=float(meter["high_c"]),
            limits_c=(float(alarm["watch_c"]), float(alarm["act_c"])),
            alarm=rig.hardware.alarm,
        )

    def position(self, celsius: float) -> float:
        return (celsius - self.low_c) / (self.high_c - self.low_c)

    def needle_c(self) -> float:
        return self.low_c + self.needle * (self.high_c - self.low_c)

    def marks_c(self) -> range:
        """A mark for each whole degree of the scale."""
        return range(round(self.low_c), round(self.high_c) + 1)
