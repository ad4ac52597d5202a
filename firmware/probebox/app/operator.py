"""The part that serves the operator: buttons in, display and needle out, and sleep when left."""

from probebox.app import pages
from probebox.compat import const
from probebox.loop import IDLE, Part
from probebox.panel import buttons, meter, screens
from probebox.panel.canvas import Canvas
from probebox.watch.alarm import ACT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.app.box import Box
    from probebox.interfaces import Steps
    from probebox.thermometry.channel import Channel

_SCAN_EVERY_S = const(10)
_MESSAGE_S = const(3)
_NEEDLE_TEST_S = const(300)
_RETRY_DISPLAY_S = const(2)


class Operator(Part):
    def __init__(self, box: "Box") -> None:
        self._box = box
        self._canvas = Canvas()
        self.page = pages.READING
        self.selected = 0  # an index into the string's channels
        self.cursor = 0  # on the page of strings
        self.fresh = False  # the selected channel has been read since it was selected
        self.awake = False
        self._stale = True  # something changed while the last picture was being sent
        self.display_fault: str | None = None
        self._touched_s = self._scan_s = self._retry_s = 0
        self._message: tuple[str, str, int] | None = None
        self._needle: tuple[int, int] | None = None  # a duty to hold, and until when
        self.paused_until_s: int | None = None

    def begin(self) -> None:
        """Start on the reading page, with the channel that is worst."""
        self.page = pages.READING
        self._scan_s = self._box.clock.uptime_s()
        if self.paused_until_s is not None:
            self.paused_until_s = self._message = None
            self._box.recorder.wake()
        string, worst = self._box.string, self._box.worst_channel()
        if string:
            selected = string.channels.index(worst) if worst else self.selected
            self._select(min(selected, len(string.channels) - 1))
        self.wake()

    def call(self) -> None:
        """An alarm has risen: light up, and lead with it."""
        self._touched_s = self._box.clock.uptime_s()
        if self.page != pages.STRINGS:
            self.begin()

    def tell(self, headline: str, advice: str, seconds: int = _MESSAGE_S) -> None:
        self._message = headline, advice, self._box.clock.uptime_s() + seconds
        self.wake()

    def saved(self, logged: bool) -> None:
        if logged:
            self.tell("SAVED", pages.greatest_change(self._box))
        else:
            self.tell("NOT SAVED", "flash full or damaged")

    def pause(self, seconds: int) -> None:
        """For a bath: read only when asked, so that no bead runs warm, and record nothing."""
        self.paused_until_s, self.fresh = self._box.clock.uptime_s() + seconds, False
        self._box.scanner.follow(None)
        self.tell("PAUSED", "no log, no alarms", seconds)

    def hold_needle(self, duty: int | None) -> None:
        until_s = self._box.clock.uptime_s() + _NEEDLE_TEST_S
        self._needle = None if duty is None else (duty, until_s)
        self.wake()

    def hear(self, channel: "Channel") -> None:
        if channel is self._box.scanner.live:
            self.fresh = True
            self.wake()

    def press(self, button: int) -> None:
        box = self._box
        self._touched_s = box.clock.uptime_s()
        self._message = self._needle = None
        self.wake()
        if self.paused_until_s is not None:
            self.begin()
            return
        if not self.awake:
            return  # The first press only wakes the box.
        step = 1 if button == buttons.DOWN else -1
        names = box.config.setup.strings if box.config.setup else []
        if button == buttons.PAGE:
            self._turn_page(names)
        elif box.string is None:
            pass
        elif button == buttons.OK_HELD:
            box.recorder.acknowledge()
            self.tell("SEEN", "alarm still stands" if box.recorder.watch.worst() >= ACT else "")
        elif self.page == pages.STRINGS:
            if button == buttons.OK:
                box.choose_string(names[self.cursor])
            else:
                self.cursor = (self.cursor + step) % len(names)
        elif button == buttons.OK:
            box.recorder.save_by_hand()
            self.tell("SAVING", "", seconds=30)
        else:
            self._select((self.selected + step) % len(box.string.channels))
            if self.page == pages.BATTERY:
                self.page = pages.READING

    def stop(self, advice: str) -> None:
        """The loop is ending. Leave no number behind that could pass for a live one."""
        self._move_needle(meter.REST)
        self._canvas.clear()
        screens.message(self._canvas, "STOPPED", advice)
        self._retry_s = 0
        for _ in self._flush():
            pass

    def steps(self) -> "Steps[None]":
        box = self._box
        while True:
            now_s = box.clock.uptime_s()
            idle_s = box.config.idle_s
            until_s = self.paused_until_s
            if until_s is not None and (now_s >= until_s or not box.powered()):
                self.begin()
            wanted = box.powered() or not idle_s or now_s - self._touched_s < idle_s
            if wanted != self.awake:
                self._set_awake(wanted)
            if not wanted:
                yield IDLE
                continue
            if box.powered():
                self._touched_s = now_s
            if box.string and self.fresh and now_s >= self._scan_s:
                self._scan_s = now_s + _SCAN_EVERY_S
                box.scanner.ask(box.string.channels)
                box.recorder.wake()  # which reads the clock
            self._draw(now_s)
            yield 0
            yield from self._flush()
            yield 0 if self._stale else 1000

    def wake(self) -> None:
        self.woken = self._stale = True

    def _draw(self, now_s: int) -> None:
        self.woken = self._stale = False
        self._canvas.clear()
        if self._needle and now_s < self._needle[1]:
            screens.message(self._canvas, "METER TEST", "needle is no reading")
            self._move_needle(self._needle[0])
        elif self._message and now_s < self._message[2]:
            screens.title(self._canvas, self._box.string.label if self._box.string else "")
            screens.message(self._canvas, self._message[0], self._message[1])
            self._move_needle(pages.needle(self._box, self))
        else:
            pages.draw(self._canvas, self._box, self, now_s)
            self._move_needle(pages.needle(self._box, self))

    def _flush(self) -> "Steps[None]":
        display, now_s = self._box.board.display, self._box.clock.uptime_s()
        if display and now_s >= self._retry_s:
            try:
                yield from display.show(self._canvas.pixels)
                self.display_fault = None
            except OSError as error:
                self.display_fault, self._retry_s = str(error), now_s + _RETRY_DISPLAY_S

    def _move_needle(self, duty: int) -> None:
        if self._box.board.meter:
            self._box.board.meter.duty_u16(duty)

    def _set_awake(self, awake: bool) -> None:
        box = self._box
        self.awake = awake
        box.loop.may_sleep = not (awake or box.maintenance)
        if awake:
            self.begin()
            return
        box.scanner.follow(None)
        self._move_needle(meter.REST)
        try:
            if box.board.display:
                box.board.display.off()
        except OSError as error:
            self.display_fault = str(error)

    def _select(self, index: int) -> None:
        self.selected, self.fresh = index, False
        if self._box.string and self.awake:
            self._box.scanner.follow(self._box.string.channels[index])

    def _turn_page(self, names: list[str]) -> None:
        string = self._box.string
        self.page = (self.page + 1) % pages.COUNT
        if self.page == pages.PROFILE and string is None:
            self.page = pages.BATTERY
        if self.page == pages.STRINGS:
            if string and len(names) > 1:
                self.cursor = names.index(string.name)
            else:
                self.page = pages.BATTERY
