"""The simulator: the unmodified firmware, on chips modelled at their pins (docs/simulator.md)."""

from probebox_tools.sim.box import SimulatedBox
from probebox_tools.sim.scenes import Bath, Dump
from probebox_tools.sim.world import Probe, ResistanceTable, World

__all__ = ["Bath", "Dump", "Probe", "ResistanceTable", "SimulatedBox", "World"]
