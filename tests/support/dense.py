"""The three schemes of degree 1, written from the formulas of doc/method.md with NumPy."""

import numpy as np

import exact


class Problem:
    """A small problem in which every coefficient varies, as settings and as arrays."""

    def __init__(self, epsilon, kernel="henyey-greenstein", graded=True, cells=7, velocities=6):
        self.epsilon = epsilon
        self.v, self.w = exact.gauss(velocities)
        kernel_settings, self.kernel = {
            "one-group": ({}, exact.one_group(self.v, self.w)),
            "henyey-greenstein": ({"anisotropy": 0.6},
                                  exact.by_eigenvalues(lambda n: 0.6**n - 1, self.v, self.w)),
            "fokker-planck": ({}, exact.by_eigenvalues(lambda n: -n * (n + 1) / 2, self.v, self.w)),
            "legendre": ({"moments": "0.5, -0.2"}, exact.by_eigenvalues(
                lambda n: {1: 0.5, 2: -0.2}.get(n, 0) - 1, self.v, self.w)),
            "expression": ({"kernel_function": "exp((v + w)/2 + v*w)"}, exact.by_values(
                lambda v, w: np.exp((v + w) / 2 + v * w), self.v, self.w)),
        }[kernel]
        self.settings = dict(
            epsilon=epsilon, kernel=kernel, **kernel_settings, cells=cells, velocities=velocities,
            grading=f"s + {0.05 * graded}*sin(2*pi*s)", scattering="2 + sin(2*pi*x)",
            absorption="1 + cos(2*pi*x)", source="(1 + epsilon*v) * (1 + 5*t) * sin(2*pi*x)",
            initial="1 - cos(2*pi*x) + epsilon*v*sin(2*pi*x)", noise="fourier", highest_mode=2)
        s = np.linspace(0, 1, cells + 1)
        vertices = s + 0.05 * graded * np.sin(2 * np.pi * s)
        self.x, self.dx = vertices[:-1], np.diff(vertices)
        self.centres = self.x + self.dx / 2
        self.mass = (self.dx + np.roll(self.dx, 1)) / 2
        self.scattering = 2 + np.sin(2 * np.pi * self.centres)
        self.absorption = 1 + np.cos(2 * np.pi * self.centres)
        self.n_modes = 5

    def source(self, time):
        return np.outer(np.sin(2 * np.pi * self.centres), 1 + self.epsilon * self.v) * (
            1 + 5 * time)

    def to_nodes(self, values):
        weighted = (self.dx * values.T).T
        return ((weighted + np.roll(weighted, 1, axis=0)).T / (2 * self.mass)).T

    def factor(self, x, step, normals):
        modes = exact.fourier_modes(x, 2)
        return 1 + step * (modes**2).sum(axis=0) / 2 + np.sqrt(step) * normals @ modes


class Scheme:
    """A state is one vector, which begins with what `density` needs."""

    def __init__(self, problem):
        self.p = problem
        self.n = len(problem.x)

    def density(self, state):
        return state[:self.n]

    def path(self, step, normals):
        state = self.initial_state()
        for k, xi in enumerate(normals):
            state = self.advance(state, k * step, step, xi)
        return state


class Smm(Scheme):
    def initial_state(self):
        p = self.p
        g = np.outer(np.sin(2 * np.pi * p.centres), p.v) * (p.epsilon > 0)
        return np.concatenate([1 - np.cos(2 * np.pi * p.x), g.ravel()])

    def energy_weights(self):
        return np.append(self.p.mass, self.p.epsilon**2 * np.outer(self.p.dx, self.p.w))

    def advance(self, state, time, step, normals):
        p, epsilon = self.p, self.p.epsilon
        rho, g = state[:self.n], state[self.n:].reshape(self.n, -1)
        source = p.source(time + step)
        upwind = (np.maximum(p.v, 0) * (g - np.roll(g, 1, axis=0))
                  + np.minimum(p.v, 0) * (np.roll(g, -1, axis=0) - g)) / p.dx[:, None]
        rates = source - upwind
        right = (epsilon**2 * p.factor(p.centres, step, normals)[:, None] * g
                 + epsilon * step * (rates - (rates @ p.w)[:, None])
                 - step * np.outer((np.roll(rho, -1) - rho) / p.dx, p.v))
        g = np.array([np.linalg.solve(
            epsilon**2 * (1 + step * p.absorption[i]) * np.eye(len(p.v))
            - step * (p.scattering[i] * p.kernel - p.w), right[i]) for i in range(self.n)])
        flux = g @ (p.v * p.w)
        rho = (p.factor(p.x, step, normals) * rho - step * (flux - np.roll(flux, 1)) / p.mass
               + step * p.to_nodes(source @ p.w)) / (1 + step * p.to_nodes(p.absorption))
        return np.concatenate([rho, g.ravel()])


class Explicit(Scheme):
    def initial_state(self):
        p = self.p
        return ((1 - np.cos(2 * np.pi * p.x))[:, None]
                + p.epsilon * np.outer(np.sin(2 * np.pi * p.x), p.v)).ravel()

    def density(self, state):
        return state.reshape(self.n, -1) @ self.p.w

    def energy_weights(self):
        return np.outer(self.p.mass, self.p.w).ravel()

    def advance(self, state, time, step, normals):
        p = self.p
        f = state.reshape(self.n, -1)
        upwind = (np.maximum(p.v, 0) * (f - np.roll(f, 1, axis=0))
                  + np.minimum(p.v, 0) * (np.roll(f, -1, axis=0) - f)) / p.mass[:, None]
        rates = (p.to_nodes(p.scattering)[:, None] / p.epsilon**2 * f @ p.kernel.T
                 - upwind / p.epsilon - p.to_nodes(p.absorption)[:, None] * f
                 + p.to_nodes(p.source(time)))
        return (p.factor(p.x, step, normals)[:, None] * f + step * rates).ravel()


class CrankNicolson(Scheme):
    def initial_state(self):
        return 1 - np.cos(2 * np.pi * self.p.x)

    def energy_weights(self):
        return self.p.mass

    def advance(self, state, time, step, normals):
        p, identity = self.p, np.eye(self.n)
        kappa = -p.w @ (p.v * np.linalg.solve(p.kernel - p.w, p.v)) / p.scattering
        jump = np.roll(identity, 1, axis=1) - identity
        rate = (-jump.T @ np.diag(kappa / p.dx) @ jump / p.mass[:, None]
                - np.diag(p.to_nodes(p.absorption)))
        right = (p.factor(p.x, step, normals) * state + step / 2 * rate @ state
                 + step * p.to_nodes(p.source(time + step / 2) @ p.w))
        return np.linalg.solve(identity - step / 2 * rate, right)


SCHEMES = {"smm": Smm, "explicit": Explicit, "crank-nicolson": CrankNicolson}
