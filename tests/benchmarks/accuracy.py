"""Draws the error without noise against the time for one noisy realization."""

import tempfile
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import exact
from peer import Peer
from program import ROOT, Program
from timing import KINETIC, measure

END = 0.1
# The noise needs 12 steps. The collisions keep XMDS2 stable from about 0.036/ε² steps on.
PEER_STEPS = {1: [12, 24, 48], 1e-2: [370, 500, 1000, 2000], 1e-3: [37000, 50000]}
OURS: dict[str, list[dict[str, Any]]] = {
    "smm": [dict(cells=cells) for cells in (100, 200, 400, 800)],
    "implicit": [dict(scheme="implicit", cells=32, degree=degree, step=END / steps)
                 for degree, steps in ((3, 12), (3, 20), (4, 80), (4, 320), (5, 1280))],
    "implicit, order 4": [dict(scheme="implicit", cells=cells, degree=degree, order=4,
                               step=END / steps)
                          for cells, degree, steps in ((12, 4, 12), (16, 5, 24), (20, 6, 64))]}

Point = tuple[float, float]


def our_point(program: Program, epsilon: float, settings: dict[str, Any]) -> Point:
    case = dict(KINETIC, **settings, epsilon=epsilon, times=END, check="false")
    run = program.solve(**{**case, "noise": "none"})
    error = exact.distance(run.density, exact.cosine_solution(run["x"], epsilon, END))
    trial = measure(program, case, 1, realizations=16)
    timed = measure(program, case, 1, realizations=16 * round(1 + 0.5 / trial.facts["seconds"]))
    return timed.solve_per_step * timed.facts["steps"], error


def peer_point(directory: Path, epsilon: float, steps: int) -> Point:
    peer = Peer(directory, steps, paths=max(2, 60000 // steps))
    return peer.seconds_per_path(epsilon, END), peer.error_without_noise(epsilon, END)


def main() -> None:
    figure = Figure(figsize=(11, 3.8), layout="tight")
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    with tempfile.TemporaryDirectory() as name:
        program = Program(Path(name))
        for axes, (epsilon, peer_steps) in zip(panels, PEER_STEPS.items()):
            curves = {scheme: [our_point(program, epsilon, settings) for settings in cases]
                      for scheme, cases in OURS.items()}
            curves["XMDS2"] = [peer_point(Path(name), epsilon, steps) for steps in peer_steps]
            for (label, points), marker in zip(curves.items(), "osD^"):
                print(epsilon, label, *(f"({seconds:.1e} s, {error:.1e})"
                                        for seconds, error in points), flush=True)
                axes.loglog(*zip(*points), marker=marker, label=label)
            axes.set(title=f"ε = {epsilon:g}", xlabel="seconds for one realization")
            axes.grid(alpha=0.3)
    panels[0].set_ylabel("largest error of the density")
    panels[0].legend()
    figure.savefig(ROOT / "doc" / "figures" / "error-against-time.png", dpi=100)


if __name__ == "__main__":
    main()
