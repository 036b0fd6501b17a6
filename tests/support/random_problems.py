"""Seeded random slabs, each with an answer that the program did not produce.

A problem gives its settings, and the true error of a run in the measure of doc/accuracy.md.
"""

from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import expm

import exact
from doubling import Layer, Stack, composite_rule
from program import Program, Results


@dataclass
class Problem:
    settings: dict[str, Any]
    true_error: Callable[[Results], float]
    tolerance: float


def density_at(run: Results, x: Any) -> Any:
    """The finite-element function of exact_mean, by (time, x)."""
    degree, vertices = run.facts["degree"], run["vertices"]
    nodes, values = run["x"], run["exact_mean"]
    if len(nodes) == degree * (len(vertices) - 1):
        nodes, values = np.append(nodes, vertices[-1]), np.column_stack([values, values[:, 0]])
    cells = np.clip(np.searchsorted(vertices, x) - 1, 0, len(vertices) - 2)
    result = np.empty((len(values), len(x)))
    for cell in np.unique(cells):
        own = slice(cell * degree, (cell + 1) * degree + 1)
        left, width = vertices[cell], vertices[cell + 1] - vertices[cell]
        basis = legendre.legvander(2 * (np.append(nodes[own], x[cells == cell]) - left) / width - 1,
                                   degree)  # type: ignore[no-untyped-call]
        series = np.linalg.solve(basis[:degree + 1], values[:, own].T)
        result[:, cells == cell] = (basis[degree + 1:] @ series).T
    return result


def relative_l2(values: Any, truth: Any, weights: Any) -> float:
    return float(np.sqrt(np.max((values - truth)**2 @ weights / (truth**2 @ weights))))


def log_uniform(random: Any, low: float, high: float, size: Any = None) -> Any:
    return np.exp(random.uniform(np.log(low), np.log(high), size))


def piecewise(ends: Any, values: Any) -> str:
    text = repr(float(values[-1]))
    for end, value in zip(ends[-2:0:-1], values[-2::-1]):
        text = f"if(x < {float(end)!r}, {float(value)!r}, {text})"
    return text


def layers(random: Any) -> Problem:
    """Up to three layers of depth 1e-6 to 1e6, lit from the left, in their steady state."""
    count = random.integers(1, 4)
    depths = log_uniform(random, 1e-6, 1e6, count)
    albedos = np.array([random.choice([1, 0.99, random.uniform(0, 1)]) for _ in depths])
    anisotropy = random.choice([0, random.uniform(-0.3, 0.7)])
    widths = log_uniform(random, 0.05, 1, count) * log_uniform(random, 1e-3, 1e3)
    ends, epsilon = np.append(0, np.cumsum(widths)), log_uniform(random, 1e-6, 1)
    extinction = depths / widths
    settings = dict(
        epsilon=epsilon, steady="true", x_right=repr(float(ends[-1])), left="inflow", left_inflow=1,
        right="vacuum", scattering=piecewise(ends, epsilon * albedos * extinction),
        absorption=piecewise(ends, (1 - albedos) * extinction / epsilon),
        kernel="henyey-greenstein", anisotropy=anisotropy, cells=random.integers(4, 60),
        degree=random.integers(1, 5), quadrature=random.choice(["gauss", "double-gauss"]),
        velocities=random.choice([4, 8, 16, 32]))

    def true_error(run: Results) -> float:
        stack = Stack([Layer(*pair, anisotropy) for pair in zip(depths, albedos)], points=20)
        # Panels that shrink towards both ends of each layer, down to a hundredth of a free path.
        edges = 0.5 * 0.3**np.arange(int(np.log(max(depths.max(), 1) * 100) / 1.2), -1, -1)
        half, weights = composite_rule([0, *edges], [3] * len(edges))
        shares, weights = np.append(half, 1 - half[::-1]), np.append(weights, weights[::-1])
        truth = stack.densities(stack.diffuse / 4, [*shares, 1])[:, :-1].reshape(1, -1)
        x = (ends[:-1, None] + np.outer(widths, shares)).ravel()
        currents = [4 * run[side + "_outgoing"][-1] for side in ("left", "right")]
        return max(relative_l2(density_at(run, x), truth, np.outer(widths, weights).ravel()),
                   exact.distance(currents, stack.currents(stack.diffuse)))

    return Problem(settings, true_error, log_uniform(random, 1e-5, 1e-2))


