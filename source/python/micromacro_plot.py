"""Plot the mean density in micromacro's output directories, a panel for each output time."""

import argparse
import math
import os
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

COLUMNS = ("t", "x", "mean", "variance", "standard_error", "exact_mean")
FORMATS = ("png", "pdf", "svg")
MOST_PANELS = 36
NORMAL_QUANTILE_95 = 1.96
LINE_STYLES = ("-", "--", "-.")
SIGNATURE = "micromacro-plot"

Array = NDArray[np.float64]


class BadInput(Exception):
    """A directory or a file name that cannot be used."""


@dataclass
class Run:
    """The rows of one statistics.csv."""

    label: str
    columns: dict[str, Array]

    def times(self) -> list[float]:
        return [float(t) for t in np.unique(self.columns["t"])]

    def at(self, time: float) -> dict[str, Array]:
        rows = self.columns["t"] == time
        return {name: values[rows] for name, values in self.columns.items()}


def read_run(directory: Path, label: Optional[str] = None) -> Run:
    path = directory / "statistics.csv"
    try:
        header, *rows = path.read_text(encoding="utf-8-sig").splitlines()
        table = np.array([[float(field) for field in row.split(",")] for row in rows if row])
        names = header.split(",")
        columns = {name: table[:, names.index(name)] for name in COLUMNS}
    except OSError as error:
        raise BadInput(f"cannot read '{path}': {error.strerror}") from error
    except (ValueError, IndexError) as error:
        raise BadInput(f"'{path}' is not a table of {','.join(COLUMNS)}") from error
    return Run(label or str(directory), columns)


def draw_run(axes: Axes, run: Run, time: float, index: int) -> set[str]:
    """Draws a run at one time, and gives the kinds of marks that it used beside the mean."""
    at = run.at(time)
    x, mean, colour = at["x"], at["mean"], f"C{index % 10}"
    marks = set()
    if np.any(at["standard_error"] > 0):
        half_width = NORMAL_QUANTILE_95 * at["standard_error"]
        axes.fill_between(x, mean - half_width, mean + half_width, color=colour, alpha=0.2, lw=0)
        marks.add("95 % confidence band")
    elif np.any(at["variance"] > 0):
        deviation = np.sqrt(at["variance"])
        axes.fill_between(x, mean - deviation, mean + deviation, color=colour, alpha=0.08, lw=0)
        marks.add("± standard deviation")
    axes.plot(x, mean, color=colour, linestyle=LINE_STYLES[index % len(LINE_STYLES)])
    if np.any(mean != at["exact_mean"]):
        axes.plot(x, at["exact_mean"], color="black", linestyle=":", linewidth=1)
        marks.add("exact mean")
    return marks


def add_legend(figure: Figure, runs: Sequence[Run], marks: set[str]) -> None:
    # A pair of dollar signs in a directory's name would be read as a formula.
    handles = [Line2D([], [], color=f"C{index % 10}", label=" " + run.label.replace("$", r"\$"),
                      linestyle=LINE_STYLES[index % len(LINE_STYLES)])
               for index, run in enumerate(runs)]
    for mark in sorted(marks):
        if mark == "exact mean":
            handles.append(Line2D([], [], color="black", linestyle=":", linewidth=1, label=mark))
        else:
            handles.append(Patch(color="grey", alpha=0.3 if "band" in mark else 0.12, label=mark))
    widest = max(len(handle.get_label()) for handle in handles)
    columns = max(1, int(figure.get_figwidth() / (0.6 + 0.075 * widest)))
    figure.legend(handles=handles, loc="lower center", ncol=columns, frameon=False)
    legend_height = 0.1 + 0.24 * math.ceil(len(handles) / columns)
    figure.set_figheight(figure.get_figheight() + legend_height)
    figure.tight_layout(rect=(0, legend_height / figure.get_figheight(), 1, 1))


def output_times(runs: Sequence[Run]) -> list[float]:
    times = sorted({time for run in runs for time in run.times() if time > 0}) or [0.0]
    if len(times) <= MOST_PANELS:
        return times
    print(f"micromacro-plot: showing {MOST_PANELS} of {len(times)} times", file=sys.stderr)
    return [times[round(k)] for k in np.linspace(0, len(times) - 1, MOST_PANELS)]


def draw_panels(runs: Sequence[Run], panels: Sequence[Sequence[float]]) -> Figure:
    """A figure in which each panel shows all runs at its times."""
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(max(6.5, 4.2 * columns), (3.1 if columns > 1 else 4) * rows))
    marks: set[str] = set()
    for number, times in enumerate(panels):
        axes = figure.add_subplot(rows, columns, number + 1)
        for time in times:
            for index, run in enumerate(runs):
                marks |= draw_run(axes, run, time, index)
            if len(times) > 1:
                at = runs[0].at(time)
                axes.text(at["x"][-1], at["mean"][-1], f" t = {time:g}", va="center")
        axes.set(title="t = " + ", ".join(f"{time:g}" for time in times), xlabel="x",
                 ylabel="mean density")
        axes.margins(x=0)
    add_legend(figure, runs, marks)
    return figure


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
        raise BadInput(f"'{path}' would be replaced, but {SIGNATURE} did not write it; "
                       "move it, or give --output")


def list_among_results(path: Path) -> None:
    """The next run in the directory then deletes the picture with the results that it shows."""
    own_files = path.with_name(".micromacro-files")
    if own_files.exists() and path.name not in own_files.read_text().splitlines():
        with own_files.open("a") as names:
            print(path.name, file=names)


def main() -> int:
    parser = argparse.ArgumentParser(prog="micromacro-plot", description=__doc__)
    parser.add_argument("directories", metavar="DIR", nargs="+", type=Path,
                        help="an output directory; several are overlaid")
    parser.add_argument("--output", metavar="FILE", type=Path,
                        help="a .png, .pdf or .svg file (default: plot.png in the first DIR)")
    arguments = parser.parse_args()
    path = arguments.output or arguments.directories[0] / "plot.png"
    try:
        if path.suffix[1:].lower() not in FORMATS:
            raise BadInput(f"--output: '{path}' does not end in .png, .pdf or .svg")
        runs = [read_run(directory) for directory in arguments.directories]
        if not path.parent.is_dir():
            raise BadInput(f"--output: there is no directory '{path.parent}'")
        if not arguments.output:
            require_ours(path)
        save(draw_panels(runs, [[time] for time in output_times(runs)]), path)
        if not arguments.output:
            list_among_results(path)
    except BadInput as error:
        print(f"micromacro-plot: error: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"micromacro-plot: error: cannot write '{path}': {error.strerror}", file=sys.stderr)
        return 1
    print(path)
    return 0


if __name__ == "__main__":
    sys.exit(main())
