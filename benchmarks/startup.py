"""How long the light commands take, from start to exit: python -m benchmarks.startup"""

import json
import subprocess
import sys
import tempfile
import time

_TRIES = 7  # The quickest counts: the others were held up by something else.
_COMMANDS = {
    "version": "--version",
    "help": "--help",
    "fit_help": "fit --help",
    "check": "check box.toml",
    "convert": "convert box.toml --channel 1 --from ohms 10000",
    "push_simulated": "push box.toml --port sim:box",
    "read_simulated": "read --port sim:box",
}


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        _seconds("init", folder)
        return {
            f"{name}_s": round(min(_seconds(command, folder) for _ in range(_TRIES)), 2)
            for name, command in _COMMANDS.items()
        }


def _seconds(command: str, folder: str) -> float:
    started = time.perf_counter()
    arguments = [sys.executable, "-m", "probebox_tools", *command.split()]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


if __name__ == "__main__":
    print(json.dumps(measure(), indent=2))
