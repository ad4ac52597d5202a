"""Talking to a box: finding it, its console protocol, pushing a set-up, installing firmware."""

from probebox_tools.link.console import Link
from probebox_tools.link.ports import connect

__all__ = ["Link", "connect"]
