"""The paper's problem in XMDS2."""

import os
import subprocess
from pathlib import Path
from string import Template
from typing import Any

import h5py
import numpy as np

import domains
import exact
from program import Program
from timing import seconds_of

V, W = domains.directions(4)
UPPER = V[:, 2] > 0
VELOCITIES = {"transport": dict(zip(("speeds", "weights"), exact.gauss())),
              "plane": dict(along_x=V[UPPER, 0], along_y=V[UPPER, 1], weights=2 * W[UPPER])}


class Peer:
    """XMDS2 compiles the steps and the paths into its program."""

    def __init__(self, directory: Path, steps: int, paths: int, name: str = "transport"):
        self.directory = directory
        self.paths = paths
        self.name = name
        script = Template(Path(__file__).with_name(f"{name}.xmds.in").read_text())
        lists = {key: ", ".join(map(str, values)) for key, values in VELOCITIES[name].items()}
        (directory / f"{name}.xmds").write_text(script.substitute(lists, steps=steps, paths=paths))
        # Debian's xmds2 needs Debian's Python.
        subprocess.run(["xmds2", f"{name}.xmds"], cwd=directory, check=True, capture_output=True,
                       env={**os.environ, "PATH": "/usr/bin:/bin"})

    def seconds_per_path(self, epsilon: float, time: float, amplitude: float = 1) -> float:
        command = [f"./{self.name}", f"--epsilon={epsilon}", f"--duration={time}",
                   f"--amplitude={amplitude}"]
        return seconds_of(command, self.directory) / self.paths

    def last_mean(self) -> tuple[Any, Any, Any]:
        """x, the mean density and its standard error."""
        with h5py.File(self.directory / f"{self.name}.h5") as file:
            x, mean, error = (np.ravel(file["1"][name])
                              for name in ("x", "mean_result", "stderr_result"))
        return x, mean, error

    def require_papers_mean(self, epsilon: float, time: float) -> None:
        """Makes sure that XMDS2 has solved the same problem."""
        _, mean, error = self.last_mean()
        expected = exact.paper_moments(epsilon, time)["exact_mean"][-1]
        assert abs(mean[100] - expected) < 4 * error[100]

    def error_without_noise(self, epsilon: float, time: float) -> float:
        self.seconds_per_path(epsilon, time, amplitude=0)
        x, mean, _ = self.last_mean()
        return exact.distance(mean, exact.cosine_solution(x, epsilon, time))


def time_peer(program: Program, steps: int, epsilon: float, time: float) -> float:
    peer = Peer(program.directory, steps, paths=512)
    seconds = min(peer.seconds_per_path(epsilon, time) for _ in range(2))
    peer.require_papers_mean(epsilon, time)
    return seconds
