"""The lookup against each model's formula, at every code: python -m benchmarks.lookup_error"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from host_tests.firmware.thermometry.formulas import MODELS, sweep


def measure(model: str) -> tuple[str, bool]:
    exact, ours, limit = sweep(model, 1, series_ohm=6.5)
    error_mk = 1000 * abs(ours - exact)
    holds = bool((error_mk <= 1000 * limit).all() and (np.diff(ours) <= 0).all())
    middle_mk = error_mk[(exact >= 10) & (exact <= 70)].max()
    verdict = "within limits, monotonic" if holds else "MISSED"
    return (
        f"{model:<16}{len(exact):>10,}{middle_mk:>12.4f}{error_mk.max():>14.4f}  {verdict}",
        holds,
    )


if __name__ == "__main__":
    print(f"{'worst error, mK':<16}{'codes':>10}{'10..70 °C':>12}{'-40..200 °C':>14}")
    with ProcessPoolExecutor() as pool:
        lines, verdicts = zip(*pool.map(measure, MODELS), strict=True)
    print("\n".join(lines))
    raise SystemExit(not all(verdicts))
