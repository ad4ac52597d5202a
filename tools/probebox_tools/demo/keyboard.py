"""Single key presses, without waiting for Enter, on Windows, macOS and Linux."""

import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Keys = Callable[[float], list[str]]  # waits up to so many seconds, and names the keys pressed

_NAMES = {
    **dict.fromkeys(("\x1b[A", "\x1bOA", "\xe0H", "\x00H"), "up"),
    **dict.fromkeys(("\x1b[B", "\x1bOB", "\xe0P", "\x00P"), "down"),
    **dict.fromkeys(("\x1b[C", "\x1bOC", "\xe0M", "\x00M"), "right"),
    **dict.fromkeys("\r\n", "enter"),
    **dict.fromkeys("\x1b\x04", "escape"),
}
_ANSI_KEY = re.compile(r"\x1b(?:\[[0-?]*[ -/]*[@-~]|O?.)?|.", re.DOTALL)


def _name(key: str) -> str:
    return _NAMES.get(key, key.lower())


def ansi_keys(typed: str) -> list[str]:
    return [_name(key) for key in _ANSI_KEY.findall(typed)]


def windows_keys(waiting: Callable[[], bool], take: Callable[[], str]) -> list[str]:
    """An arrow or a function key comes as two letters."""
    keys = []
    while waiting():
        key = take()
        keys.append(_name(key + take() if key in "\x00\xe0" else key))
    return keys


if sys.platform == "win32":
    import msvcrt

    @contextmanager
    def keyboard() -> Iterator[Keys]:
        def keys(wait_s: float) -> list[str]:
            time.sleep(wait_s)
            return windows_keys(msvcrt.kbhit, lambda: msvcrt.getch().decode("latin-1"))

        yield keys

else:
    import select
    import termios
    import tty

    @contextmanager
    def keyboard() -> Iterator[Keys]:
        terminal = sys.stdin.fileno()

        def keys(wait_s: float) -> list[str]:
            if not select.select([terminal], [], [], wait_s)[0]:
                return []
            return ansi_keys(os.read(terminal, 1024).decode("ascii", "replace") or "\x04")

        before = termios.tcgetattr(terminal)
        try:
            tty.setcbreak(terminal)
            mode = termios.tcgetattr(terminal)
            mode[tty.CC][termios.VSUSP] = b"\0"  # Ctrl-Z would leave the shell on our screen.
            termios.tcsetattr(terminal, termios.TCSANOW, mode)
            yield keys
        finally:
            termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
