"""A simulated box in real time: its console on a socket, its RS-485 on a pseudo-terminal."""

import contextlib
import os
import select
import socket
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from probebox_tools.errors import InputError
from probebox_tools.files import write_whole
from probebox_tools.sim.folder import URL, FolderBox

_TICK_S = 0.004
_SAVE_EVERY_S = 1.0
_MOST_BEHIND_S = 5.0  # after this computer has slept, the box does not try to catch up
_LETTER_BITS = 11
_SILENCE_S = 0.002


@contextlib.contextmanager
def serial_link(path: Path) -> Iterator[int]:
    """A pseudo-terminal that `path` links to. Yields the box's end."""
    if sys.platform == "win32":
        raise InputError("--modbus needs pseudo-terminals, which only Linux and macOS have.")
    import tty

    if os.path.lexists(path) and not _is_link_to_terminal(path):
        raise InputError(f"--modbus {path}: a file is there already. Choose another path.")
    ours, theirs = os.openpty()
    try:
        tty.setraw(theirs)
        os.set_blocking(ours, False)
        try:
            path.unlink(missing_ok=True)
            path.symlink_to(os.ttyname(theirs))
        except OSError as error:
            raise InputError(f"--modbus {path}: cannot make the link: {error.strerror}.") from None
        try:
            yield ours
        finally:
            path.unlink(missing_ok=True)
    finally:
        os.close(ours)
        os.close(theirs)


def _is_link_to_terminal(path: Path) -> bool:
    """As a simulator that was killed leaves behind."""
    return path.is_symlink() and str(path.readlink()).startswith(("/dev/pts/", "/dev/ttys"))


class Server:
    """One client at a time, as on a serial port."""

    def __init__(self, box: FolderBox, line: int | None, complain: Callable[[str], None]) -> None:
        self._box = box
        self._line = line
        self._complain = complain
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._client: socket.socket | None = None
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"

    def serve(self, stopping: Callable[[], bool]) -> None:
        box = self._box
        write_whole(box.folder / URL, self.url)
        saved = time.monotonic()
        ahead_s = box.seconds() - saved
        try:
            while not stopping():
                try:
                    self._take_input()
                    now = time.monotonic()
                    ahead_s = min(ahead_s, box.seconds() - now + _MOST_BEHIND_S)
                    box.run(max(now + ahead_s - box.seconds(), _TICK_S / 2))
                except InputError as error:  # world.toml, half edited
                    self._complain(str(error))
                    continue
                if now - saved > _SAVE_EVERY_S or b"\n" in box.console_out:
                    box.save()
                    saved = now
                self._give_output()
                if not box.core.running:  # There is no Python prompt here to leave it at.
                    box.power_cycle()
        finally:
            (box.folder / URL).unlink(missing_ok=True)
            self._listener.close()
            self._hang_up()

    def _take_input(self) -> None:
        watched = [item for item in (self._client, self._line, self._listener) if item is not None]
        for ready in select.select(watched, [], [], _TICK_S)[0]:
            if isinstance(ready, int):
                self._pass_frame(ready)
            elif ready is self._client:
                data = b""
                with contextlib.suppress(OSError):
                    data = ready.recv(4096)
                self._box.write(data)
                if not data:
                    self._hang_up()
            else:
                caller, _ = self._listener.accept()
                if self._client:
                    caller.close()
                else:
                    caller.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    caller.setblocking(False)
                    self._client = caller

    def _pass_frame(self, line: int) -> None:
        """A pseudo-terminal takes a frame in no time, so its client may soon send the next.

        The box is run through the frame and a silence at once, or it would hear the two as one.
        """
        frame = b""
        while len(frame) < 4096 and select.select([line], [], [], _SILENCE_S)[0]:
            frame += os.read(line, 4096)
        box = self._box
        if box.pico and box.pico.uart:
            box.send_rs485(frame)
            box.run((len(frame) + 4) * _LETTER_BITS / box.pico.uart.baudrate + _SILENCE_S)

    def _give_output(self) -> None:
        box = self._box
        with contextlib.suppress(OSError):  # What nobody reads is lost, as on a real line.
            if self._client and box.console_out:
                self._client.send(box.console_out)
        with contextlib.suppress(OSError):
            if self._line is not None and box.rs485_out:
                os.write(self._line, box.rs485_out)
        box.console_out.clear()
        box.rs485_out.clear()

    def _hang_up(self) -> None:
        if self._client:
            self._client.close()
        self._client = None
