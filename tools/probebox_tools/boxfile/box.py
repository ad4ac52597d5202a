"""A checked box file, as objects that compute with it."""

import calendar
import datetime
import math
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from probebox import settings
from probebox.thermometry import bridge, fixed, lookup, thermistor
from probebox.thermometry.table import NODES_AN_OCTAVE, Table
from probebox_tools.boxfile.fields import suggestion
from probebox_tools.boxfile.schema import CONSTANTS, SECTIONS
from probebox_tools.curves import ExactCurve, finish
from probebox_tools.errors import InputError


def as_text(value: Any) -> Any:
    """`value` with every fraction and date a string: JSON's floats would lose digits on a Pico."""
    if isinstance(value, dict):
        return {key: as_text(item) for key, item in value.items()}
    if isinstance(value, list):
        return [as_text(item) for item in value]
    return str(value) if isinstance(value, Decimal | datetime.date) else value


class _OffCurve(InputError, ValueError):
    """A temperature or a resistance beyond where a curve is known to hold."""


@dataclass(frozen=True)
class Bridge:
    r2_ohm: float
    ratio: float
    excitation_v: float

    def code(self, leg_ohm: float) -> float:
        """2²³·E/V, not rounded (Ishigaki, eq. 3)."""
        return bridge.FULL_SCALE * (leg_ohm / (leg_ohm + self.r2_ohm) - 1 / (1 + self.ratio))

    def leg_ohm(self, code: float) -> float:
        """Ishigaki, eq. 4. Infinite at or past an open circuit."""
        share = code / bridge.FULL_SCALE + 1 / (1 + self.ratio)
        return self.r2_ohm * share / (1 - share) if share < 1 else math.inf

    def code_of_mv(self, millivolts: float) -> float:
        return bridge.FULL_SCALE * millivolts / 1000 / self.excitation_v


class Thermistor:
    """One [thermistor.NAME]. `unix_s` applies its drift terms for that date, as the box does."""

    def __init__(self, name: str, keys: dict[str, Any], balance_ohm: int) -> None:
        self.name = name
        self.keys = keys
        self.model: str = keys["model"]
        self.constants = {key: keys[key] for key in keys if key in CONSTANTS[self.model][0]}
        self._firmware = thermistor.Thermistor(self.entry(), balance_ohm)
        self._spans_ohm: dict[int | None, tuple[float, float]] = {}

    def entry(self) -> dict[str, Any]:
        """The thermistor as the box stores it."""
        entry = {key: value for key, value in self.keys.items() if key not in self.constants}
        entry["constants"] = self.constants
        if "drift" in entry:
            entry["drift"] = dict(entry["drift"])
            entry["drift_from_s"] = calendar.timegm(entry["drift"].pop("since").timetuple())
        return dict(as_text(entry))

    def table(self, unix_s: int | None = None) -> Table:
        return finish(self._firmware.tabulate(unix_s))

    def exact(self, unix_s: int | None = None) -> ExactCurve:
        return ExactCurve.of(self._firmware.curve(unix_s))

    def span_ohm(self, unix_s: int | None = None) -> tuple[float, float]:
        """The resistances between which the curve is known to fall steadily."""
        if unix_s not in self._spans_ohm:
            table = self.table(unix_s)
            first, last = table.first_node, table.first_node + len(table.microkelvin) - 1
            self._spans_ohm[unix_s] = 2 ** (first / NODES_AN_OCTAVE), 2 ** (last / NODES_AN_OCTAVE)
        return self._spans_ohm[unix_s]

    def celsius(self, ohms: float, unix_s: int | None = None) -> float:
        """Raises InputError, which is also a ValueError, outside the span that the box reads."""
        least, most = self.span_ohm(unix_s)
        if not least <= ohms <= most:
            raise _OffCurve(f"the curve runs from {least:.0f} to {most:.0f} Ω, not to {ohms:g} Ω")
        return self.exact(unix_s).celsius(ohms)

    def ohms(self, celsius: float, unix_s: int | None = None) -> float:
        """The inverse of `celsius`, which raises as that does."""
        try:
            return self.exact(unix_s).ohms(celsius, self.span_ohm(unix_s))
        except ValueError as error:
            raise _OffCurve(str(error)) from None

    def lag_s(self, celsius: float) -> float:
        return self._firmware.lag_s(round(celsius * 1e6))

    def marks(self, microdegrees: int) -> int:
        return self._firmware.marks(microdegrees)


