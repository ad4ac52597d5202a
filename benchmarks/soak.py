"""Does the heap stay flat over 1,000 logged scans on the emulated Pico? python -m benchmarks.soak

It takes about twenty minutes. The first day fills the history of the rise, so flat is judged after.
"""

from host_tests.boxes import box_text
from host_tests.emulator import EmulatedPico
from probebox.storage.setup import MAIN
from probebox_tools.boxfile import parse_box, stored
from probebox_tools.link.console import Link
from probebox_tools.sim import World

_SCANS, _SCANS_A_SAMPLE, _INTERVAL_S = 1000, 100, 1200
_FLAT_BYTES = 1024


def main() -> int:
    keys = f"[log]\ninterval_s = {_INTERVAL_S}\n[display]\nidle_s = 1\n"
    setup = parse_box(box_text(16, 16, keys), "benchmark")
    pico = EmulatedPico(World.built_for(setup), files={MAIN: stored.pack(setup)})
    pico.hardware.clock.set(1_800_000_000 + _INTERVAL_S // 2)
    pico.run(6)
    link, heaps = Link(pico), []
    print("records  live heap, bytes")
    for _ in range(_SCANS // _SCANS_A_SAMPLE):
        pico.plug_usb(False)
        pico.run(_SCANS_A_SAMPLE * _INTERVAL_S)
        pico.plug_usb()
        pico.run(4)
        status = link.ask("status")
        if status["last_failure"]:
            raise SystemExit(f"The box failed: {status['last_failure']}")
        heaps.append(status["heap_bytes"])
        print(f"{link.ask('log')['next'] - 1:>7}  {heaps[-1]}", flush=True)
    spread = max(heaps) - min(heaps)
    print(f"Spread {spread} bytes: {'flat' if spread <= _FLAT_BYTES else 'NOT FLAT'}")
    return 0 if spread <= _FLAT_BYTES else 1


if __name__ == "__main__":
    raise SystemExit(main())
