"""A Modbus client's side of the line. The CRC is pymodbus's, not the firmware's."""

import struct

from pymodbus.framer import FramerRTU


def sealed(body):
    return body + FramerRTU.compute_CRC(body).to_bytes(2, "big")


def request(start, count, address=1, function=3):
    return sealed(struct.pack(">BBHH", address, function, start, count))


def values(reply, code="H"):
    assert reply, "no reply"
    assert reply == sealed(reply[:-2])
    assert reply[1] in (3, 4), f"exception {reply[2]}"
    assert reply[2] == len(reply) - 5
    return [value for (value,) in struct.iter_unpack(">" + code, reply[3:-2])]


def exchange(rig, data, wait_s=0.25):
    """All that the box sends within `wait_s`."""
    rig.rs485_out.clear()
    rig.send_rs485(data)
    rig.run(wait_s)
    return bytes(rig.rs485_out)
