"""figures.py PROGRAM DIRECTORY: the paper's five figures and the gallery."""

import re
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

import numpy as np

from micromacro._curves import draw_panels
from micromacro._maps import draw_maps
from micromacro._plot import output_times
from micromacro._plot_command import save
from micromacro._results import Run, read_run
from micromacro._signed_fields import draw_gradients, draw_modes
from micromacro._summaries import draw_integral, draw_tallies

PARAMETERS = Path(__file__).resolve().parents[2] / "parameters"
UNCHECKED = ["Accuracy/Check=false", "Accuracy/Goals="]
GALLERY = ("plane-pulse", "slab", "layered-slab", "paper-diffusive-implicit", "layered-anisotropic",
           "telegraph", "atmosphere", "tissue")
# For each file: whether the scale is logarithmic, whether the cells show, and what is set.
MAPS: dict[str, tuple[bool, bool, list[str]]] = {
    "lattice": (True, False, ["Mesh/Cells=42", "Velocity/Quadrature=gauss", "Velocity/Points=8, 64",
                              "Velocity/Ray points=16, 192", *UNCHECKED]),
    "paper-plane": (False, False, []), "duct": (True, True, []),
    "sensor": (True, True, ["Accuracy/Tolerance=1e-3"]),
    "pencil": (True, False, ["Mesh/Cells=10, 10, 10", "Velocity/Points=8", *UNCHECKED])}
# For each file: the reference scheme, a step that suits both, and the panels of each figure.
PAPER = {
    "paper-kinetic": ("explicit", "1/600",
                      {1: [[0.1], [0.3]], 2: [[0.6], [1.0]], 3: [[0.1, 0.3, 0.6, 1.0]]}),
    "paper-diffusive": ("crank-nicolson", "3e-5", {4: [[0.001], [0.004]], 5: [[0.05], [0.1]]})}


def solve(program: str, name: str, label: str, *settings: str) -> Run:
    """`name` is that of a file in `parameters`, or a whole path."""
    with tempfile.TemporaryDirectory() as directory:
        subprocess.run([program, str(PARAMETERS / f"{name}.prm"), "--quiet", "--output", directory,
                        *(f"--set={setting}" for setting in settings)], check=True)
        return read_run(Path(directory), label, whole=True)


def draw_paper(program: str, directory: Path) -> None:
    for name, (reference, step, figures) in PAPER.items():
        # Equal steps put both schemes on the same Brownian paths.
        runs = [solve(program, name, scheme, f"Time/Scheme={scheme}", f"Time/Step={step}")
                for scheme in ("smm", reference)]
        for number, panels in figures.items():
            save(draw_panels(runs, panels), directory / f"paper-{number}.png")
        for time in output_times(runs):
            ours, theirs = (run.at(time) for run in runs)
            print(f"t = {time}: smm and {reference} differ by up to "
                  f"{np.abs(ours['mean'] - theirs['mean']).max():.1e}, and the standard error is "
                  f"up to {ours['standard_error'].max():.1e}")


def draw_groups(program: str, directory: Path) -> None:
    core = [solve(program, "takeda", "takeda", *UNCHECKED).of_group(2)]
    save(draw_maps(core, output_times(core), False, False, [("y", 0.0)]), directory / "takeda.png")
    save(draw_integral([solve(program, "rod-drop", "rod-drop")], "power", False),
         directory / "rod-drop.png")
    # The first two indented blocks of this page are its two files.
    blocks = re.findall(r"(?:^    .*\n)+", (PARAMETERS.parent / "doc/reactor.md").read_text(), re.M)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in zip(("xs.csv", "core.prm"), blocks):
            Path(folder, name).write_text(textwrap.dedent(text))
        save(draw_tallies([solve(program, f"{folder}/core", "core")], False, []),
             directory / "power-map.png")


def draw_modes_and_gradients(program: str, directory: Path) -> None:
    plane = solve(program, "paper-plane", "paper-plane", "Ensemble/Method=moments", *UNCHECKED)
    save(draw_modes([plane], None, False, []), directory / "modes.png")
    sensor = solve(program, "sensor", "sensor", *MAPS["sensor"][2], "Output/Gradients=sensor")
    save(draw_gradients([sensor], "sensor", None, False, []), directory / "gradient.png")


def main() -> None:
    program, directory = sys.argv[1], Path(sys.argv[2])
    draw_paper(program, directory)
    draw_groups(program, directory)
    draw_modes_and_gradients(program, directory)
    for name in GALLERY:
        runs = [solve(program, name, name)]
        save(draw_panels(runs, [[time] for time in output_times(runs)]), directory / f"{name}.png")
    for name, (log, mesh, settings) in MAPS.items():
        runs = [solve(program, name, name, *settings)]
        save(draw_maps(runs, output_times(runs), log, mesh, [("y", 0.0)]),
             directory / f"{name}.png")


if __name__ == "__main__":
    main()
