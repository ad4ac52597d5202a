"""What each console verb does (docs/console.md). A ValueError becomes the error reply."""

from binascii import b2a_base64

from probebox import __version__
from probebox.app.config import String
from probebox.app.upload import Upload
from probebox.compat import const
from probebox.link.lines import PROTOCOL
from probebox.thermometry.reading import STATUS_NAMES, mark_names
from probebox.watch.alarm import STATE_NAMES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from probebox.app.box import Box
    from probebox.interfaces import Json, Steps
    from probebox.storage.setup import Setup
    from probebox.thermometry.channel import Channel

_CHUNK = const(768)

# Each verb: the fewest and most arguments, and whether it changes the box and so needs a checksum.
_VERBS = {
    "hello": (0, 1, False),
    "status": (0, 0, False),
    "read": (0, 1, False),
    "convert": (2, 33, False),
    "pull": (1, 1, False),
    "log": (0, 0, False),
    "fetch": (2, 2, False),
    "begin": (1, 1, True),
    "data": (2, 2, True),
    "commit": (0, 0, True),
    "string": (1, 1, True),
    "clock": (1, 1, True),
    "acknowledge": (0, 0, True),
    "needle": (0, 1, True),
    "pause": (1, 1, True),
    "downloaded": (1, 1, True),
    "erase": (1, 1, True),
    "restart": (0, 0, True),
}


def _number(word: str, low: int = 0, high: int = 0xFFFFFFFF) -> int:
    digits = word[1:] if word.startswith("-") else word
    if not (digits.isdigit() and len(digits) <= 10 and low <= int(word) <= high):
        raise ValueError("expected a whole number from %d to %d" % (low, high))
    return int(word)


