"""Beams, grounds, kernels that vary, steady states and growth."""

import numpy as np
import pytest

from doubling import Layer, Stack, composite_rule
from exact import distance
from program import BUILD
from random_problems import log_uniform

BEAM = dict(left="vacuum", right="vacuum", left_beam=1, initial=0)
STEADY = dict(BEAM, steady="true")
LAYERED = dict(scattering="s", absorption="a", kernel="henyey-greenstein", anisotropy="g")


def currents(run):
    return run["left_outgoing"][-1], run["right_outgoing"][-1]


def write_layers(program, layers, widths):
    return program.write("layers.csv", "thickness,s,a,g\n" + "".join(
        f"{width!r},{layer.albedo * layer.depth / width!r},"
        f"{(1 - layer.albedo) * layer.depth / width!r},{layer.phase!r}\n"
        for layer, width in zip(layers, widths)))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.slow
def test_a_random_stack_meets_adding_and_doubling(program, seed):
    random = np.random.default_rng(seed)
    is_conservative = seed % 3 == 2
    layers = [Layer(float(log_uniform(random, 1e-3, 10)),
                    1 if is_conservative else random.uniform(0.5, 1), random.uniform(-0.2, 0.95))
              for _ in range(20 if seed < 3 else random.integers(1, 20))]
    cosine, ground = random.uniform(0.1, 1), 0 if is_conservative else random.uniform(0, 1)
    table = write_layers(program, layers, log_uniform(random, 0.1, 2, len(layers)))
    run = program.solve(**STEADY, **LAYERED, tables=table, left_cosine=cosine, right_albedo=ground,
                        accuracy=1e-4)
    stack = Stack(layers, ground, cosine, points=48)
    error = distance(currents(run), stack.currents(stack.beam))
    print(f"{error:.1e}, {run.facts['seconds']:.1f} s")
    assert error < 1e-4
    assert abs(run["right_direct"][0] - np.exp(-sum(one.depth for one in layers) / cosine)) < 1e-4
    assert not is_conservative or abs(sum(currents(run)) - 1) < 1e-10


@pytest.mark.slow
def test_a_kernel_by_moments_and_a_beam_from_the_right(program):
    moments = [0.8**degree * np.cos(degree / 10) for degree in range(1, 80)]
    run = program.solve(left="vacuum", right="vacuum", right_beam=1, right_cosine=0.5,
                        steady="true", kernel="legendre", moments=moments, scattering=0.9,
                        absorption=0.1, accuracy=1e-6)
    stack = Stack([Layer(1, 0.9, moments)], cosine=0.5, points=48)
    assert distance(currents(run)[::-1], stack.currents(stack.beam)) < 1e-6


@pytest.mark.parametrize("epsilon", [1e-2, 1e-8])
@pytest.mark.parametrize("cosine, h", [(1, 2.90781), (0.5, 2.01278)])
def test_a_thick_half_space_has_chandrasekhars_density(program, epsilon, cosine, h):
    settings = dict(STEADY, right="reflecting", epsilon=epsilon, left_cosine=cosine, probes=0.9)
    run = program.solve(**settings, accuracy=1e-5)
    assert run["probe_mean"][0, 0] == pytest.approx(np.sqrt(3) * h, rel=1e-5)
    given = program.solve(**settings)
    assert given.warnings or given["probe_mean"][0, 0] == pytest.approx(np.sqrt(3) * h, rel=0.01)


@pytest.mark.slow
def test_a_pulse_arrives_when_it_should_and_comes_back_from_a_mirror(program):
    times = np.linspace(0.3, 1.6, 14)
    run = program.solve(**dict(BEAM, left_beam="exp(-((t - 0.3)/0.08)^2)", right="reflecting"),
                        left_cosine=0.8, epsilon=0.5, scattering=0, absorption=0.7, times=[*times],
                        velocities=2, accuracy=1e-4)
    for side, delay in (("right", 0.625), ("left", 1.25)):
        expected = np.exp(-((times - delay - 0.3) / 0.08)**2 - 0.7 * delay)
        assert distance(run[side + "_direct"][1:], expected) < 1e-4
        assert distance(run[side + "_outgoing"][1:], expected) < 1e-4


