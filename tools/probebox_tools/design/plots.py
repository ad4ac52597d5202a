"""Pictures of a design and of a match."""

from pathlib import Path

from probebox_tools.design import linear
from probebox_tools.design.matching import Match
from probebox_tools.design.plan import Design
from probebox_tools.pages import drawing, save_figure


def plot_deviation(design: Design, path: Path) -> None:
    resistors = {
        "Inflection rule": design.inflection_ohm,
        "Least deviation": design.minimax_ohm,
        f"Nearest {design.wishes.series}": design.standard_ohm,
    }
    if design.r2_ohm != design.standard_ohm:
        resistors["Chosen"] = design.r2_ohm
    with drawing() as figure:
        axes = figure.subplots()
        axes.axhline(0, color="grey", linewidth=0.8)
        for name, ohm in resistors.items():
            axes.plot(
                linear.steps(design.range_c),
                linear.deviations_pct(design.ohms, ohm),
                "-" if ohm == design.r2_ohm else "--",
                label=f"{name}, {ohm:.1f} Ω: {design.deviation_pct(ohm):.2f} %",
            )
        axes.set_title("The bridge's deviation from a straight line, for each R2")
        axes.set(xlabel="Temperature, °C", ylabel="% of full scale")
        axes.legend()
        save_figure(figure, path)


def plot_mismatch(exact: Match, standard: Match, series: str, path: Path) -> None:
    with drawing() as figure:
        axes = figure.subplots()
        axes.axhline(0, color="grey", linewidth=0.8)
        for match, style, label in ((exact, "--", "Exact"), (standard, "-", series)):
            axes.plot(match.grid_c, match.spread_k(), style, label=f"{label} resistors")
        axes.set_title("The mismatch that remains")
        axes.set(xlabel="Temperature, °C", ylabel="Highest less lowest, K")
        axes.legend()
        save_figure(figure, path)
