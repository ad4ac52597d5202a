"""Speed, memory and sleep on the emulated Pico: make bench (docs/performance.md)

The box has 16 channels on 16 curves, and two days of log and history on its flash.
"""

import functools
import json
import math
import re
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from host_tests.boxes import box_text
from host_tests.emulator import EmulatedPico, compiled
from host_tests.screen import big_number
from probebox.storage.setup import MAIN
from probebox_tools.boxfile import parse_box, stored
from probebox_tools.link.console import Link
from probebox_tools.sim import SimulatedBox, World

Figures = dict[str, float]

TARGETS = {
    "convert_speedup": ("≥", 4),
    "convert_alloc_bytes": ("≤", 0),
    "scan_over_adc_limit": ("≤", 1.10),
    "select_to_display_ms": ("≤", 150),
    "boot_to_reading_ms": ("≤", 1500),
    "heap_used_kib": ("≤", 100),
    "awake_fraction": ("≤", 0.005),
}
_ON_BOARD = Path(__file__).parent / "on_board"
_OUTPUT = Path("build/bench.json")
_HOUR_S = 1_800_000_000  # a Unix time on the hour
_CONVERSION_S = 0.05001
_SETTLE_S = 0.003
_WAKE_S = 0.001  # allowed for the clocks to restart after each slice of sleep
_SLICE_S = 4
_LOW_RIPPLE_PIN = 23  # low while the box sleeps


def _celsius(channel: int) -> float:
    return 20 + 1.11 * channel


def _world() -> World:
    world = World.built_for(parse_box(box_text(16, 16), "benchmark"))
    world.scene = lambda depth_m, _: _celsius(round(4 * depth_m))
    world.self_heating = False
    return world


@functools.cache
def _two_days_on_flash() -> dict[str, bytes]:
    box = SimulatedBox(_world())
    box.flash.mkdir("/data")
    with box.flash.open(MAIN, "wb") as file:
        file.write(stored.pack(parse_box(box_text(16, 16), "benchmark")))
    box.hardware.clock.set(_HOUR_S - 49 * 3600)
    box.plug_usb(False)
    with box:
        box.run(48.5 * 3600)
    return dict(box.flash.files)  # type: ignore[attr-defined]


def _pico(scan_in_s: float = 1000, main: str | None = None) -> EmulatedPico:
    program = compiled(main=_ON_BOARD / main) if main else {}
    pico = EmulatedPico(_world(), files=_two_days_on_flash() | program)
    pico.hardware.clock.set(_HOUR_S - scan_in_s)
    return pico


def _until_shown(pico: EmulatedPico, channel: int, step_s: float = 0.001) -> float:
    wanted = f"{_celsius(channel):.2f}"
    return float(pico.run_until(lambda: big_number(pico) == wanted, 5, step_s))


def _watch(pico: EmulatedPico, pin: int, note: Callable[[], Any]) -> list[Any]:
    notes: list[Any] = []
    pico.mcu.gpio[pin].add_listener(lambda *_: notes.append(note()))
    return notes


def _selected(pico: EmulatedPico) -> int | None:
    """By the pins: the chip models may hear of a change before or after a watcher does."""

    def high(name: str) -> bool:
        return bool(pico.mcu.gpio[pico.hardware.pins[name]].output_value)

    return 1 + sum(high(f"mux_a{bit}") << bit for bit in range(4)) if high("mux_enable") else None


def conversion() -> Figures:
    result = json.loads(_pico(main="conversion.py").printed(20))
    if result["apart_k"] > 1e-3:
        raise SystemExit(f"The two conversions disagree by {result['apart_k']} K.")
    (lookup_us, lookup_bytes), (floats_us, floats_bytes) = result["lookup"], result["floats"]
    return {
        "convert_speedup": floats_us / lookup_us,
        "convert_alloc_bytes": lookup_bytes,
        "convert_us": lookup_us,
        "float_convert_us": floats_us,
        "float_alloc_bytes": floats_bytes,
    }


