"""The reference input: a short or a precision resistor, whose excess is the switch's resistance."""

from probebox.thermometry.fixed import ONE, parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import FrontEnd, Json, Steps
    from probebox.thermometry.bridge import Bridge


class Reference:
    def __init__(self, keys: "Json", bridge: "Bridge", front_end: "FrontEnd") -> None:
        self.number: int = keys["input"]
        self._ohm = parse(keys["ohm"])
        self._bridge = bridge
        self._front_end = front_end
        self._least, self._most = (
            parse(str(ohm)) for ohm in keys.get("switch_ohm", front_end.switch_ohm)
        )
        self._code: int | None = None
        self.switch_ohm = (self._least + self._most) // 2  # the last believable value
        self.drifted = False  # the excess is more than a switch explains
        self.measured_s: int | None = None

    def measure(self) -> "Steps[None]":
        """Convert the excited reference input; again, if it has moved."""
        steady = False
        for _ in range(3):
            last, self._code = self._code, (yield from self._front_end.convert())
            steady = last is not None and abs(self._code - last) <= self._front_end.noise_codes
            if steady:
                break
        leg_ohm = self._bridge.leg_ohm(self._code or 0)
        self.drifted = True
        if steady and leg_ohm is not None and self._least <= leg_ohm - self._ohm <= self._most:
            self.switch_ohm, self.drifted = leg_ohm - self._ohm, False

    def switch_milliohm(self) -> int:
        return self.switch_ohm * 1000 // ONE