@pytest.mark.parametrize("method", ["moments", "monte-carlo"])
@pytest.mark.slow
def test_a_beam_under_a_brownian_motion_in_an_absorber(program, method):
    run = program.solve(**BEAM, left_cosine=0.5, scattering=0, absorption=1, noise="brownian",
                        amplitude=0.5, method=method, realizations=2000, times=1.8, velocities=2,
                        degree=4, cells=30, step=0.002, probes="0.3; 0.8")
    age = np.array([0.3, 0.8]) / 0.5
    mean = 2 * np.exp(-age + 0.125 * age)
    assert run["probe_exact_mean"][-1] == pytest.approx(mean, rel=1e-4)
    assert np.all(np.abs(run["probe_mean"][-1] - mean) < 4 * run["probe_standard_error"][-1] + 1e-4)
    assert run["probe_variance"][-1] == pytest.approx(mean**2 * np.expm1(0.25 * age),
                                                      rel=0.01 if method == "moments" else 0.3)


def test_a_multiplying_medium_meets_azurv1(program):
    """Ganapol's AZURV1 with c = 1.1, as averaged in MC/DC's verification set."""
    times, weights = composite_rule([4, 5, 9, 10], [4, 1, 4])
    run = program.solve(scattering=1.1, absorption=-0.1, x_right=12, left="reflecting",
                        right="vacuum", initial="2*exp(-(x/0.01)^2)/(0.02*sqrt(pi))",
                        times=[*times],
                        velocities=64, degree=3, cells=48, step=0.05, check="false",
                        integrals="centre = (x < 41/402)*402/41")
    centre = weights * run["integral_mean"][1:, 0]
    print(centre[:4].sum(), centre[5:].sum())
    assert [centre[:4].sum(), centre[5:].sum()] == pytest.approx([0.407344, 0.444693], rel=1e-3)
    assert run["mass"][1:] == pytest.approx(np.exp(0.1 * times) / 2, rel=1e-4)


@pytest.mark.parametrize("scheme", ["smm", "explicit", "crank-nicolson", "implicit"])
def test_automatic_steps_follow_growth(program, scheme):
    run = program.solve(scheme=scheme, cells=1, initial=1, absorption=-50)
    assert run.density[0] == pytest.approx(np.exp(5), rel=1e-3 if scheme == "implicit" else 0.03)
    assert "Time/Step: the medium multiplies" in program.refusal(scheme=scheme, cells=1,
                                                                 absorption=-50, step=0.05)


@pytest.mark.parametrize("settings", [
    dict(BEAM, right_albedo=0.6, left_albedo=1, absorption=0.5, epsilon=0.3),
    dict(source="1 + v*sin(2*pi*x)", absorption=1, noise="fourier", highest_mode=2, amplitude=0.5,
         method="mean"),
    dict(left="inflow", left_inflow="v", right="vacuum", absorption=-0.3),
    dict(left="vacuum", right="vacuum", right_albedo=1, source=1, epsilon=0)])
def test_a_steady_state_is_the_limit_of_a_long_run(program, settings):
    common = dict(settings, degree=3, cells=12)
    steady = program.solve(**common, steady="true")
    late = program.solve(**common, step=5, times=400)
    assert list(steady["t"]) == [np.inf] and steady.bytes().splitlines()[1].startswith(b"inf,")
    assert distance(steady["f"][0], late["f"][-1]) < 1e-9


@pytest.mark.parametrize("length, is_steady", [(4.2, True), (4.25, False), (30, False)])
def test_the_critical_slab(program, length, is_steady):
    """With c = 1.1 its half-thickness is 2.1133 mean free paths."""
    process = program.run(left="vacuum", right="vacuum", scattering=1.1, absorption=-0.1, source=1,
                          x_right=length, steady="true", degree=3, cells=40,
                          quadrature="double-gauss")
    assert process.returncode == (0 if is_steady else 2)
    assert is_steady or "Time/Steady: there is no steady state: the mean keeps" in process.stderr


