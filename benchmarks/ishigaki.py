"""Ishigaki's experiment, repeated through the firmware on the simulated bench.

    python -m benchmarks.ishigaki [--json] [--plot FILE.png]

The box starts with a data sheet's curve, and records the bridge's codes from 22 to 26 °C. Each
model is fitted to that file and pushed. The box then reads new temperatures, half way between.
"""

import json
import math
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from probebox_tools.boxfile import load_box
from probebox_tools.calibration.bridge import Circuit
from probebox_tools.calibration.record import make_record
from probebox_tools.calibration.storing import curve_keys, store_curve
from probebox_tools.link import Link, pushing
from probebox_tools.pages import drawing, save_figure
from probebox_tools.sim import Bath, Probe, ResistanceTable, SimulatedBox, World
from probebox_tools.tables.curve_file import Hints, read_curve

PAPER_S_T_MK = {"bc": 0.255, "beta": 0.585}
PAPER_S_E_UV = {"bc": 5.15, "beta": 11.7}
_FITTED_C = [22 + n / 2 for n in range(9)]
_CHECKED_C = [22.25 + n / 2 for n in range(8)]
_READINGS = 5
_SETTLE_S = 90  # eleven time constants
_BETWEEN_READINGS_S = 2
_BOX = """\
name = "Ishigaki 1982"
bridge = { r2_ohm = 30036, ratio = 2.9941, excitation_v = 2.517, gain = 4 }

[thermistor.victory]
model = "beta"
b_k = 3900
r25_ohm = 10000

[[string]]
name = "Bath"
channels = [{ input = 1, depth_m = 0, thermistor = "victory", series_ohm = 6 }]
"""


class Observation(NamedTuple):
    reference_c: float
    code: int
    box_c: float


@dataclass(frozen=True)
class Result:
    constants: dict[str, float]
    fitted_s_t_mk: float
    fitted_s_e_uv: float | None
    checked_s_t_mk: float  # single readings by the box, at temperatures not used in the fit
    checked_worst_mk: float
    systematic_mk: float  # the worst of the set points' mean errors
    errors: list[tuple[float, float]]  # the reference in °C, and that less the box's, in mK


def _victory_ohms(celsius: float) -> float:
    """The truth: eq. 6 with the paper's table 1."""
    return 30036 / 2.9941 * math.exp(4696.2 * (1 / (celsius + 303.175) - 1 / 326.3884))


def _observe(link: Link, bath: Bath, set_points_c: list[float], runs: int) -> list[Observation]:
    """Runs go up and down in turn. The reference resolves 0.1 mK, as his quartz thermometer did."""
    random = np.random.default_rng(len(set_points_c))
    observations = []
    for run in range(runs):
        for set_point_c in set_points_c[:: -1 if run % 2 else 1]:
            step_k = abs(set_point_c - bath.celsius)
            bath.celsius = set_point_c + random.uniform(-0.02, 0.02)
            link.wait(_SETTLE_S * (1 + (step_k > 1)))
            for _ in range(_READINGS):
                link.wait(_BETWEEN_READINGS_S)
                (reading,) = link.read(1)
                reference_c = round(bath.celsius, 4)
                observations.append(Observation(reference_c, reading["code"], reading["celsius"]))
    return observations


def measure(runs: int = 3) -> dict[str, Result]:
    bath = Bath(_FITTED_C[0])
    bead = Probe(ResistanceTable((c / 4, _victory_ohms(c / 4)) for c in range(72, 121)))
    world = World(30036, 2.9941, 2.517, {1: bead}, bath)
    results = {}
    with tempfile.TemporaryDirectory() as folder, SimulatedBox(world) as bench:
        box_path, run_path = Path(folder, "box.toml"), Path(folder, "run.csv")
        box_path.write_text(_BOX, encoding="utf-8")
        link, box = Link(bench), load_box(box_path)
        pushing.push(link, box)
        rows = (f"{o.reference_c},{o.code}\n" for o in _observe(link, bath, _FITTED_C, runs))
        run_path.write_text("reference (degC),code\n" + "".join(rows), encoding="utf-8")
        circuit = Circuit(box.bridge, box.channel(1))
        points = read_curve(run_path, Hints(), circuit.to_ohms)
        for model in PAPER_S_T_MK:
            record = make_record(points, model, circuit=circuit)
            keys = curve_keys(model, record.fit.constants, record.range_c, record.date)
            store_curve(box_path, "victory", keys)
            pushing.push(link, load_box(box_path))
            checks = _observe(link, bath, _CHECKED_C, runs)
            celsius = np.array([o.reference_c for o in checks])
            errors_mk = 1e3 * (celsius - [o.box_c for o in checks])
            results[model] = Result(
                record.fit.constants,
                record.fit.mean_abs_mk,
                record.mean_abs_uv,
                float(np.mean(abs(errors_mk))),
                float(np.max(abs(errors_mk))),
                max(abs(float(errors_mk[abs(celsius - c) < 0.1].mean())) for c in _CHECKED_C),
                list(zip(celsius.tolist(), errors_mk.tolist(), strict=True)),
            )
    return results


def _show(results: dict[str, Result]) -> None:
    def row(title: str, values: list[float | None], places: int = 3) -> None:
        cells = ("-" if value is None else f"{value:.{places}f}" for value in values)
        click.echo(f"{title:<40}" + "".join(f"{cell:>10}" for cell in cells))

    click.echo(f"{'Simulated, with data-sheet noise':<40}" + "".join(f"{m:>10}" for m in results))
    every = results.values()
    row("B, K", [result.constants["b_k"] for result in every], 1)
    row("C, K", [result.constants.get("c_k") for result in every], 2)
    row("S(E) of the fit, µV", [result.fitted_s_e_uv for result in every], 2)
    row("  in the paper", list(PAPER_S_E_UV.values()), 2)
    row("S(T) of the fit, mK", [result.fitted_s_t_mk for result in every])
    row("  in the paper", list(PAPER_S_T_MK.values()))
    row("S(T) at points not in the fit, mK", [result.checked_s_t_mk for result in every])
    row("  worst single reading", [result.checked_worst_mk for result in every])
    row("  worst systematic error", [result.systematic_mk for result in every])


def _plot(results: dict[str, Result], path: Path) -> None:
    with drawing(7.2, 2.8) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, (model, result) in zip(panels, results.items(), strict=True):
            axes.axhline(0, color="black", linewidth=0.6)
            axes.plot(*zip(*result.errors, strict=True), ".", ms=4)
            axes.set(title=f"{model}: S(T) {result.checked_s_t_mk:.3f} mK, simulated", xlabel="°C")
        panels[0].set_ylabel("reference − box, mK")
        save_figure(figure, path)


@click.command(help=__doc__)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON value and nothing else.")
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="Draw the errors.")
def main(as_json: bool, plot: Path | None) -> None:
    results = measure()
    if plot:
        _plot(results, plot)
    if as_json:
        click.echo(json.dumps({model: asdict(result) for model, result in results.items()}))
    else:
        _show(results)
    if results["bc"].checked_s_t_mk > PAPER_S_T_MK["bc"]:
        raise SystemExit("S(T) is worse than the paper's.")


if __name__ == "__main__":
    main()