@dataclass(frozen=True)
class Channel:
    input: int
    depth_m: float
    thermistor: Thermistor
    keys: dict[str, Any]

    @property
    def series_ohm(self) -> float:
        return float(self.keys.get("series_ohm", 0))

    @property
    def parallel_ohm(self) -> float:
        return float(self.keys.get("parallel_ohm", math.inf))

    def leg_ohm(self, thermistor_ohm: float) -> float:
        return self.series_ohm + thermistor_ohm / (1 + thermistor_ohm / self.parallel_ohm)

    def thermistor_ohm(self, leg_ohm: float) -> float:
        """Infinite where the leg holds the shunt alone, or less than that conducts."""
        shunted = leg_ohm - self.series_ohm
        if shunted >= self.parallel_ohm:
            return math.inf
        return shunted / (1 - shunted / self.parallel_ohm)


@dataclass(frozen=True)
class String:
    name: str
    channels: dict[int, Channel]  # by input


class Box:
    def __init__(self, document: dict[str, Any], source: str) -> None:
        self.document = document
        self.source = source  # the file's name, for messages
        self.name: str = document["name"]
        keys = document["bridge"]
        self.bridge = Bridge(*(float(keys[key]) for key in ("r2_ohm", "ratio", "excitation_v")))
        self._bridge = bridge.Bridge(str(keys["r2_ohm"]), str(keys["ratio"]))
        self.thermistors = {
            name: Thermistor(name, keys, self._bridge.balance_ohm)
            for name, keys in document["thermistor"].items()
        }

    @cached_property
    def strings(self) -> list[String]:
        def channel(keys: dict[str, Any]) -> Channel:
            curve = self.thermistors[keys["thermistor"]]
            return Channel(keys["input"], float(keys["depth_m"]), curve, keys)

        return [
            String(string["name"], {keys["input"]: channel(keys) for keys in string["channels"]})
            for string in self.document["string"]
        ]

    def settings(self, section: str, channel: Channel | None = None) -> dict[str, Any]:
        """A section as the firmware sees it: defaults filled in, and fractions as strings."""
        given = {name: as_text(keys) for name, keys in self.document.items() if name in SECTIONS}
        overrides = as_text(channel.keys.get(section)) if channel else None
        return dict(settings.section(given, section, overrides))

    def string(self, name: str | None = None) -> String:
        """The string of that name, or the first."""
        for string in self.strings:
            if name in (None, string.name):
                return string
        cure = suggestion(str(name), (string.name for string in self.strings))
        raise InputError(f"{self.source}: there is no string {name}. {cure}")

    def channel(self, number: int, string_name: str | None = None) -> Channel:
        string = self.string(string_name)
        if number not in string.channels:
            raise InputError(
                f"{self.source}: string {string.name} has no channel {number}. "
                f"It has {', '.join(map(str, string.channels))}."
            )
        return string.channels[number]

    def thermistor(self, name: str) -> Thermistor:
        if name not in self.thermistors:
            cure = suggestion(name, self.thermistors)
            raise InputError(f"{self.source}: there is no thermistor {name}. {cure}")
        return self.thermistors[name]

    def lookup(self, channel: Channel, unix_s: int | None = None) -> lookup.Lookup:
        """The firmware's own conversion for a channel."""
        keys = as_text(channel.keys)
        parallel = fixed.parse(keys["parallel_ohm"]) if "parallel_ohm" in keys else None
        series = fixed.parse(keys.get("series_ohm", "0"))
        return lookup.Lookup(self._bridge, channel.thermistor.table(unix_s), series, parallel)