@pytest.mark.parametrize("settings, words", [
    (dict(steady="true", source=1), "closed, and nothing is absorbed"),
    (dict(STEADY, left_albedo=1, right="reflecting"), "closed, and nothing is absorbed"),
    (dict(steady="true", absorption=0.1, noise="brownian"), "the noise adds particles"),
    (dict(STEADY, left_beam="t"), "Boundary/Left beam: it depends on t"),
    (dict(STEADY, noise="brownian", amplitude=0.1, method="moments"), "no path is steady"),
    (dict(steady="true", scheme="smm", absorption=1), "Time/Steady: the scheme smm"),
    (dict(BEAM, epsilon=0), "at Epsilon = 0 a beam"), (dict(left_beam=1), "through a wall"),
    (dict(BEAM, left_cosine=0), "Left beam cosine: 0 is not in (0, 1]"),
    (dict(BEAM, right_albedo=1.5), "Right albedo: 1.5 is not between"),
    (dict(kernel="henyey-greenstein", anisotropy="2*x"), "no gap (at x = 0.5")])
def test_what_has_no_meaning_is_refused(program, settings, words):
    assert words in program.refusal(**settings)


@pytest.mark.slow
def test_the_defaults_follow_the_problem_and_the_summary_says_so(program):
    run = program.solve(**BEAM)
    assert (run.facts["scheme"], run.facts["quadrature"]) == ("implicit", "double-gauss")
    assert "Time/Scheme is not set, and implicit" in run.messages
    assert "Velocity/Quadrature is not set, and double-gauss" in run.messages
    assert b"set Scheme = implicit" in run.bytes("parameters.prm")


@pytest.mark.parametrize("scheme", ["smm", "explicit", "crank-nicolson", "implicit"])
def test_a_kernel_that_varies_acts_as_its_transport_cross_section(program, scheme):
    """On two velocities only σ (1 − g) counts."""
    settings = dict(scheme=scheme, cells=20, quadrature="telegraph", step=1e-3, check="false")
    g = "if(x < 0.333, 0.5, -0.5)"
    varying = program.solve(**settings, kernel="henyey-greenstein", anisotropy=g)
    assert distance(varying["f"], program.solve(**settings, scattering=f"1 - {g}")["f"]) < 1e-12


def test_the_rayleigh_plugin_takes_a_share_that_varies(program):
    settings = dict(BEAM, degree=2, cells=10, left_cosine=0.7, constants="d=0.5", sensitivities="d")
    plugin = program.solve(**settings, libraries=BUILD / "tests" / "librayleigh.so",
                           kernel="rayleigh", **{"Collision/Rayleigh/Isotropic share": "d*x"})
    expression = program.solve(**settings, kernel="expression", kernel_function=(
        "d*x/2 + (1 - d*x)*3/16*(3 - v^2 - w^2 + 3*v^2*w^2)"))
    assert distance(plugin["f"], expression["f"]) < 1e-12
    assert distance(plugin["sensitivities/d"], expression["sensitivities/d"]) < 1e-10
    assert np.abs(plugin["sensitivities/d"]).max() > 1e-5


@pytest.mark.parametrize("time", [dict(steady="true"), dict(step=0.1, times=1, order=4)])
@pytest.mark.slow
def test_the_sensitivities_of_real_media(program, time):
    values = dict(beam=2, cosine=0.6, ground=0.4, c=0.9, loss=-0.2)
    table = write_layers(program, [Layer(0.5, 0.9, 0.3), Layer(1, 0.8, 0.7)], [0.4, 0.6])
    settings = dict(BEAM | LAYERED, tables=table, left_beam="beam", left_cosine="cosine", cells=7,
                    right_albedo="ground", anisotropy="c*g", absorption="a + loss", degree=2,
                    check="false", **time)

    def solve(**changes):
        return program.solve(**settings, sensitivities=[] if changes else list(values),
                             constants=[f"{name}={value}"
                                        for name, value in (values | changes).items()])

    run = solve()
    for name, value in values.items():
        above, below = (solve(**{name: value + shift}).density for shift in (1e-4, -1e-4))
        assert distance(run[f"sensitivities/{name}"][-1], (above - below) / 2e-4) < 1e-5
