"""Doubtful input runs, with one warning that says what to change."""

import pytest

WILD = dict(noise="brownian", cells=2, initial=1, times=1)


@pytest.mark.parametrize("settings", [dict(initial="1 - cos(2*pi*x)"), dict(steady="true")])
def test_a_chosen_or_unused_initial_condition_is_no_cause(program, settings):
    run = program.solve(**settings, left="vacuum", right="vacuum", source=1, check="false")
    assert run.warnings == []


@pytest.mark.parametrize("settings, words", [
    (dict(initial="x"), "Model/Initial condition: not periodic"),
    (dict(scattering="1 + x", source="x*t", initial=0),
     "Model/Scattering, Model/Source: not periodic"),
    (dict(source=1), "Model/Initial condition: it is not set"),
    (dict(left="inflow", right="vacuum"), "Model/Initial condition: it is not set"),
    (dict(dimension=2, cells=2, velocities=2, bottom="vacuum", top="vacuum"),
     "Model/Initial condition: it is not set"),
    (dict(noise="fourier", wavenumber=1), "Noise/Fourier/Base wavenumber: not periodic"),
    (dict(noise="modes", modes="x"), "Noise/Modes/Functions: not periodic"),
    (dict(noise="covariance", covariance="exp(-(x - y)^2)"), "Function: not periodic"),
    (dict(noise="fourier", cells=16), "Highest mode: the mesh cannot resolve"),
    (dict(noise="modes", modes="sin(30*pi*x)", cells=16), "Functions: the mesh cannot resolve"),
    (dict(WILD, amplitude=6), "standard errors from exact_mean"),
    (dict(WILD, amplitude=2, realizations=2000), "the variance rests on a few paths"),
    (dict(step=0.003), "Time/Step: 0.00294118 is above the proven stability bound"),
    (dict(anisotropy=0.5), "Anisotropy: set, but without effect")])
def test_one_warning(program, settings, words):
    run = program.solve(**settings, check="false", options=["--quiet"])
    assert len(run.warnings) == 1 and words in run.warnings[0]
    assert run.messages == f"micromacro: warning: {run.facts['warnings'][0]}\n"


@pytest.mark.parametrize("settings", [
    dict(), dict(noise="fourier"), dict(scattering="if(x < 0.5, 1, 10)"),
    dict(initial="exp(-(x - 0.4)^2/0.005)"), dict(noise="brownian", realizations=3),
    dict(initial="x", epsilon=0.1, degree=3, left="reflecting", right="reflecting", noise="modes",
         modes="x")])
def test_sound_input_gives_none(program, settings):
    assert not program.solve(**settings).warnings


def test_a_warning_is_given_once_under_mpirun(program):
    assert len(program.solve(initial="x", noise="brownian", check="false", ranks=2).warnings) == 1
