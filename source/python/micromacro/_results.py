"""What the plots are drawn from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

import numpy as np

from ._errors import InputError

COLUMNS = ("t", "x", "mean", "variance", "standard_error", "exact_mean")
ARRAYS = (*COLUMNS, "y", "quantile", "quantiles", "mesh_points", "mesh_nodes", "mesh_cells")


@dataclass
class Run:
    """The arrays of one run, named and shaped as in results.h5."""

    label: str
    arrays: dict[str, Any]

    def times(self) -> list[float]:
        return [float(t) for t in self.arrays["t"]]

    def at(self, time: float) -> dict[str, Any]:
        """Empty if the run has no such time."""
        if time not in self.times():
            return {}
        index = self.times().index(time)
        return {name: values[index] if name in (*COLUMNS[2:], "quantiles") else values
                for name, values in self.arrays.items()}

    @property
    def dimension(self) -> int:
        return int(self.arrays["mesh_points"].shape[1]) if "y" in self.arrays else 1


def from_dataset(dataset: Any, label: str) -> Run:
    missing = [name for name in COLUMNS if name not in dataset]
    if missing or len(dataset["mean"].shape) != 2:
        raise InputError(f"'{label}' is not the whole result of a run")
    return Run(label, {name: np.asarray(dataset[name]) for name in ARRAYS if name in dataset})


def read_run(directory: Path, label: Optional[str] = None) -> Run:
    path = directory / "statistics.csv"
    label = label or str(directory)
    try:
        header, *rows = path.read_text(encoding="utf-8-sig").splitlines()
        names = header.split(",")
        if "y" in names or (directory / "quantiles.csv").exists():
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
