"""Sending a set-up to the box, and proving that the box computes what the box file means."""

import base64
from dataclasses import dataclass

from probebox.thermometry.bridge import FULL_SCALE
from probebox.thermometry.lookup import FAULT
from probebox.thermometry.reading import STATUS_NAMES
from probebox_tools.boxfile import Box, String, stored
from probebox_tools.errors import InputError, JobError
from probebox_tools.link.console import Link

_CHUNK = 384
_TEST_CELSIUS = (-35, -10, 10, 25, 40, 55, 70, 100, 190)
_MOST_CODES = 32
_LIMIT_K = 0.05e-3  # or a tenth of one code's step, where that is more


@dataclass
class Proof:
    conversions: int = 0
    worst_mk: float = 0.0  # against the exact formula


def pull(link: Link) -> Box | None:
    data = link.stored_setup()
    try:
        return None if data is None else stored.unpack(data, link.name)
    except (ValueError, InputError) as error:
        raise JobError(f"{link.name}: its set-up cannot be read ({error}). Push again.") from None


def push(link: Link, box: Box) -> Proof:
    upload(link, stored.pack(box))
    return prove(link, box)


def upload(link: Link, data: bytes) -> None:
    link.ask("begin", len(data))
    for offset in range(0, len(data), _CHUNK):
        link.ask("data", offset, base64.b64encode(data[offset : offset + _CHUNK]).decode())
    link.hello = link.ask("commit")


def prove(link: Link, box: Box) -> Proof:
    """The box converts test codes on every channel. Each must match the host's, bit for bit."""
    if link.stored_setup() != stored.pack(box):
        raise JobError(f"{link.name}: the box does not hold what was sent. Push again.")
    proof = Proof()
    for place, string in enumerate(box.strings, 1):
        codes = _test_codes(box, string)
        reply = link.ask("convert", place, *codes)
        for number, channel in string.channels.items():
            lookup = box.lookup(channel, reply["unix_s"])
            curve = channel.thermistor.exact(reply["unix_s"])
            for code, result in zip(codes, reply["results"][str(number)], strict=True):
                where = f"{link.name}: string {string.name}, input {number}, code {code}"
                if result != (expected := lookup.convert(code)):
                    raise JobError(
                        f"{where}: the box gives {_words(result)}, the box file "
                        f"{_words(expected)}. Do not trust its readings. "
                        "Run `probebox install`, and push again."
                    )
                proof.conversions += 1
                if lookup.read(code).microdegrees is None:
                    continue
                exact, next_code = (
                    curve.celsius(channel.thermistor_ohm(box.bridge.leg_ohm(code + step)))
                    for step in (0, 1)
                )
                error_k = abs(result / 1e6 - exact)
                if error_k > max(_LIMIT_K, abs(exact - next_code) / 10):
                    raise JobError(
                        f"{where}: the box gives {_words(result)}, the formula {exact:.6f} °C. "
                        "The curve bends too sharply there: fit a simpler model."
                    )
                proof.worst_mk = max(proof.worst_mk, error_k * 1000)
    return proof


def _test_codes(box: Box, string: String) -> list[int]:
    """Both ends of the scale, and codes spread over what the channels can read."""
    codes = set()
    for channel in string.channels.values():
        for celsius in _TEST_CELSIUS:
            try:
                ohms = channel.thermistor.ohms(celsius)
            except ValueError:
                continue
            codes.add(round(box.bridge.code(channel.leg_ohm(ohms))))
    spread = sorted(codes)[:: -(-len(codes) // (_MOST_CODES - 2)) or 1]
    return [-FULL_SCALE, *spread, FULL_SCALE - 1]


def _words(result: int) -> str:
    faulty = 0 <= result - FAULT < len(STATUS_NAMES)
    return STATUS_NAMES[result - FAULT] if faulty else f"{result / 1e6:.6f} °C"
