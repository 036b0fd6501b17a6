"""The mean density of slabs against x."""

import math
from typing import Any, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ._results import Run

NORMAL_QUANTILE_95 = 1.96
LINE_STYLES = ("-", "--", "-.")


def draw_readings(axes: Axes, x: Any, at: Mapping[str, Any], levels: Any, index: int) -> set[str]:
    """Draws the statistics `at` against x, and gives the kinds of marks beside the mean."""
    mean, colour = at["mean"], f"C{index % 10}"
    marks = set()
    if "quantiles" in at and np.any(at["variance"] > 0):
        quantiles = at["quantiles"]
        axes.fill_between(x, quantiles[0], quantiles[-1], color=colour, alpha=0.08, lw=0)
        axes.plot(x, quantiles.T, color=colour, linewidth=0.5)
        marks.add("quantiles at " + ", ".join(f"{100 * level:g}" for level in levels) + " %")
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


def draw_panels(runs: Sequence[Run], panels: Sequence[Sequence[float]],
                log: bool = False) -> Figure:
    """A figure in which each panel shows all runs at its times."""
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    figure = Figure(figsize=(max(6.5, 4.2 * columns), (3.1 if columns > 1 else 4) * rows))
    marks: set[str] = set()
    for number, times in enumerate(panels):
        axes = figure.add_subplot(rows, columns, number + 1)
        for time in times:
            for index, run in enumerate(runs):
                if at := run.at(time):
                    marks |= draw_readings(axes, at["x"], at, at.get("quantile"), index)
            if len(times) > 1:
                at = runs[0].at(time)
                axes.text(at["x"][-1], at["mean"][-1], f" t = {time:g}", va="center")
        title = "t = " + ", ".join(f"{time:g}" for time in times)
        axes.set(title=title.replace("t = inf", "steady"), xlabel="x",
                 ylabel="mean density" + runs[0].subject)
        axes.margins(x=0)
        if log:
            axes.set_yscale("log")
    add_legend(figure, runs, marks)
    return figure
