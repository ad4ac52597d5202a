"""Taking a new set-up: into a draft, checked whole, then renamed over the old one."""

from binascii import a2b_base64

from probebox.app.config import UNUSABLE, Config, String
from probebox.app.recorder import state_name
from probebox.storage.setup import DRAFT, MAIN, Setup

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.app.box import Box
    from probebox.interfaces import Json, Steps


class Upload:
    def __init__(self, box: "Box") -> None:
        self._box = box
        self._file: Json = None
        self._size = self._received = 0

    def begin(self, size: int) -> None:
        box = self._box
        self._close()
        if box.flash.size(DRAFT) is not None:
            box.flash.remove(DRAFT)
        old_size = box.config.setup.size if box.config.setup else 0
        if not box.recorder.log().free_for(size + max(0, size - old_size)):  # its spare too
            raise ValueError("no room on the flash: download the log first")
        self._file = box.flash.create(DRAFT)
        self._size, self._received = size, 0

    def add(self, offset: int, text: str) -> None:
        data = a2b_base64(text)
        if self._file is None or offset != self._received or offset + len(data) > self._size:
            raise ValueError("data out of order")
        self._file.write(data)
        self._received += len(data)

    def commit(self) -> "Steps[None]":
        box = self._box
        if self._file is None or self._received != self._size:
            raise ValueError("the set-up is incomplete")
        self._close()
        try:
            setup = Setup(box.flash, DRAFT)
            Config(setup)
            for name in setup.strings:
                yield 0
                String(setup, name)
        except UNUSABLE as error:
            raise ValueError("the set-up is unusable: %r" % error)
        if box.board.front_end.needs_reference and "reference" not in setup.settings:
            raise ValueError("this board must measure its switch: add a [reference] input")
        chosen = self._follow_renames(setup.strings)
        box.flash.rename(DRAFT, MAIN)
        if chosen:
            box.choose_string(chosen)
        else:
            box.load()
        yield 0
        box.keep_spare()
        kept = [state_name(name) for name in setup.strings]
        for name in box.flash.names("/data"):
            if name.startswith("string-") and name not in kept:
                box.flash.remove("/data/" + name)

    def _follow_renames(self, names: list[str]) -> str:
        """A new name in an old one's place keeps its alarms. Gives the chosen string's, if new."""
        box, chosen = self._box, ""
        box.recorder.save_state()
        old_names = box.config.setup.strings if box.config.setup else []
        for old, new in zip(old_names, names):
            if old not in names and new not in old_names:
                box.flash.remember(state_name(new), box.flash.recall(state_name(old)))
                if box.string and box.string.name == old:
                    chosen = new
        return chosen

    def _close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()
