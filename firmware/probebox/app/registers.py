"""The Modbus register map, version 1 (docs/modbus.md)."""

import struct

from probebox import __version__
from probebox.compat import const
from probebox.panel.wording import NOTICE_BITS
from probebox.thermometry import reading

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from probebox.app.box import Box
    from probebox.thermometry.channel import Channel

    Value = Callable[[Box, Channel], int | None]

_MAP_VERSION = const(1)
_BOX_REGISTERS = const(176)
_END = const(184)


def _hundredths(millionths: int | None) -> int | None:
    return None if millionths is None else min(max((millionths + 5000) // 10_000, -32_767), 32_767)


def _milliohms(box: "Box", channel: "Channel") -> int | None:
    log2_ohm = channel.reading.log2_ohm
    milliohms = None if log2_ohm is None else round(reading.ohms(log2_ohm) * 1000)
    return milliohms if milliohms and milliohms < 0xFFFFFFFF else None


def _age_s(box: "Box", channel: "Channel") -> int | None:
    if channel.reading.status == reading.NOT_READ:
        return None
    return min(box.clock.uptime_s() - channel.read_at[0], 0xFFFE)


# Blocks of sixteen channels: first register, struct code, what stands for "none", and the value.
_BLOCKS: "tuple[tuple[int, str, int, Value], ...]" = (
    (0, "h", -0x8000, lambda box, c: _hundredths(c.reading.microdegrees)),
    (16, "i", -0x80000000, lambda box, c: c.reading.microdegrees),
    (48, "I", 0xFFFFFFFF, _milliohms),
    (80, "H", reading.UNCALIBRATED, lambda box, c: c.reading.status),
    (96, "H", 0, lambda box, c: c.reading.marks),
    (112, "H", 0, lambda box, c: box.recorder.watch.alarms[c.number].state()),
    (128, "h", -0x8000, lambda box, c: _hundredths(box.recorder.watch.alarms[c.number].rate)),
    (144, "H", 0xFFFF, _age_s),
    (160, "h", -0x8000, lambda box, c: _hundredths(c.depth_mm * 1000)),
)


def read_registers(box: "Box", start: int, count: int) -> bytes | None:
    """All from one step of the loop, and never half of a 32-bit value: so nothing is torn."""
    end = start + count
    if end > _END or any(16 < edge < 80 and edge & 1 for edge in (start, end)):
        return None
    image = bytearray(2 * _END)
    for first, code, none, value_of in _BLOCKS:
        size = struct.calcsize(">" + code)
        if first < end and start < first + 8 * size:
            values = [none] * 16
            for channel in box.string.channels if box.string else ():
                value = value_of(box, channel)
                if value is not None:
                    values[channel.number - 1] = value
            struct.pack_into(">16" + code, image, 2 * first, *values)
    if end > _BOX_REGISTERS:
        struct.pack_into(">8H", image, 2 * _BOX_REGISTERS, *_box_values(box))
    return bytes(image[2 * start : 2 * end])


def _box_values(box: "Box") -> list[int]:
    setup = box.config.setup
    return (
        [_MAP_VERSION]
        + [int(part) for part in __version__.split(".")]
        + [
            box.board.chip.battery_mv(),
            box.recorder.watch.worst(),
            sum(1 << NOTICE_BITS.index(notice) for notice in box.notices()),
            setup.strings.index(box.string.name) + 1 if setup and box.string else 0,
        ]
    )
