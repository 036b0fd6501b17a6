"""What the plots are drawn from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import numpy as np

from ._errors import InputError

STATISTICS = ("mean", "variance", "standard_error", "exact_mean")
COLUMNS = ("t", "x", *STATISTICS)
GRADIENTS = ("importance", "gradient_absorption", "gradient_scattering")
ARRAYS = (*COLUMNS, "y", "quantile", "quantiles", "mesh_points", "mesh_nodes", "mesh_cells",
          "group", "energy_low", "energy_high", "probe_mean", "tally", "tally_x", "tally_y",
          "tally_z", "integral", *(f"integral_{name}" for name in (*STATISTICS, "quantiles")),
          "modes", "quantity", *GRADIENTS)


def moment_text(time: float) -> str:
    return "steady" if np.isinf(time) else f"t = {time:g}"


@dataclass
class Run:
    """The arrays of one run, named and shaped as in results.h5."""

    label: str
    arrays: dict[str, Any]
    # Which of its groups the fields are of, for titles.
    subject: str = ""

    def times(self) -> list[float]:
        return [float(t) for t in self.arrays["t"]]

    def texts(self, name: str) -> list[str]:
        return [one.decode() if isinstance(one, bytes) else str(one) for one in self.arrays[name]]

    def at(self, time: float) -> dict[str, Any]:
        """Empty if the run has no such time."""
        if time not in self.times():
            return {}
        index = self.times().index(time)
        return {name: values[index] if name in (*STATISTICS, "quantiles") else values
                for name, values in self.arrays.items()}

    def of_group(self, group: Optional[int]) -> "Run":
        """The fields of one group, or else their sum. The spread of that is not known."""
        n_groups = len(self.arrays.get("group", []))
        if group is not None and not 1 <= group <= n_groups:
            raise InputError(f"group: '{self.label}' has no group {group}"
                             + (f", but 1 to {n_groups}" if n_groups else ""))
        if n_groups == 0:
            return self
        arrays = dict(self.arrays)
        if group is not None or n_groups == 1:
            arrays.update({name: arrays[name][..., (group or 1) - 1, :]
                           for name in (*STATISTICS, "quantiles") if name in arrays})
            return Run(self.label, arrays, f" of group {group or 1}")
        arrays.pop("quantiles", None)
        arrays.update({name: arrays[name].sum(1) * ("mean" in name) for name in STATISTICS})
        return Run(self.label, arrays, " of all groups")

    @property
    def dimension(self) -> int:
        return int(self.arrays["mesh_points"].shape[1]) if "y" in self.arrays else 1


def from_dataset(dataset: Any, label: str) -> Run:
    missing = [name for name in COLUMNS if name not in dataset]
    if missing or len(dataset["mean"].shape) != 2 + ("group" in dataset):
        raise InputError(f"'{label}' is not the whole result of a run")
    return Run(label, {name: np.asarray(dataset[name]) for name in ARRAYS if name in dataset})


def read_run(directory: Path, label: Optional[str] = None, whole: bool = False) -> Run:
    """Unless the `whole` is asked for, a slab's table is enough."""
    path = directory / "statistics.csv"
    label = label or str(directory)
    try:
        header, *rows = path.read_text(encoding="utf-8-sig").splitlines()
        names = header.split(",")
        if whole or "y" in names or "group" in names or (directory / "quantiles.csv").exists():
            import h5py
            path = directory / "results.h5"
            with h5py.File(path) as file:
                return from_dataset(file, label)
        table = np.array([[float(field) for field in row.split(",")] for row in rows if row])
        n_times = len(np.unique(table[:, names.index("t")]))
        arrays = {name: table[:, names.index(name)].reshape(n_times, -1) for name in COLUMNS}
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror or error}") from error
    except (ValueError, IndexError) as error:
        raise InputError(f"'{path}' is not a table of {','.join(COLUMNS)}") from error
    return Run(label, {**arrays, "t": arrays["t"][:, 0], "x": arrays["x"][0]})
