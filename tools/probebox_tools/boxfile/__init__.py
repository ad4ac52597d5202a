"""The box file: the master copy of a box's set-up, in TOML (docs/box-file.md)."""

from probebox_tools.boxfile.box import Box, Bridge, Channel, String, Thermistor
from probebox_tools.boxfile.editing import editing, put_keys, put_thermistor
from probebox_tools.boxfile.reading import load_box, parse_box

__all__ = [
    "Box",
    "Bridge",
    "Channel",
    "String",
    "Thermistor",
    "editing",
    "load_box",
    "parse_box",
    "put_keys",
    "put_thermistor",
]
