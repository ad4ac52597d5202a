"""Starting, and failing well: the watchdog, the maintenance start, and the record of a crash."""

from probebox.app.box import Box
from probebox.compat import const
from probebox.storage.flash import Flash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.board import Board

_PAUSE_AFTER_CRASH_US = const(3_000_000)  # so that a box that crashes at once can still be reached


def start(board: "Board") -> None:
    """Run the box. Returns only to give the console to the Python prompt."""
    chip = board.chip
    flash = Flash(chip)
    maintenance = any(not button() for button in board.buttons)
    chip.guard(not maintenance)
    try:
        if chip.started_by() == "watchdog":
            _record(flash, "watchdog", "the firmware hung")
        box = Box(board, flash, maintenance)
        box.run()
    except Exception as error:
        chip.guard(False)
        _record(flash, "crash", chip.describe(error))
        if maintenance:
            raise
        chip.sleep_us(_PAUSE_AFTER_CRASH_US)
        chip.restart(crashed=True)
        return
    chip.guard(False)
    if box.restarting:
        chip.sleep_us(100_000)  # for the reply to leave
        chip.restart()


def _record(flash: Flash, cause: str, detail: str) -> None:
    last = flash.recall("failure")
    count = last.get("count", 0) + 1 if last.get("detail") == detail else 1
    if count <= 100:  # A box that fails at every start must not wear its flash out.
        flash.remember("failure", {"cause": cause, "detail": detail, "count": count})
