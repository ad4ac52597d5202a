"""Writing a designed bridge into a box file."""

from decimal import Decimal
from pathlib import Path

from probebox_tools.boxfile import editing, load_box, put_keys
from probebox_tools.design.plan import Design


def save_bridge(design: Design, path: Path) -> list[str]:
    """Returns the names of the curves that had to be given an r0_ohm."""
    box = load_box(path)
    keys: dict[str, object] = {
        "r2_ohm": _decimal(design.r2_ohm),
        "ratio": _decimal(design.r1_ohm / design.r3_ohm),
        "excitation_v": _decimal(design.wishes.excitation_v),
    }
    if instrument := design.instrument:
        old = box.settings("bridge")
        wanted = {"gain": instrument.gain, "settle_ms": max(instrument.settle_ms, old["settle_ms"])}
        keys |= {key: value for key, value in wanted.items() if value != old[key]}

    # A curve with t0_k alone passes through the bridge's balance, and would move with it.
    tied = [
        name
        for name, thermistor in box.thermistors.items()
        if "t0_k" in thermistor.keys and "r0_ohm" not in thermistor.keys
    ]
    with editing(path) as document:
        put_keys(document, "bridge", keys)
        for name in tied:
            r0_ohm = _decimal(box.bridge.r2_ohm / box.bridge.ratio)
            put_keys(document["thermistor"], name, {"r0_ohm": r0_ohm})
    return tied


def _decimal(value: float) -> Decimal:
    return Decimal(f"{value:.12g}")
