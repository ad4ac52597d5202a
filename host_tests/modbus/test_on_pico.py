import pytest

from host_tests.boxes import box_text
from host_tests.modbus.frames import exchange, request, sealed, values
from probebox.storage.setup import MAIN
from probebox_tools.boxfile import parse_box, stored
from probebox_tools.sim import Bath, World


@pytest.mark.pico
def test_the_emulated_pico_answers_and_drives_the_line_only_meanwhile():
    from host_tests.emulator import EmulatedPico

    setup = parse_box(box_text(2, extra="[modbus]\n"), "box.toml")
    world = World.built_for(setup)
    world.scene = Bath(31.5)
    pico = EmulatedPico(world, files={MAIN: stored.pack(setup)})
    pico.run_until(lambda: pico.duty() > 0, 10, 0.05)
    pico.run(0.8)

    ended_s = pico.send_rs485(request(0, 3))
    pico.run_until(lambda: len(pico.rs485_times) == 11 and not pico.hardware.driving_rs485, 0.5)
    assert values(bytes(pico.rs485_out), "h") == [3150, 3150, -32768]
    assert all(driven for _, driven in pico.rs485_times)
    assert pico.rs485_times[0][0] - ended_s >= 3.5 * 11 / 19_200

    assert values(exchange(pico, request(16, 2)), "i") == pytest.approx([31.5e6], abs=5000)
    assert len(values(exchange(pico, request(58, 125), 0.4))) == 125
    assert exchange(pico, request(0, 1, function=6)) == sealed(b"\x01\x86\x01")
    assert exchange(pico, request(0, 1, address=2)) == b""
