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
_VERSIONS = [_MAP_VERSION] + [int(part) for part in __version__.split(".")]
_BOX_REGISTERS = const(176)
_END = const(184)


def _hundredths(millionths: int | None) -> int | None:
    if millionths is None:
        return None
    value = (millionths + 5000) // 10_000
    return 32_767 if value > 32_767 else -32_767 if value < -32_767 else value


def _milliohms(box: "Box", channel: "Channel") -> int | None:
    log2_ohm = channel.reading.log2_ohm
    milliohms = None if log2_ohm is None else round(reading.ohms(log2_ohm) * 1000)
    return milliohms if milliohms and milliohms < 0xFFFFFFFF else None


def _age_s(box: "Box", channel: "Channel") -> int | None:
    if channel.reading.status == reading.NOT_READ:
        return None
    return min(box.clock.uptime_s() - channel.read_at[0], 0xFFFE)


def _depth_cm(box: "Box", channel: "Channel") -> int | None:
    return (channel.depth_mm + 5) // 10 if channel.depth_mm < 327_675 else None


# Blocks of 16 channels: first register, registers a value, format, what stands for none, the value.
_BLOCKS: "tuple[tuple[int, int, str, int, Value], ...]" = (
    (0, 1, ">16h", -0x8000, lambda box, c: _hundredths(c.reading.microdegrees)),
    (16, 2, ">16i", -0x80000000, lambda box, c: c.reading.microdegrees),
    (48, 2, ">16I", 0xFFFFFFFF, _milliohms),
    (80, 1, ">16H", reading.UNCALIBRATED, lambda box, c: c.reading.status),
    (96, 1, ">16H", 0, lambda box, c: c.reading.marks),
    (112, 1, ">16H", 0, lambda box, c: box.recorder.watch.alarms[c.number].state()),
    (128, 1, ">16h", -0x8000, lambda box, c: _hundredths(box.recorder.watch.alarms[c.number].rate)),
    (144, 1, ">16H", 0xFFFF, _age_s),
    (160, 1, ">16h", -0x8000, _depth_cm),
)


def read_registers(box: "Box", start: int, count: int) -> bytes | None:
    """All from one step of the loop, and never half of a 32-bit value: so nothing is torn."""
    end = start + count
    if end > _END or (16 < start < 80 and start & 1) or (16 < end < 80 and end & 1):
        return None
    image = bytearray(2 * _END)
    for first, width, layout, none, value_of in _BLOCKS:
        if first < end and start < first + 16 * width:
            values = [none] * 16
            for channel in box.string.channels if box.string else ():
                value = value_of(box, channel)
                if value is not None:
                    values[channel.number - 1] = value
            struct.pack_into(layout, image, 2 * first, *values)
    if end > _BOX_REGISTERS:
        struct.pack_into(">8H", image, 2 * _BOX_REGISTERS, *_VERSIONS + _health(box))
    return bytes(image[2 * start : 2 * end])


def _health(box: "Box") -> list[int]:
    setup = box.config.setup
    return [
        box.board.chip.battery_mv(),
        box.recorder.watch.worst(),
        sum(1 << NOTICE_BITS.index(notice) for notice in box.notices()),
        setup.strings.index(box.string.name) + 1 if setup and box.string else 0,
    ]
