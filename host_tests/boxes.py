"""Box files, and the papers' own formulas written out apart from the code under test."""

import math

ISHIGAKI_BOX = """\
name = "North dump"

[bridge]
r2_ohm = 30036
ratio = 2.9941            # R1 / R3
excitation_v = 2.517

[thermistor.victory]      # Ishigaki's table 1
model = "bc"
b_k = 4696.2
c_k = 30.025
t0_k = 296.3634           # at balance

[[string]]
name = "N1"
channels = [
  { input = 1, depth_m = 0.5, thermistor = "victory" },
  { input = 2, depth_m = 1.0, thermistor = "victory", series_ohm = 1.8 },
]
"""


def victory_ohms(celsius):
    """Ishigaki, eq. 6, with the constants of his table 1."""
    return 30036 / 2.9941 * math.exp(4696.2 * (1 / (celsius + 303.175) - 1 / 326.3884))
