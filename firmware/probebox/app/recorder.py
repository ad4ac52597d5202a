"""The part that keeps watch: scheduled and saved scans go to the alarms, then to the log."""

from binascii import crc32

from probebox.app.clock import random_id
from probebox.compat import const
from probebox.loop import IDLE, Part
from probebox.storage import records
from probebox.storage.flash import BLOCK
from probebox.storage.log import Log
from probebox.thermometry.reading import OPEN, OVER_RANGE
from probebox.watch.string_watch import StringWatch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.app.box import Box
    from probebox.app.config import String
    from probebox.interfaces import Steps
    from probebox.thermometry.channel import Channel

_EXTRA_SCAN_EVERY_S = const(60)
_SAVE_HISTORY_EVERY_S = const(3000)  # sooner only if an alarm changes: this spares the flash
_BETWEEN_WRITES_MS = const(250)  # a write stops the chip; let buttons and Modbus catch up


def state_name(string_name: str) -> str:
    return "string-%08x" % crc32(string_name.encode())


class Recorder(Part):
    def __init__(self, box: "Box") -> None:
        self._box = box
        self._log: Log | None = None
        self.watch: StringWatch = StringWatch({}, 0, {})
        self.log_failing = self.log_nearly_full = False
        self._by_hand = self._worsened = self._unsaved = False
        self._first_scan = True
        self._saved_s = self._extra_s = -IDLE

    def use(self, string: "String | None") -> None:
        self.watch = StringWatch({}, 0, {})
        if string:
            saved = self._box.flash.recall(state_name(string.name))
            self.watch = StringWatch(string.limits, string.layout.calibration, saved)
        self._by_hand = self._worsened = self._unsaved = False
        self._saved_s = -IDLE
        self.wake()

    def log(self) -> Log:
        """Opened at first need, so that it does not hold up the first reading."""
        box = self._box
        if self._log is None:
            self._log = Log(box.flash, random_id(box.board.chip))
        setup = box.config.setup
        if setup:  # room to push again, and for each string's state
            self._log.reserve_bytes = setup.size + BLOCK * (1 + len(setup.strings))
        return self._log

    def check_room(self) -> None:
        try:
            self.log_nearly_full = self.log().nearly_full()
        except OSError:
            self.log_failing = True

    def save_by_hand(self) -> None:
        self._by_hand = True
        self.wake()

    def hear(self, channel: "Channel") -> None:
        """A reading past a limit brings the next scan forward, so the log shows every alarm."""
        if self._paused():
            return
        alarm, reading = self.watch.alarms[channel.number], channel.reading
        before = alarm.state()
        alarm.glimpse(reading.microdegrees, reading.status == OVER_RANGE)
        if alarm.state() != before:
            self._box.alarms_changed(alarm.state() > before)
        if alarm.live > alarm.level and not (self._worsened or self._box.config.carried):
            self._worsened = True
            self.wake()

    def acknowledge(self) -> None:
        for alarm in self.watch.alarms.values():
            alarm.acknowledge()
        self._unsaved = True
        self.save_state()
        self._box.alarms_changed(False)

    def save_state(self) -> None:
        box = self._box
        if box.string and self._unsaved:
            box.flash.remember(state_name(box.string.name), self.watch.saved())
            self._saved_s, self._unsaved = box.clock.uptime_s(), box.flash.failing

    def steps(self) -> "Steps[None]":
        box = self._box
        while True:
            box.clock.sync()
            box.clock.was_once(self.watch.era, self.watch.time_s)
            due_in_s = self._due_in_s()
            string = box.string
            if string and due_in_s <= 0:
                yield from self._scan(string)
            else:
                yield min(IDLE, box.clock.wait_ms(due_in_s)) if string else IDLE

    def _paused(self) -> bool:
        return self._box.operator.paused_until_s is not None

    def _due_in_s(self) -> int:
        config, clock, watch = self._box.config, self._box.clock, self.watch
        if self._by_hand:
            return 0
        if config.carried or self._paused():
            return IDLE // 1000
        slot, into_s = divmod(clock.time_s(), config.interval_s)
        if watch.era != clock.era() or watch.time_s // config.interval_s != slot:
            return 0
        due_in_s = config.interval_s - into_s
        if self._worsened:
            return min(due_in_s, self._extra_s + _EXTRA_SCAN_EVERY_S - clock.uptime_s())
        return due_in_s

    def _scan(self, string: "String") -> "Steps[None]":
        box, watch = self._box, self.watch
        era, time_s, dated = box.clock.era(), box.clock.time_s(), box.clock.state == "ok"
        logged_s = time_s if dated else box.clock.uptime_s()
        yield from box.scanner.read(string.channels, self)
        if string is not box.string:
            return
        by_hand, self._by_hand = self._by_hand, False
        readings = {channel.number: channel.reading for channel in string.channels}
        if box.config.carried and all(r.status == OPEN for r in readings.values()):
            box.operator.tell("NOT SAVED", "plug the string in")
            return

        flags = records.DATED * dated | records.RESTARTED * self._first_scan
        flags |= records.BY_HAND * by_hand
        if watch.era is not None and (watch.era != era or time_s < watch.time_s):
            flags |= records.TIME_BREAK
        before, worst_before = watch.states(), [a.state() for a in watch.alarms.values()]
        watch.scanned(era, time_s, readings)
        if by_hand:
            watch.visited(era, time_s, readings)
        if self._worsened:
            self._worsened, self._extra_s = False, box.clock.uptime_s()
        self._unsaved = True
        raised = any(a.state() > worst_before[n] for n, a in enumerate(watch.alarms.values()))
        box.alarms_changed(raised)
        yield 0

        if watch.states() != before or flags & records.TIME_BREAK:
            self.save_state()  # first: a power cut must not leave a logged alarm unlatched
            yield _BETWEEN_WRITES_MS
            if string is not box.string:
                return
        ordered = [readings[channel.number] for channel in string.channels]
        scan = records.Scan(logged_s, flags, watch.worst(), box.board.chip.battery_mv(), ordered)
        try:
            self.log().append(string.layout, scan)
            self.log_failing = self._first_scan = False
        except OSError:
            self.log_failing = True
        if by_hand:
            box.operator.saved(not self.log_failing)
        yield _BETWEEN_WRITES_MS
        stale = box.clock.uptime_s() - self._saved_s >= _SAVE_HISTORY_EVERY_S
        if self._unsaved and (by_hand or stale):
            self.save_state()
            yield _BETWEEN_WRITES_MS
        self.check_room()
