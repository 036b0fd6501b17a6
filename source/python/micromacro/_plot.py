"""The figure for any results."""

import os
import warnings
from pathlib import Path
from typing import Any, Optional, Sequence

import numpy as np
from matplotlib.figure import Figure

from ._curves import draw_panels
from ._errors import InputError
from ._maps import draw_maps
from ._results import Run, from_dataset, read_run
from ._signed_fields import draw_gradients, draw_modes
from ._summaries import draw_integral, draw_spectra, draw_tallies

MOST_PANELS = 36
MOST_MAP_TIMES = 8


def output_times(runs: Sequence[Run]) -> list[float]:
    times = sorted({time for run in runs for time in run.times()[len(run.times()) > 1:]})
    most = MOST_PANELS if runs[0].dimension == 1 else MOST_MAP_TIMES
    if len(times) <= most:
        return times
    warnings.warn(f"showing {most} of {len(times)} times", stacklevel=3)
    return [times[round(k)] for k in np.linspace(0, len(times) - 1, most)]


def parse_slice(text: str) -> tuple[str, float]:
    axis, _, place = text.replace(" ", "").partition("=")
    try:
        return ("x", "y", "z")[("x", "y", "z").index(axis)], float(place)
    except ValueError:
        raise InputError(f"slice: '{text}' is not of the form z=0.5") from None


def plot(*results: Any, labels: Optional[Sequence[str]] = None, log: bool = False,
         mesh: bool = False, slices: Sequence[str] = (), group: Optional[int] = None,
         spectrum: bool = False, tally: bool = False, integral: Optional[str] = None,
         modes: bool = False, gradient: Optional[str] = None) -> Figure:
    """Draws datasets from run(), or output directories, and gives the Matplotlib figure.

    Slabs are overlaid, in a panel for each output time. Two and three dimensions give maps of the
    mean and the standard deviation.

    labels: a name for each of the results.
    log: whether the scale is logarithmic. For modes and gradients, it is so for either sign.
    mesh: whether maps show the cells.
    slices: planes such as "z=0.5" for three dimensions; by default the three through the middle.
    group: the energy group to show, counted from 1; by default the sum of all.

    Each of these draws something else in the place of the density:
    spectrum: the density against the energy, at each probe or else over the mesh.
    tally: the tally. Like the spectrum, it is that of the last time.
    integral: the integral of this name against time, with its band.
    modes: the six leading modes of the covariance at the last time.
    gradient: the importance and the gradients of the quantity of this name.
    """
    if not results or (labels is not None and len(labels) != len(results)):
        raise InputError("give at least one result, and a label for each or for none")
    n_summaries = spectrum + tally + (integral is not None)
    if n_summaries + (group is not None or mesh) > 1:
        raise InputError("a spectrum, a tally and an integral each need a figure of their own, "
                         "without a group or the mesh")
    n_signed = modes + (gradient is not None)
    if n_signed > 0 and n_signed + n_summaries + mesh > 1:
        raise InputError("modes and gradients each need a figure of their own, without the mesh")
    runs = [read_run(Path(one), labels[k] if labels else None, n_summaries + n_signed > 0)
            if isinstance(one, (str, os.PathLike))
            else from_dataset(one, labels[k] if labels else f"run {k + 1}")
            for k, one in enumerate(results)]
    planes = [parse_slice(text) for text in ([slices] if isinstance(slices, str) else slices)]
    if planes and all(run.dimension < 3 for run in runs):
        raise InputError("slice: only three dimensions have slices")
    if modes:
        return draw_modes(runs, group, log, planes)
    if gradient is not None:
        return draw_gradients(runs, gradient, group, log, planes)
    if tally:
        return draw_tallies(runs, log, planes)
    if planes and n_summaries > 0:
        raise InputError("slice: only maps and tallies have slices")
    if spectrum:
        return draw_spectra(runs, log)
    if integral is not None:
        return draw_integral(runs, integral, log)
    if len({run.dimension == 1 for run in runs}) > 1:
        raise InputError("a slab's curves and maps do not go into one figure")
    runs = [run.of_group(group) for run in runs]
    if runs[0].dimension > 1:
        return draw_maps(runs, output_times(runs), log, mesh, planes)
    if mesh:
        raise InputError("mesh: only maps show the mesh")
    return draw_panels(runs, [[time] for time in output_times(runs)], log)