def wave_response(epsilon: float, sigma: float, wavenumber: float, time: float) -> tuple[Any, Any]:
    """ρ from a unit wave at t = 0, and from a unit source since then."""
    if epsilon < 1e-7:
        rate = wavenumber**2 / (3 * sigma)
        return np.exp(-rate * time), -np.expm1(-rate * time) / rate if rate else time
    v, w = exact.gauss(48)
    generator = np.zeros((49, 49), complex)
    generator[:48, :48] = (sigma * exact.one_group(v, w) / epsilon**2
                           - 1j * wavenumber * np.diag(v) / epsilon)
    generator[:48, 48] = 1
    flow = expm(time * generator)
    return (w @ flow[:48, :48].sum(axis=1)).real, (w @ flow[:48, 48]).real


def periodic(random: Any, is_pulse: bool) -> Problem:
    """Fourier data, or a Gaussian source that is on for a short time."""
    epsilon = random.choice([1, 0.3, 0.1, 0.01, 1e-3, 1e-9, 0])
    sigma = log_uniform(random, 0.3, 10)
    end = log_uniform(random, 0.02, 0.3) * max(epsilon, sigma / 3)
    end = min(end, 0.6 * epsilon) if sigma * end < 30 * epsilon**2 else end
    times = [end * random.uniform(0.5, 0.9), end]
    scheme = random.choice(["implicit", "smm"])
    settings = dict(epsilon=epsilon, scattering=sigma, times=times, scheme=scheme,
                    cells=random.integers(8, 120), velocities=random.choice([4, 8, 16]))
    if scheme == "implicit":
        settings.update(degree=random.integers(1, 5), cells=random.integers(4, 40),
                        step=random.choice(["auto", repr(end / random.integers(2, 50))]))
    if is_pulse:
        width, on = log_uniform(random, 0.03, 0.06), end * random.uniform(0, 0.3)
        off = on + end * log_uniform(random, 1e-3, 0.1)
        settings.update(initial=0,
                        source=f"(t > {on!r} && t < {off!r})*exp(-((x - 0.5)/{width!r})^2/2)")
        k = np.arange(int(1 / width) + 1)
        amplitudes = ((2 - (k == 0)) * width * np.sqrt(2 * np.pi)
                      * np.exp(-2 * (np.pi * k * width)**2))
        phases = -np.pi * k
    else:
        k = np.append(0, random.choice(np.arange(1, 6), random.integers(1, 4), replace=False))
        amplitudes, phases = random.uniform(0.2, 1, len(k)), random.uniform(0, 6, len(k)) * (k > 0)
        settings.update(initial=" + ".join(f"{a!r}*cos(2*pi*{n}*x + {phase!r})"
                                           for a, n, phase in zip(amplitudes, k, phases)))

    def factor(n: int, time: float) -> Any:
        def response(duration: float) -> Any:
            return wave_response(epsilon, sigma, 2 * np.pi * n, duration)
        return response(time - on)[1] - response(time - off)[1] if is_pulse else response(time)[0]

    def true_error(run: Results) -> float:
        x, weights = composite_rule(np.linspace(0, 1, 252), [3] * 251)
        waves = amplitudes[:, None] * np.cos(2 * np.pi * np.outer(k, x) + phases[:, None])
        truth = np.array([[factor(n, time) for n in k] for time in times]) @ waves
        return relative_l2(density_at(run, x)[1:], truth, weights)

    return Problem(settings, true_error, log_uniform(random, 1e-6, 1e-2))


def random_problem(seed: int) -> Problem:
    random = np.random.default_rng(seed)
    return layers(random) if seed % 2 == 0 else periodic(random, is_pulse=seed % 4 == 3)


def measure(program: Program, seed: int) -> tuple[float, float, float]:
    """The estimate over the true error; and with a tolerance, the error over it and the seconds."""
    problem = random_problem(seed)
    given = program.solve(**problem.settings)
    # The references are good to about this.
    floor = 1e-7
    error, estimate = problem.true_error(given), given.facts["errors"]["total"]
    chosen = program.solve(**problem.settings, accuracy=problem.tolerance)
    share = problem.true_error(chosen) / problem.tolerance
    print(f"{seed}: error {error:.1e}, estimate {estimate:.1e}; tolerance {problem.tolerance:.1e} "
          f"met to {share:.2f} of it in {chosen.facts['seconds']:.1f} s", flush=True)
    return max(estimate, floor) / max(error, floor), share, chosen.facts["seconds"]