class Commands:
    def __init__(self, box: "Box") -> None:
        self._box = box
        self._upload = Upload(box)

    def answer(self, verb: str, words: list[str], signed: bool) -> "Steps[Json]":
        if verb not in _VERBS:
            raise ValueError("unknown verb")
        fewest, most, changes = _VERBS[verb]
        if changes and not signed:
            raise ValueError("this verb needs a checksum")
        if not fewest <= len(words) <= most:
            raise ValueError("wrong number of arguments")
        result = getattr(self, "_" + verb)(*words)
        if not (result is None or isinstance(result, dict)):
            result = yield from result
        return result or {}

    def _hello(self, token: str = "") -> "Json":
        box = self._box
        setup = box.config.setup
        return {
            "token": token,
            "protocol": PROTOCOL,
            "firmware": __version__,
            "board": box.board.name,
            "machine": box.board.chip.machine,
            "serial": box.board.chip.serial_number(),
            "name": setup.name if setup else None,
            "setup": setup.checksum if setup else None,
            "clock": box.clock.state,
            "unix_s": box.clock.unix_s(),
        }

    def _status(self) -> "Json":
        box = self._box
        board, reference, setup = box.board, box.scanner.reference, box.config.setup
        box.clock.sync()
        millivolts = board.chip.battery_mv()
        status = {
            "uptime_s": box.clock.uptime_s(),
            "started_by": board.chip.started_by(),
            "last_failure": box.flash.recall("failure") or None,
            "powered": board.chip.powered(),
            "battery_mv": millivolts,
            "battery_pct": box.config.battery_percent(millivolts),
            "heap_bytes": board.chip.tidy_heap(),
            "strings": setup.strings if setup else [],
            "string": box.string.name if box.string else None,
            "mode": box.config.section("log")["mode"],
            "modbus": box.config.section("modbus") if box.serving else None,
            "alarm": STATE_NAMES[box.recorder.watch.worst()],
            "notices": box.notices(),
            "adc": box.scanner.adc_fault or "ok",
            "display": (box.operator.display_fault or "ok") if board.display else "absent",
            "switch_milliohm": reference.switch_milliohm() if reference else None,
        }
        status.update(self._hello())
        return status

    def _read(self, number: str = "") -> "Steps[Json]":
        box = self._box
        string = box.string
        if string is None:
            yield from box.scanner.test_adc()
            return {"string": None, "channels": []}
        channels = [string.channel(_number(number, 1, 16))] if number else string.channels
        yield from box.scanner.read(channels, box.console)
        if string is not box.string:
            raise ValueError("the string was changed during the scan")
        return {"string": string.name, "channels": [self._describe(c) for c in channels]}

    def _describe(self, channel: "Channel") -> "Json":
        reading, alarm = channel.reading, self._box.recorder.watch.alarms[channel.number]
        return {
            "channel": channel.number,
            "depth_mm": channel.depth_mm,
            "status": STATUS_NAMES[reading.status],
            "microdegrees": reading.microdegrees,
            "log2_ohm": reading.log2_ohm,
            "code": reading.code,
            "marks": mark_names(reading.marks),
            "heading": channel.approach.heading,
            "alarm": STATE_NAMES[alarm.state()],
            "latched": bool(alarm.latched),
            "rate": alarm.rate,
        }

    def _convert(self, place: str, *words: str) -> "Steps[Json]":
        box = self._box
        name = self._string_name(place)
        codes = [_number(word, -(1 << 23), 1 << 23) for word in words]
        string = (
            box.string if box.string and box.string.name == name else String(self._setup(), name)
        )
        unix_s = box.clock.unix_s()
        results = {}
        for channel in string.channels:
            yield from channel.prepare(unix_s)
            if channel.lookup is None:
                raise ValueError("channel %d has no usable curve" % channel.number)
            results[str(channel.number)] = [channel.lookup.convert(code) for code in codes]
            yield 0
        return {"unix_s": unix_s, "results": results}

    def _pull(self, offset: str) -> "Json":
        return self._chunk(self._setup().path, _number(offset, 0, 1 << 24))

    def _begin(self, size: str) -> None:
        self._upload.begin(_number(size, 1, 1 << 19))

    def _data(self, offset: str, text: str) -> None:
        self._upload.add(_number(offset), text)

    def _commit(self) -> "Steps[Json]":
        yield from self._upload.commit()
        return self._hello()

    def _string(self, place: str) -> None:
        self._box.choose_string(self._string_name(place))

    def _clock(self, unix_s: str) -> "Json":
        self._box.clock.set(_number(unix_s))
        self._box.recorder.wake()
        return self._hello()

    def _acknowledge(self) -> "Json":
        self._box.recorder.acknowledge()
        return {"alarm": STATE_NAMES[self._box.recorder.watch.worst()]}

    def _needle(self, duty: str = "") -> None:
        if self._box.board.meter is None:
            raise ValueError("this board has no meter")
        self._box.operator.hold_needle(_number(duty, 0, 65_535) if duty else None)

    def _pause(self, seconds: str) -> None:
        self._box.operator.pause(_number(seconds, 0, 3600))

    def _log(self) -> "Json":
        log = self._box.recorder.log()
        return {
            "id": log.id,
            "first": log.first(),
            "next": log.next,
            "downloaded": log.downloaded,
            "lost": log.lost,
            "full_pct": log.percent_full(),
        }

    def _fetch(self, record: str, offset: str) -> "Json":
        path, first, after = self._box.recorder.log().segment_of(_number(record))
        chunk = self._chunk(path, _number(offset, 0, 1 << 24))
        chunk["first"], chunk["next"] = first, after
        return chunk

    def _downloaded(self, below: str) -> None:
        self._box.recorder.log().mark_downloaded(_number(below))
        self._box.recorder.check_room()

    def _erase(self, below: str) -> None:
        self._box.recorder.log().erase(_number(below))
        self._box.recorder.check_room()

    def _restart(self) -> None:
        self._box.leave(restart=True)

    def _setup(self) -> "Setup":
        if self._box.config.setup is None:
            raise ValueError("the box has no calibration")
        return self._box.config.setup

    def _string_name(self, place: str) -> str:
        names = self._setup().strings
        return names[_number(place, 1, len(names)) - 1]

    def _chunk(self, path: str, offset: int) -> "Json":
        flash = self._box.flash
        data = b2a_base64(flash.read(path, offset, _CHUNK)).decode().strip()
        return {"size": flash.size(path), "data": data}
