"""The box: joins the parts, and holds what they share."""

from probebox.app.clock import Clock
from probebox.app.config import UNUSABLE, Config, String
from probebox.app.operator import Operator
from probebox.app.recorder import Recorder
from probebox.app.scanner import Scanner
from probebox.compat import const
from probebox.link.console import Console
from probebox.loop import IDLE, Loop, Part
from probebox.panel.buttons import Buttons
from probebox.storage.setup import MAIN, SPARE, Setup
from probebox.thermometry.reading import OVER_RANGE
from probebox.thermometry.table import HOTTEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.app.commands import Commands
    from probebox.board import Board
    from probebox.interfaces import Json, Line, Steps
    from probebox.link.modbus import Modbus
    from probebox.storage.flash import Flash
    from probebox.thermometry.channel import Channel

_LOW_BATTERY_PERCENT = const(15)
_SPARE_AFTER_MS = const(5000)


class Box(Part):
    """As a part, it watches the supply and keeps the spare calibration whole."""

    listens = True

    def __init__(self, board: "Board", flash: "Flash", maintenance: bool) -> None:
        chip = board.chip
        self.board = board
        self.flash = flash
        self.maintenance = maintenance
        self.config = Config(None)
        self.string: String | None = None
        self.serving = False  # Modbus is on
        self.restarting = False
        self._trouble: str | None = None
        self.loop = Loop(chip)
        self.clock = Clock(chip, board.clock, flash)
        self.scanner = Scanner(chip, board.front_end, self.clock, self._hear)
        self.operator = Operator(self)
        self.recorder: Recorder = Recorder(self)
        self.console = Console(chip, board.usb, self._answer, self.leave)
        self._commands: Commands | None = None
        self._modbus: Modbus | None = None
        buttons = Buttons(chip, board.buttons, self.operator.press)
        for part in buttons, self.scanner, self.operator, self.recorder, self.console, self:
            self.loop.add(part)
        self.load()

    def run(self) -> None:
        """Measure until asked to leave for the Python prompt, or to restart."""
        try:
            self.loop.run()
        finally:
            self.scanner.stop()
            self.operator.stop("not measuring")
            self.recorder.save_state()

    def leave(self, restart: bool = False) -> None:
        self.loop.running, self.restarting = False, restart

    def load(self, name: str = "") -> None:
        """Take up the stored set-up, or failing that its spare, with the string last chosen."""
        self.recorder.save_state()
        name = name or self.flash.recall("string").get("name", "")
        found = [path for path in (MAIN, SPARE) if self.flash.size(path) is not None]
        for path in found:
            try:
                setup = Setup(self.flash, path)
                config = Config(setup)
                string = String(setup, name if name in setup.strings else setup.strings[0])
            except UNUSABLE:
                continue
            self._trouble = None if path == MAIN else "spare-calibration"
            self._use(config, string)
            return
        self._trouble = "calibration-damaged" if found or self.string else None
        if self.string is None:  # Otherwise go on with what is in memory, which is still good.
            self._use(self.config, None)

    def choose_string(self, name: str) -> None:
        self.load(name)
        if self.string and self.string.name == name:
            self.flash.remember("string", {"name": name})
        else:
            self.operator.tell("NOT CHOSEN", "calibration damaged")

    def powered(self) -> bool:
        return self.serving or self.board.chip.powered()

    def worst_channel(self) -> "Channel | None":
        """The channel in the highest alarm state, and of those the hottest; or None."""
        worst, worst_rank = None, (0, 0)
        for channel in self.string.channels if self.string else ():
            state = self.recorder.watch.alarms[channel.number].state()
            if state:
                too_hot = channel.reading.status == OVER_RANGE
                rank = state, HOTTEST + 1 if too_hot else channel.reading.microdegrees or 0
                if rank > worst_rank:
                    worst, worst_rank = channel, rank
        return worst

    def alarms_changed(self, raised: bool) -> None:
        if self.board.alarm:
            self.board.alarm(self.recorder.watch.worst() >= self.config.output_from)
        if raised:
            self.operator.call()

    def notices(self) -> list[str]:
        """What needs a technician, though the readings go on."""
        chip, reference = self.board.chip, self.scanner.reference
        low = not chip.powered() and (
            self.config.battery_percent(chip.battery_mv()) < _LOW_BATTERY_PERCENT
        )
        conditions = (
            ("maintenance", self.maintenance),
            (self._trouble, self._trouble),
            ("flash-failing", self.flash.failing or self.recorder.log_failing),
            ("data-damaged", self.flash.damaged),
            ("log-nearly-full", self.recorder.log_nearly_full),
            ("battery-low", low),
            ("clock-not-set", self.clock.state not in ("ok", "absent")),
            ("bridge-drift", reference and reference.drifted),
        )
        return [notice for notice, holds in conditions if notice and holds]

    def keep_spare(self) -> None:
        setup = self.config.setup
        try:
            if setup and setup.path == MAIN:
                setup.keep_spare()
        except OSError:
            self.flash.failing = True

    def steps(self) -> "Steps[None]":
        checked = False
        powered = self.powered()
        while True:
            if powered != self.powered():
                powered = not powered
                self.operator.wake()
            if not checked and self.clock.uptime_s() * 1000 >= _SPARE_AFTER_MS:
                checked = True
                self.keep_spare()
                yield 0
                self.recorder.check_room()
            yield IDLE if checked else _SPARE_AFTER_MS

    def _use(self, config: Config, string: String | None) -> None:
        self.config, self.string = config, string
        self.scanner.use(string, config.units.resolution)
        self.recorder.use(string)
        if self.board.rs485:
            self._serve_modbus(self.board.rs485)
        self.alarms_changed(False)
        self.operator.begin()

    # The console's verbs and Modbus are imported at first need, to spare the heap and the start.

    def _answer(self, verb: str, words: list[str], signed: bool) -> "Steps[Json]":
        if self._commands is None:
            from probebox.app.commands import Commands

            self._commands = Commands(self)
        return self._commands.answer(verb, words, signed)

    def _serve_modbus(self, line: "Line") -> None:
        self.serving = "modbus" in self.config.settings or line.strapped_on()
        if self.serving and self._modbus is None:
            from probebox.app.registers import read_registers
            from probebox.link.modbus import Modbus

            self._modbus = Modbus(self.board.chip, line, lambda *span: read_registers(self, *span))
            self.loop.add(self._modbus, first=True)
        if self._modbus:
            self._modbus.configure(self.config.section("modbus") if self.serving else None)

    def _hear(self, channel: "Channel") -> None:
        self.operator.hear(channel)
        self.recorder.hear(channel)
