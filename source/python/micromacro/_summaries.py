"""Spectra, tallies, and integrals against time."""

from typing import Any, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ._cells import cell_of
from ._curves import add_legend, draw_readings
from ._errors import InputError
from ._maps import DECADES
from ._results import STATISTICS, Run, moment_text


def require(runs: Sequence[Run], name: str, option: str, advice: str) -> None:
    for run in runs:
        if name not in run.arrays:
            raise InputError(f"{option}: '{run.label}' has none; {advice}")


def plain(text: str) -> str:
    """A pair of dollar signs would be read as a formula."""
    return text.replace("$", r"\$")


def mean_over_mesh(run: Run, fields: Any) -> Any:
    """By the trapezoidal rule between the nodes, which is close enough for a picture."""
    if run.dimension == 1:
        x = run.arrays["x"]
        return (fields[:, 1:] + fields[:, :-1]) @ np.diff(x) / (2 * np.ptp(x))
    cells = run.arrays["mesh_cells"]
    simplices = cells[:, cell_of(run.dimension, cells.shape[1]).simplices]
    simplices = simplices.reshape(-1, run.dimension + 1)
    corners = run.arrays["mesh_points"][simplices]
    volumes = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
    weights = np.bincount(run.arrays["mesh_nodes"][simplices].ravel(),
                          np.repeat(volumes, run.dimension + 1), fields.shape[1])
    return fields @ weights / weights.sum()


def spectra_of(run: Run) -> dict[str, Any]:
    """At the last time: that of each probe, or else the mean over the mesh."""
    if "probe_mean" not in run.arrays:
        return {"mean over the mesh": mean_over_mesh(run, run.arrays["mean"][-1])}
    return {f"probe {k + 1}": values for k, values in enumerate(run.arrays["probe_mean"][-1].T)}


def draw_spectra(runs: Sequence[Run], log: bool) -> Figure:
    require(runs, "group", "spectrum", "it needs Groups/Library")
    figure = Figure(figsize=(6.5, 4), constrained_layout=True)
    axes = figure.add_subplot()
    has_energies = all("energy_low" in run.arrays for run in runs)
    for run in runs:
        edges = np.arange(len(run.arrays["group"]) + 1) + 0.5
        if has_energies:
            edges = np.append(run.arrays["energy_high"], run.arrays["energy_low"][-1])
            # A last group that reaches down to 0 is drawn three decades wide.
            edges[-1] = edges[-1] or 1e-3 * edges[-2]
        widths = -np.diff(np.log(edges)) if has_energies else 1
        for place, values in spectra_of(run).items():
            axes.stairs(values / widths, edges, baseline=None,
                        label=plain(f" {run.label}, {place}" if len(runs) > 1 else place))
    axes.set(xscale="log" if has_energies else "linear", yscale="log" if log else "linear",
             xlabel="energy" if has_energies else "group", title=moment_text(runs[0].times()[-1]),
             ylabel="mean density" + (" per unit of lethargy" if has_energies else ""))
    axes.legend(frameon=False)
    return figure


def cell_edges(centres: Any, low: float) -> Any:
    return low + 2 * (centres[0] - low) * np.arange(len(centres) + 1)


def draw_tally(figure: Figure, axes: Axes, run: Run, log: bool,
               slices: Sequence[tuple[str, float]]) -> str:
    """Draws the tally of the last time, and says which part of it that is."""
    names = list("xyz"[:run.dimension])
    points = run.arrays["mesh_points"] if run.dimension > 1 else run.arrays["x"][:, None]
    edges = {name: cell_edges(run.arrays[f"tally_{name}"], points[:, k].min())
             for k, name in enumerate(names)}
    values, part = run.arrays["tally"][-1], ""
    if run.dimension == 1:
        axes.stairs(values, edges["x"], baseline=None)
        axes.set(xlabel="x", ylabel="tally", yscale="log" if log else "linear")
        return part
    if slices and run.dimension == 3:
        name, place = slices[0]
        if not edges[name][0] <= place <= edges[name][-1]:
            raise InputError(f"slice: {name} = {place:g} is outside the mesh")
        values = values.take(np.searchsorted(edges[name][1:-1], place), 2 - names.index(name))
        names.remove(name)
        part = f", {name} = {place:g}"
    elif run.dimension == 3:
        values, part = values.sum(0), ", summed over z"
    norm = Normalize()
    if log and values.max() > 0:
        norm = LogNorm(max(values[values > 0].min(), values.max() * 10.0**-DECADES), clip=True)
    picture = axes.pcolormesh(edges[names[0]], edges[names[1]],
                              np.where(values == 0, np.nan, values), norm=norm, cmap="inferno")
    figure.colorbar(picture, ax=axes, shrink=0.85)
    axes.set(xlabel=names[0], ylabel=names[1], aspect="equal")
    return part


def draw_tallies(runs: Sequence[Run], log: bool, slices: Sequence[tuple[str, float]]) -> Figure:
    require(runs, "tally", "tally", "set Output/Tally")
    panels = [(run, part) for run in runs for part in [[plane] for plane in slices] or [[]]]
    figure = Figure(figsize=(6 * len(panels), 5), constrained_layout=True)
    for k, (run, part) in enumerate(panels):
        axes = figure.add_subplot(1, len(panels), k + 1)
        shown = draw_tally(figure, axes, run, log, part)
        name = plain(run.label) + "\n" if len(runs) > 1 else ""
        axes.set_title(f"{name}tally, {moment_text(run.times()[-1])}{shown}")
    return figure


def draw_integral(runs: Sequence[Run], name: str, log: bool) -> Figure:
    require(runs, "integral", "integral", "set Output/Integrals")
    figure = Figure(figsize=(6.5, 4))
    axes = figure.add_subplot()
    marks: set[str] = set()
    for index, run in enumerate(runs):
        names = run.texts("integral")
        if name not in names:
            raise InputError(f"integral: '{run.label}' has no '{name}', but {', '.join(names)}")
        if len(run.times()) < 2:
            raise InputError(f"integral: '{run.label}' is steady, and has no course in time")
        readings = {statistic: run.arrays[f"integral_{statistic}"].T[names.index(name)]
                    for statistic in (*STATISTICS, "quantiles")
                    if f"integral_{statistic}" in run.arrays}
        marks |= draw_readings(axes, run.arrays["t"], readings, run.arrays.get("quantile"), index)
    axes.set(xlabel="t", ylabel=plain(name), yscale="log" if log else "linear")
    axes.margins(x=0)
    add_legend(figure, runs, marks)
    return figure
