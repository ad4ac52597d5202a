"""The box's time: uptime from the ticks, and the date from the clock chip while believable."""

from probebox.compat import const, ticks_add, ticks_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.interfaces import Calendar, Chip
    from probebox.storage.flash import Flash

_EARLIEST_S = 1_735_689_600  # 2025: a clock that says less was never set
_LATEST_S = 4_102_444_799
_SAME_TIME_S = const(120)
_SMALL_CORRECTION_S = const(1800)  # It changes a day's rise by 2 % at most, so the era goes on.
_ANCHOR_EVERY_S = const(600)  # Any more often, and a clock that sticks would pass.


def random_id(chip: "Chip") -> int:
    return int.from_bytes(chip.os.urandom(4), "little") >> 2 or 1


class Clock:
    """`era` changes whenever the difference of two `time_s` would not be the time that passed."""

    def __init__(self, chip: "Chip", calendar: "Calendar | None", flash: "Flash") -> None:
        self._chip = chip
        self._calendar = calendar
        self._flash = flash
        self._uptime_s = 0
        self._counted_ms = chip.ticks_ms()
        saved = flash.recall("clock")
        self._dated_era: int = saved.get("era", 0)
        self._jumped: bool = saved.get("jumped", False)
        self._undated_era = random_id(chip)
        self._started_s: int | None = None  # Unix time at uptime zero, by the last good sync
        self._synced_s = 0
        self.state = "absent"
        self.sync()

    def uptime_s(self) -> int:
        """Must be called more often than half the tick period, 6 days. Every loop does."""
        whole_s = ticks_diff(self._chip.ticks_ms(), self._counted_ms) // 1000
        self._counted_ms = ticks_add(self._counted_ms, whole_s * 1000)
        self._uptime_s += whole_s
        return self._uptime_s

    def wait_ms(self, seconds: int) -> int:
        """Until the start of the second that is this many ahead."""
        return 1000 * seconds - ticks_diff(self._chip.ticks_ms(), self._counted_ms)

    def moment(self) -> tuple[int, int]:
        return self.uptime_s(), self._chip.ticks_ms()

    def unix_s(self) -> int | None:
        return self.time_s() if self.state == "ok" else None

    def time_s(self) -> int:
        """If the chip fails, this goes on by the ticks: good for a rise, though not for a date."""
        return (self._started_s or 0) + self.uptime_s()

    def era(self) -> int:
        return self._undated_era if self._started_s is None else self._dated_era

    def was_once(self, era: int | None, time_s: int) -> None:
        """A clock that has gone back while the box was off is wrong."""
        if era == self.era() and self.time_s() < time_s - _SMALL_CORRECTION_S - _SAME_TIME_S:
            self._save(self._dated_era, True)
            self.state, self._started_s = "jumped", None

    def sync(self) -> None:
        """Read the chip, and hold it against the ticks: a clock that jumps or sticks is wrong."""
        uptime_s = self.uptime_s()
        try:
            unix_s = self._calendar.read() if self._calendar else None
        except OSError:
            self.state = "failed"
            return
        if unix_s is None or unix_s < _EARLIEST_S:
            self.state = "stopped" if self._calendar else "absent"
            return
        if self._started_s is not None:
            slack_s = _SAME_TIME_S + (uptime_s - self._synced_s) // 5000  # 200 ppm
            self._save(self._dated_era, abs(unix_s - uptime_s - self._started_s) > slack_s)
        self.state = "jumped" if self._jumped else "ok"
        due = self._started_s is None or uptime_s - self._synced_s >= _ANCHOR_EVERY_S
        if due and not self._jumped:
            self._started_s, self._synced_s = unix_s - uptime_s, uptime_s

    def set(self, unix_s: int) -> None:
        if not self._calendar:
            raise ValueError("this board has no clock")
        if not _EARLIEST_S <= unix_s <= _LATEST_S:
            raise ValueError("the time must be from 2025 to 2099")
        if abs(unix_s - self.time_s()) > _SMALL_CORRECTION_S:
            self._save(random_id(self._chip), self._jumped)  # first, in case the power goes
        self._calendar.write(unix_s)
        self._save(self._dated_era, False)
        self._started_s = None
        self.sync()

    def _save(self, era: int, jumped: bool) -> None:
        if (era, jumped) != (self._dated_era, self._jumped):
            self._dated_era, self._jumped = era, jumped
            self._flash.remember("clock", {"era": era, "jumped": jumped})
