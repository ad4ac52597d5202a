"""The 1972 instrument's box file in the simulator, and its needle beside the original's."""

from functools import cache
from pathlib import Path

from probebox_tools.boxfile import load_box
from probebox_tools.design import linear
from probebox_tools.link import Link
from probebox_tools.link.pushing import push
from probebox_tools.pages import drawing, save_figure
from probebox_tools.sim import Bath, SimulatedBox, World

BOX_FILE = Path(__file__).parents[1] / "examples" / "oberholzer-1972.toml"
MARKS_C = linear.steps((10, 70), 24)
_SOAK_S = 80  # ten of the bead's time constants
_SCALE_KEYS = ("low_c", "high_c", "zero_pct", "span_pct")


def original_pct() -> list[float]:
    """The 1972 needle follows the bridge's output, trimmed to be right at both ends."""
    box = load_box(BOX_FILE)
    ohms = [box.thermistor("matched").ohms(celsius) for celsius in MARKS_C]
    return linear.deviations_pct(ohms, box.bridge.r2_ohm)


@cache
def simulated_pct() -> list[float]:
    """The meter's drive against the bath's true temperature, untrimmed, in % of full scale."""
    box = load_box(BOX_FILE)
    meter = {key: float(box.settings("meter")[key]) for key in _SCALE_KEYS}
    world = World.built_for(box)
    world.scene = bath = Bath()
    deviations = []
    with SimulatedBox(world) as simulated:
        push(Link(simulated), box)
        for celsius in MARKS_C:
            bath.celsius = celsius
            simulated.run(_SOAK_S)
            shown = (100 * simulated.duty() - meter["zero_pct"]) / meter["span_pct"]
            true = (celsius - meter["low_c"]) / (meter["high_c"] - meter["low_c"])
            deviations.append(100 * (shown - true))
    return deviations


def plot(path: Path) -> None:
    with drawing() as figure:
        axes = figure.subplots()
        axes.hlines((-2, 2), 10, 70, "grey", "dashed", label="The paper's claim, 2 %")
        axes.plot(MARKS_C, original_pct(), label="1972 circuit, calculated")
        axes.plot(MARKS_C, simulated_pct(), "o-", markersize=3, label="This box, simulated")
        axes.set_title("The needle's deviation, with the same thermistors and bridge")
        axes.set(xlabel="Temperature, °C", ylabel="% of full scale")
        axes.legend(loc="upper left", bbox_to_anchor=(0.02, 0.92))
        save_figure(figure, path)
