"""Where the firmware's source files are, in a checkout and in an installed package alike."""

from pathlib import Path

import probebox
from probebox_tools.errors import InputError

_HERE = Path(__file__).parent
_ROOT = _HERE / "bundle" if (_HERE / "bundle").is_dir() else _HERE.parents[1]

PACKAGE = Path(probebox.__file__).parent
MAIN = _ROOT / "firmware" / "main.py"
PICO = _ROOT / "boards" / "pico.py"
DEFAULT_BOARD = "pico_ads1220"


def board_names() -> list[str]:
    return sorted(path.stem for path in PICO.parent.glob("pico_*.py"))


def board_file(name_or_path: str) -> Path:
    """One of our boards by name, or a user's own by its path."""
    if name_or_path in board_names():
        return PICO.with_name(name_or_path + ".py")
    if Path(name_or_path).is_file():
        return Path(name_or_path)
    raise InputError(
        f"--board {name_or_path} is no board and no file. "
        f"Use {' or '.join(board_names())}, or the path of your own board file."
    )
