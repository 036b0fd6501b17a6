"""Seeded noisy problems that are small enough for the full covariance."""

from typing import Any

import numpy as np

from domains import walls
from program import Results


def random_noisy_problem(seed: int) -> dict[str, Any]:
    """Even seeds give slabs, and odd ones planes."""
    random = np.random.default_rng(seed)
    epsilon = (1, 0.3, 0.01, 0)[seed // 2 % 4]
    sides = random.choice(["periodic", "vacuum", "reflecting"])
    place, sigma, phase = np.round(random.uniform([0.2, 0.5, 0], [0.8, 3, 6]), 3)
    end = (0.3, 0.1, 0.03, 0.03)[seed // 2 % 4] * random.choice([1, 2])
    settings = dict(
        method="moments", check="false", epsilon=epsilon, times=[end / 3, end], step=end / 6,
        scattering=f"{sigma} + sin(2*pi*x + {phase})/3", absorption=random.choice([0, 1]),
        source=f"{random.choice([0, 5])}*exp(-30*(x - {place})^2)", noise="fourier",
        initial=f"1.1 + cos(2*pi*x + {phase})", amplitude=random.choice([0.1, 0.5, 1]),
        interpretation=random.choice(["ito", "stratonovich"]), seed=seed,
        spectrum=random.choice(["1/(k + 1)", "1/(k + 1)^2", "1/3"]),
        integrals=f"part = x < {place}")
    if seed % 2 == 1:
        return dict(settings, **walls(sides), cells=[4, 3], degree=1, velocities=2,
                    highest_mode=random.integers(1, 3), probes=f"{place}, 0.4")
    settings.update(cells=24, velocities=4, highest_mode=random.integers(4, 12), probes=place)
    if sides == "periodic":
        return dict(settings, scheme="smm", step="auto")
    return dict(settings, scheme="implicit", left=sides, right="vacuum")


def lost_share(run: Results, full: Results) -> float:
    """The error of the variances, as errors/rank estimates it."""
    ours, theirs = run["variance"][1:], full["variance"][1:]
    shares = [np.abs(theirs - ours).max(-1) / theirs.max(-1)]
    for name in ("probe_variance", "integral_variance"):
        if name in full:
            shares.append(np.abs(1 - run[name][1:] / full[name][1:]))
    return float(max(share.max() for share in shares))