def scanning() -> Figures:
    """The slowest of four scans. The first after power-on, which builds the tables, is left out."""
    pico = _pico()
    enable = pico.hardware.pins["mux_enable"]
    switchings = _watch(pico, enable, lambda: (pico.seconds(), _selected(pico)))
    boot_s = _until_shown(pico, 1)
    for _ in ("reading page", "profile page"):
        pico.run(21)
        pico.press("page")
    scans, start_s, last = [], 0.0, 0
    for seconds, channel in switchings:
        if channel == 1:
            start_s = seconds
        if channel is None and last == 16 and start_s > 8:
            scans.append(seconds - start_s)
        last = channel or last
    if len(scans) != 4 or min(scans) < 16 * (_CONVERSION_S + _SETTLE_S):
        raise SystemExit(f"These are not four whole scans: {scans}")
    return {
        "boot_to_reading_ms": 1000 * boot_s,
        "scan_over_adc_limit": max(scans) / (16 * _CONVERSION_S),
        "scan_ms": 1000 * max(scans),
        "first_scan_ends_ms": 1000 * max(s for s, n in switchings if n == 16 and s < 8),
    }


def selecting() -> Figures:
    """Presses at uneven moments, through quiet spells, two scans, and the log's hourly write."""
    pico = _pico(scan_in_s=20)
    _until_shown(pico, 1, 0.01)
    early = _press_until(pico, 1, 1.5)
    pico.run(8 - pico.seconds())
    later = _press_until(pico, 1 + len(early), 25)
    return {
        "select_to_display_ms": max(ms for ms, wrote in later if not wrote),
        "select_presses": len(later),
        "select_during_flash_write_ms": max(ms for ms, _ in later),
        "select_just_after_start_ms": max(ms for ms, _ in early),
    }


def _press_until(pico: EmulatedPico, channel: int, until_s: float) -> list[tuple[float, bool]]:
    """For each press, the time to its reading, and whether the flash was written meanwhile."""
    presses: list[tuple[float, bool]] = []
    while pico.seconds() < until_s:
        channel, erases, pressed_s = channel % 16 + 1, pico.erases, pico.seconds()
        pico.ground("button_down")
        _until_shown(pico, channel)
        presses.append((1000 * (pico.seconds() - pressed_s), pico.erases > erases))
        pico.ground("button_down", False)
        pico.run(0.07 + 0.0137 * (len(presses) * 7 % 12))
    return presses


def memory() -> Figures:
    """The most that is live after a collection, through a logged scan; then with a laptop on."""
    pico = _pico(scan_in_s=8, main="heap.py")
    pico.run(20)
    alone = max(map(int, re.findall(rb"heap (\d+)", pico.console_out)))
    pico = _pico()
    pico.run(6)
    return {
        "heap_used_kib": alone / 1024,
        "heap_with_console_kib": Link(pico).ask("status")["heap_bytes"] / 1024,
    }


def sleeping() -> Figures:
    pico = _pico()
    pico.plug_usb(False)
    pico.run_until(lambda: pico.seconds() > 2 and not pico.hardware.display.lit, 70, 1)
    pico.run(1)
    core, erases = pico.mcu.core, pico.erases
    edges = _watch(pico, _LOW_RIPPLE_PIN, lambda: (pico.seconds(), core.cycles))
    edges.append((pico.seconds(), core.cycles))
    pico.run(3600)
    edges.append((pico.seconds(), core.cycles))
    if pico.erases == erases or len(edges) % 2:
        raise SystemExit("The box did not log and go back to sleep.")
    awake_s = edges[-1][0] - edges[0][0]
    for (start_s, start_cycles), (end_s, end_cycles) in zip(edges[::2], edges[1::2], strict=True):
        wakes = math.ceil((end_s - start_s) / _SLICE_S)
        awake_s -= end_s - start_s - (end_cycles - start_cycles) / 125e6 - wakes * _WAKE_S
    return {"awake_fraction": awake_s / 3600}


def main() -> int:
    figures: Figures = {}
    with ProcessPoolExecutor() as pool:
        jobs = [pool.submit(job) for job in (sleeping, scanning, selecting, memory, conversion)]
        for job in jobs:
            figures |= {key: float(f"{value:.4g}") for key, value in job.result().items()}
    figures = {key: figures[key] for key in TARGETS} | figures
    missed = 0
    print("Emulated RP2040, MicroPython 1.25.0, with bus and flash times added")
    for key, value in figures.items():
        verdict = ""
        if key in TARGETS:
            sense, limit = TARGETS[key]
            holds = value >= limit if sense == "≥" else value <= limit
            verdict = f"{sense} {limit:<7g}{'holds' if holds else 'MISSED'}"
            missed += not holds
        print(f"{key:<30}{value:>10g}   {verdict}".rstrip())
    _OUTPUT.parent.mkdir(exist_ok=True)
    _OUTPUT.write_text(json.dumps(figures, indent=2) + "\n")
    return 1 if missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
