"""Maps of the mean and the standard deviation in the plane, and on slices of space."""

from dataclasses import dataclass
from typing import Any, Optional, Sequence

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from ._cells import cell_of
from ._errors import InputError
from ._results import Run, moment_text

DECADES = 7


@dataclass
class Surface:
    """Triangles whose corners each lie between two mesh points, and the outlines of the cells."""

    axes: list[int]
    title: str
    first: Any
    second: Any
    share: Any
    triangles: Any
    outlines: list[Any]

    def at_corners(self, values: Any) -> Any:
        return (values[self.first].T * (1 - self.share) + values[self.second].T * self.share).T


def whole_plane(run: Run) -> Surface:
    points, cells = run.arrays["mesh_points"], run.arrays["mesh_cells"]
    cell = cell_of(2, cells.shape[1])
    each = np.arange(len(points))
    return Surface([0, 1], "", each, each, 0 * each, cells[:, cell.simplices].reshape(-1, 3),
                   list(points[cells[:, cell.rim]]))


def slice_outlines(corners: Any, heights: Any, edges: Any) -> list[Any]:
    """Where the plane of height 0 meets the edges of each cell."""
    outlines = []
    for places, height in zip(corners, heights):
        a, b = edges[(height[edges[:, 0]] > 0) != (height[edges[:, 1]] > 0)].T
        if len(a) > 2:
            share = height[a] / (height[a] - height[b])
            rim = places[a] + share[:, None] * (places[b] - places[a])
            outlines.append(rim[np.argsort(np.arctan2(*(rim - rim.mean(0)).T))])
    return outlines


def slice_of(run: Run, axis: int, place: float) -> Surface:
    points, cells = run.arrays["mesh_points"], run.arrays["mesh_cells"]
    cell = cell_of(3, cells.shape[1])
    low, high = points[:, axis].min(), points[:, axis].max()
    if not low <= place <= high:
        raise InputError(f"slice: {'xyz'[axis]} = {place:g} is outside the mesh")
    heights = points[:, axis] - min(place, high - 1e-9 * (high - low))
    tetrahedra = cells[:, cell.simplices].reshape(-1, 4)
    tetrahedra = np.take_along_axis(tetrahedra, np.argsort(heights[tetrahedra]), 1)
    n_below = (heights[tetrahedra] <= 0).sum(1)
    # For each number of corners below the plane, the edges that a triangle's corners lie on.
    cuts = [(1, [0, 0, 0], [1, 2, 3]), (3, [0, 1, 2], [3, 3, 3]), (2, [0, 0, 1], [2, 3, 3]),
            (2, [0, 1, 1], [2, 3, 2])]
    first = np.concatenate([tetrahedra[n_below == n][:, below].ravel() for n, below, _ in cuts])
    second = np.concatenate([tetrahedra[n_below == n][:, above].ravel() for n, _, above in cuts])
    if len(first) == 0:
        raise InputError(f"slice: {'xyz'[axis]} = {place:g} is outside the mesh")
    axes = [other for other in range(3) if other != axis]
    corners = cells[:, cell.corners]
    return Surface(axes, f", {'xyz'[axis]} = {place:g}", first, second,
                   heights[first] / (heights[first] - heights[second]),
                   np.arange(len(first)).reshape(-1, 3),
                   slice_outlines(points[corners][..., axes], heights[corners], cell.edges))


def surfaces_of(run: Run, slices: Optional[Sequence[tuple[str, float]]]) -> list[Surface]:
    if run.dimension == 2:
        return [whole_plane(run)]
    points = run.arrays["mesh_points"]
    slices = slices or list(zip("xyz", (points.min(0) + points.max(0)) / 2))
    return [slice_of(run, "xyz".index(axis), place) for axis, place in slices]


def draw_map(figure: Figure, axes: Any, run: Run, surface: Surface, field: Any, log: bool) -> None:
    largest = surface.at_corners(field[run.arrays["mesh_nodes"]]).max()
    least = largest * 10.0**-DECADES if log and largest > 0 else None
    draw_field(figure, axes, run, surface, field, LogNorm() if least else Normalize(), "inferno",
               least)


def draw_field(figure: Figure, axes: Any, run: Run, surface: Surface, field: Any, norm: Normalize,
               colours: str, least: Optional[float] = None) -> None:
    values = surface.at_corners(field[run.arrays["mesh_nodes"]])
    places = surface.at_corners(run.arrays["mesh_points"])[:, surface.axes]
    picture = axes.tripcolor(*places.T, surface.triangles,
                             np.maximum(values, least) if least else values, shading="gouraud",
                             norm=norm, cmap=colours, rasterized=True)
    figure.colorbar(picture, ax=axes, shrink=0.85)
    widths = np.ptp(places, axis=0)
    axes.set(xlabel="xyz"[surface.axes[0]], ylabel="xyz"[surface.axes[1]],
             aspect="equal" if widths.max() < 8 * widths.min() else "auto")
    axes.margins(0)


def draw_maps(runs: Sequence[Run], times: Sequence[float], log: bool, mesh: bool,
              slices: Optional[Sequence[tuple[str, float]]]) -> Figure:
    """A row for each run and quantity, and a column for each time and slice."""
    rows = []
    for run in runs:
        places = [(run.at(time), time, surface) for surface in surfaces_of(run, slices)
                  for time in times if run.at(time)]
        rows.append([(run, "mean", at["mean"], *place) for at, *place in places])
        if np.any(run.arrays["variance"] > 0):
            rows.append([(run, "standard deviation", np.sqrt(at["variance"]), *place)
                         for at, *place in places])
    if all(len(row) == 1 for row in rows):
        rows = [[row[0] for row in rows]]
    rows = [row[first:first + 4] for row in rows for first in range(0, len(row), 4)]
    columns = max(map(len, rows))
    size = 6.0 if len(rows) * columns == 1 else 4.4
    figure = Figure(figsize=(size * columns, 0.84 * size * len(rows)), constrained_layout=True)
    for i, row in enumerate(rows):
        for j, (run, quantity, field, time, surface) in enumerate(row):
            axes = figure.add_subplot(len(rows), columns, i * columns + j + 1)
            draw_map(figure, axes, run, surface, field, log)
            if mesh:
                axes.add_collection(PolyCollection(surface.outlines, facecolors="none",
                                                   edgecolors="white", linewidths=0.25, alpha=0.5))
            name = run.label.replace("$", r"\$") + "\n" if len(runs) > 1 else ""
            axes.set_title(f"{name}{quantity}{run.subject}, {moment_text(time)}{surface.title}")
    return figure
