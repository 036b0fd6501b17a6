"""The line source and Kobayashi's problem 1-ii, which take minutes."""

import sys
import tempfile
from pathlib import Path

import numpy as np

import domains
from program import Program

# Ganapol's solution at t = 1, smoothed as the initial data are, against the radius.
LINE_SOURCE = {0: 0.39330, 0.2: 0.38322, 0.4: 0.35443, 0.6: 0.31152, 0.8: 0.26605}
# The published values of Kobayashi (2001).
KOBAYASHI = {(5, 5, 5): 8.29260, (5, 15, 5): 1.87028, (5, 25, 5): 0.713986, (5, 35, 5): 0.384685,
             (5, 45, 5): 0.253984, (15, 15, 15): 0.663233, (25, 25, 25): 0.268828,
             (35, 35, 35): 0.156683, (45, 45, 45): 0.104405}


def line_source(program: Program) -> bool:
    angles = np.linspace(0, np.pi / 2, 23)
    probes = "; ".join(f"{r * np.cos(a)}, {r * np.sin(a)}" for r in LINE_SOURCE for a in angles)
    errors = []
    for order in (8, 16, 32):
        run = program.solve(**domains.line_source(order, 24), step=0.02, probes=probes, threads=2,
                            check=str(order == 8), solver_tolerance=1e-6)
        errors.append(np.sqrt(np.mean(
            (run["probe_mean"][-1] / np.repeat(list(LINE_SOURCE.values()), len(angles)) - 1)**2)))
        print(f"line source, order {order}: error {errors[-1]:.3f}", *run.warnings, flush=True)
        if order == 8 and "Velocity/Points" not in run.messages:
            return False
    return bool(np.all(np.diff(errors) < 0))


def kobayashi(program: Program) -> bool:
    half = "if(max(x, y, z) > 10 && max(x, y, z) < 50, 5e-5, 0.05)"
    run = program.solve(
        **domains.walls("vacuum", 3, left="reflecting", bottom="reflecting", back="reflecting"),
        x_right=100, y_top=100, z_front=100, cells=12, degree=2, velocities=32, steady="true",
        grading="if(s < 5/6, 0.6*s, 0.5 + 3*(s - 5/6))", scattering=half, absorption=half,
        source="max(x, y, z) < 10", check="false", solver_tolerance=1e-5, threads=2,
        probes="; ".join(str(point)[1:-1] for point in KOBAYASHI))
    errors = run["probe_mean"][-1] / list(KOBAYASHI.values()) - 1
    print("Kobayashi, errors in %:", *np.round(100 * errors, 1), f"({run.facts['seconds']:.0f} s)")
    return bool(np.all(np.abs(errors) < 0.1))


def main() -> None:
    with tempfile.TemporaryDirectory() as directory:
        sys.exit(not all([part(Program(Path(directory))) for part in (line_source, kobayashi)]))


if __name__ == "__main__":
    main()
