"""Plot the density in micromacro's output directories, a panel for each output time."""

import argparse
import os
import sys
import warnings
from pathlib import Path

from matplotlib.figure import Figure

from ._errors import InputError
from ._plot import plot

FORMATS = ("png", "pdf", "svg")
SIGNATURE = "micromacro-plot"


def save(figure: Figure, path: Path) -> None:
    """The picture appears whole or not at all."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    kind = path.suffix[1:].lower()
    try:
        figure.savefig(partial, format=kind, dpi=110,
                       metadata={"Software" if kind == "png" else "Creator": SIGNATURE})
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def require_ours(path: Path) -> None:
    if path.exists() and SIGNATURE.encode() not in path.read_bytes()[:200]:
        raise InputError(f"'{path}' would be replaced, but {SIGNATURE} did not write it; "
                         "move it, or give --output")


def list_among_results(path: Path) -> None:
    """The next run in the directory then deletes the picture with the results that it shows."""
    own_files = path.with_name(".micromacro-files")
    if own_files.exists() and path.name not in own_files.read_text().splitlines():
        with own_files.open("a") as names:
            print(path.name, file=names)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="micromacro-plot", description=__doc__)
    parser.add_argument("directories", metavar="DIR", nargs="+", type=Path,
                        help="an output directory; several are overlaid")
    parser.add_argument("--output", metavar="FILE", type=Path,
                        help="a .png, .pdf or .svg file (default: plot.png in the first DIR)")
    parser.add_argument("--log", action="store_true", help="a logarithmic scale for the density")
    parser.add_argument("--mesh", action="store_true", help="show the cells in maps")
    parser.add_argument("--slice", metavar="z=0.5", action="append", default=[],
                        help="a plane of three dimensions (default: three through the middle)")
    parser.add_argument("--group", metavar="N", type=int,
                        help="the energy group to show (default: the sum of all)")
    parser.add_argument("--spectrum", action="store_true",
                        help="plot the density against the energy, at the probes or over the mesh")
    parser.add_argument("--tally", action="store_true", help="plot the tally")
    parser.add_argument("--integral", metavar="NAME", help="plot this integral against time")
    parser.add_argument("--modes", action="store_true",
                        help="plot the leading modes of the covariance")
    parser.add_argument("--gradient", metavar="NAME",
                        help="plot the importance and the gradients of this quantity")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    warnings.showwarning = lambda message, *_: print(f"{SIGNATURE}: {message}", file=sys.stderr)
    path = arguments.output or arguments.directories[0] / "plot.png"
    try:
        if path.suffix[1:].lower() not in FORMATS:
            raise InputError(f"--output: '{path}' does not end in .png, .pdf or .svg")
        figure = plot(*arguments.directories, log=arguments.log, mesh=arguments.mesh,
                      slices=arguments.slice, group=arguments.group, spectrum=arguments.spectrum,
                      tally=arguments.tally, integral=arguments.integral, modes=arguments.modes,
                      gradient=arguments.gradient)
        if not path.parent.is_dir():
            raise InputError(f"--output: there is no directory '{path.parent}'")
        if not arguments.output:
            require_ours(path)
        save(figure, path)
        if not arguments.output:
            list_among_results(path)
    except InputError as error:
        print(f"micromacro-plot: error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"micromacro-plot: error: cannot write '{path}': {error.strerror}", file=sys.stderr)
        return 1
    print(path)
    return 0
