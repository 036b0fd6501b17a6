"""Answers that the program did not produce: closed forms, and solutions by Fourier modes."""

from typing import Any

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import expm

from program import DATA

PAPER_MOMENTS: Any = np.genfromtxt(DATA / "paper-moments.csv", delimiter=",", names=True)


def paper_moments(epsilon: float, time: float) -> Any:
    return PAPER_MOMENTS[(PAPER_MOMENTS["epsilon"] == epsilon) & (PAPER_MOMENTS["t"] == time)]


def gauss(n: int = 16) -> tuple[Any, Any]:
    v, w = legendre.leggauss(n)  # type: ignore[no-untyped-call]
    return v, w / 2


def by_values(s: Any, v: Any, w: Any) -> Any:
    gain = 2 * w * s(v[:, None], v[None, :]) * np.ones((len(v), 1))
    return gain - np.diag(gain.sum(axis=1))


def one_group(v: Any, w: Any) -> Any:
    return by_values(lambda v, w: 0.5, v, w)


def by_eigenvalues(eigenvalue: Any, v: Any, w: Any) -> Any:
    """For Gauss velocities, under which the Legendre polynomials are orthogonal."""
    degrees = np.arange(len(v))
    p = legendre.legvander(v, len(v) - 1) * np.sqrt(2 * degrees + 1)  # type: ignore
    return p * [eigenvalue(degree) if degree else 0 for degree in degrees] @ p.T * w


def amplitude(epsilon: float, time: float, wavenumber: float, v: Any, w: Any, kernel: Any) -> Any:
    """Of ρ, from an isotropic wave. Below ε = 1e-6 the diffusion limit is the more exact."""
    if epsilon < 1e-6:
        kappa = -w @ (v * np.linalg.solve(kernel - w, v))
        return np.exp(-kappa * wavenumber**2 * time)
    generator = kernel / epsilon**2 - 1j * wavenumber * np.diag(v) / epsilon
    return (w @ expm(time * generator).sum(axis=1)).real


def cosine_solution(x: Any, epsilon: float, time: float, kernel: Any = None) -> Any:
    """From 1 − cos 2πx without noise, with 16 Gauss velocities."""
    v, w = gauss()
    kernel = one_group(v, w) if kernel is None else kernel
    return 1 - amplitude(epsilon, time, 2 * np.pi, v, w, kernel) * np.cos(2 * np.pi * x)


def fourier_modes(x: Any, highest: int, wavenumber: float = 2 * np.pi) -> Any:
    """By (mode, point), with the spectrum 1/(k + 1)."""
    return np.array([np.ones_like(x)] + [
        (np.cos(k * wavenumber * x) + sign * np.sin(k * wavenumber * x)) / (k + 1)
        for k in range(1, highest + 1) for sign in (1, -1)])


def distance(a: Any, b: Any) -> float:
    return float(np.max(np.abs(np.asarray(a) - b)))


def orders(name: str, errors: Any, ratio: float = 2) -> Any:
    """The observed orders, which are also printed."""
    errors = np.asarray(errors)
    observed = np.log(errors[:-1] / errors[1:]) / np.log(ratio)
    print(f"{name}: errors", *(f"{e:.2e}" for e in errors),
          "orders", *(f"{order:.2f}" for order in observed))
    return observed
