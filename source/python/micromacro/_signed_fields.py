"""Fields of either sign: the modes of a covariance, and gradients."""

from typing import Any, Optional, Sequence

import numpy as np
from matplotlib.colors import CenteredNorm, SymLogNorm
from matplotlib.figure import Figure

from ._errors import InputError
from ._maps import Surface, draw_field, surfaces_of
from ._results import GRADIENTS, Run, moment_text
from ._summaries import plain, require

MOST_MODES = 6
# A logarithmic scale has this many decades for each sign, and is linear between them.
DECADES_PER_SIGN = 5
Slices = Sequence[tuple[str, float]]


def in_group(run: Run, fields: Any, group: Optional[int]) -> Any:
    """The `fields` of one group, or else their sums over the groups."""
    if "group" not in run.arrays:
        return fields
    return fields.sum(-2) if group is None else fields[..., group - 1, :]


def draw_panel(figure: Figure, axes: Any, run: Run, fields: dict[str, Any],
               surface: Optional[Surface], log: bool) -> None:
    """The curves of a slab, or the one field of a `surface`."""
    largest = max(np.abs(field).max() for field in fields.values())
    linear = None
    if log and largest > 0:
        # At a power of ten itself, rounding could put one more tick beside the 0.
        linear = 1.01 * 10**(np.ceil(np.log10(largest)) - DECADES_PER_SIGN)
    for name, field in fields.items():
        if surface is not None:
            norm = SymLogNorm(linear, vmin=-largest, vmax=largest) if linear else CenteredNorm()
            draw_field(figure, axes, run, surface, field, norm, "RdBu_r")
            continue
        axes.plot(run.arrays["x"], field, label=name)
        axes.set_xlabel("x")
        axes.margins(x=0)
        if linear:
            axes.set_yscale("symlog", linthresh=linear)
    if len(fields) > 1:
        axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def draw_rows(rows: Sequence[tuple[Run, str, dict[str, Any]]], log: bool, slices: Slices,
              shares_axes: bool) -> Figure:
    """Each row has a run, a subject and some named fields. With `shares_axes`, the curves of a slab
    go into one panel."""
    panels: list[tuple[Run, str, dict[str, Any], Optional[Surface]]] = []
    for run, subject, fields in rows:
        title = (plain(run.label) + "\n" if len(rows) > 1 else "") + "{}" + subject
        if run.dimension == 1 and shares_axes:
            panels.append((run, title.replace("{}", "modes", 1), fields, None))
            continue
        surfaces: Sequence[Optional[Surface]] = [None]
        if run.dimension > 1:
            surfaces = surfaces_of(run, slices)
        for surface in surfaces:
            panels += [(run, title.replace("{}", name, 1), {name: field}, surface)
                       for name, field in fields.items()]
    columns = min(len(panels), 3 if len(panels) % 3 == 0 else 2)
    n_rows = -(-len(panels) // columns)
    width = 4.4 if columns > 1 else 6.5
    figure = Figure(figsize=(width * columns, 3.7 * n_rows), constrained_layout=True)
    for k, (run, title, fields, surface) in enumerate(panels):
        axes = figure.add_subplot(n_rows, columns, k + 1)
        draw_panel(figure, axes, run, fields, surface, log)
        axes.set_title(title + (surface.title if surface else ""))
    return figure


def draw_modes(runs: Sequence[Run], group: Optional[int], log: bool, slices: Slices) -> Figure:
    require(runs, "modes", "modes", "they need Ensemble/Method = moments")
    rows = []
    for run in runs:
        subject = f"{run.of_group(group).subject}, {moment_text(run.times()[-1])}"
        modes = in_group(run, run.arrays["modes"][-1, :MOST_MODES], group)
        rows.append((run, subject, {f"mode {k + 1}": mode for k, mode in enumerate(modes)}))
    return draw_rows(rows, log, slices, True)


def draw_gradients(runs: Sequence[Run], name: str, group: Optional[int], log: bool,
                   slices: Slices) -> Figure:
    require(runs, "quantity", "gradient", "set Output/Gradients")
    rows = []
    for run in runs:
        names = run.texts("quantity")
        if name not in names:
            raise InputError(f"gradient: '{run.label}' has no '{name}', but {'; '.join(names)}")
        fields = {key.replace("_", " in the "): in_group(run, run.arrays[key][names.index(name)],
                                                         group) for key in GRADIENTS}
        rows.append((run, f"{run.of_group(group).subject}: {plain(name)}", fields))
    return draw_rows(rows, log, slices, False)
