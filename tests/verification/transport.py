"""The line source, Kobayashi's problem 3-ii and a pencil on tissue, which take minutes."""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

import domains
import photons
from program import PARAMETERS, Program, Results

# Ganapol's solution at t = 1, smoothed as the initial data are, against the radius.
LINE_SOURCE = {0: 0.39330, 0.2: 0.38322, 0.4: 0.35443, 0.6: 0.31152, 0.8: 0.26605}
# The published values of Kobayashi (2001).
KOBAYASHI = {(5, 5, 5): 8.61578, (5, 35, 5): 0.478052, (5, 55, 5): 0.192698, (5, 95, 5): 3.39632e-3,
             (35, 55, 5): 9.90646e-3, (35, 95, 35): 2.62086e-4}
# The four legs of its duct, each from a least to a greatest corner.
DUCT = [((0, 10, 0), (10, 60, 10)), ((0, 50, 0), (40, 60, 10)), ((30, 50, 0), (40, 60, 40)),
        ((30, 50, 30), (40, 100, 40))]


def is_within(name: str, errors: Any, limit: float, run: Results) -> bool:
    print(f"{name}: largest error {100 * np.abs(errors).max():.2f} %, in "
          f"{run.facts['seconds']:.0f} s", *run.warnings, flush=True)
    return bool(np.all(np.abs(errors) < limit))


def line_source(program: Program) -> bool:
    angles = np.linspace(0, np.pi / 2, 23)
    probes = "; ".join(f"{r * np.cos(a)}, {r * np.sin(a)}" for r in LINE_SOURCE for a in angles)
    run = program.solve(**domains.line_source(24, 28), rays="64, 128", step=1 / 30, order=4,
                        probes=probes, check="false", solver_tolerance=1e-5)
    errors = run["probe_mean"][-1] / np.repeat(list(LINE_SOURCE.values()), len(angles)) - 1
    return is_within("line source", errors, 0.02, run)


def kobayashi(program: Program) -> bool:
    in_duct = " || ".join(" && ".join(f"{axis} > {a} && {axis} < {b}"
                                      for axis, a, b in zip("xyz", *leg)) for leg in DUCT)
    half = f"if({in_duct}, 5e-5, 0.05)"
    run = program.solve(
        **domains.walls("vacuum", 3, left="reflecting", bottom="reflecting", back="reflecting"),
        x_right=60, y_top=100, z_front=60, cells="6, 10, 6", steady="true", scattering=half,
        absorption=half, source="x < 10 && y < 10 && z < 10", accuracy=0.03, goals="probes",
        probes="; ".join(str(point)[1:-1] for point in KOBAYASHI))
    return is_within("Kobayashi", run["probe_mean"][-1] / list(KOBAYASHI.values()) - 1, 0.03, run)


def pencil(program: Program) -> bool:
    run = program.solve(PARAMETERS / "pencil.prm")
    shares, _ = photons.reflected_into_rings(5, 0.02, 0.8, [2, 3, 5, 7, 10], 2_000_000, 2)
    return is_within("pencil", run["integral_mean"][0] / shares - 1, 0.02, run)


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        program = Program(Path(directory))
        sys.exit(not all([part(program) for part in (line_source, kobayashi, pencil)]))


if __name__ == "__main__":
    main()
