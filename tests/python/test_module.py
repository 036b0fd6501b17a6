"""The Python package, in this process and in others."""

import gc
import json
import math
import os
import runpy
import signal
import subprocess
import sys
import tarfile
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas
import pytest
import xarray

import exact
import micromacro
from libraries import evolved, random_medium
from program import BUILD, KEYS, MPIRUN, PARAMETERS, ROOT

SMALL = dict(cells=8, degree=2, scheme="implicit", step=0.02, check="false")


def paths(**settings):
    return {KEYS.get(key, key): value for key, value in settings.items()}


def run(**settings):
    return micromacro.run(paths(**{**SMALL, **settings}))


def test_point_sources_and_wall_integrals_come_from_lists_and_dictionaries():
    results = micromacro.run(paths(
        dimension=2, cells=4, steady=True, absorption=1, left="vacuum", right="vacuum",
        point_sources=[(2, (0.5, 0.5)), ("0.5 + 0.5", np.array([0.2, 0.3]))], rays=(4, 16),
        pencils=[(4, [0, 0.5])], wall_integrals={"out": 1}, accuracy=0.05, goals=["out", "mass"]))
    assert (results["integral_mean"].sel(integral="out") + results["mass"]).item() == (
        pytest.approx(7, rel=1e-5))
    assert results["wall_outgoing"].dims == ("t", "node")


def script(text, *launcher, **environment):
    return subprocess.Popen([*launcher, sys.executable, "-c", "import micromacro\n" + text],
                            env={**os.environ, "PYTHONPATH": str(BUILD / "python"), **environment},
                            text=True, stdout=subprocess.PIPE)


def outcome(text, *launcher, **environment):
    """The exit status and the output of a script, which must end by itself."""
    with script(text, *launcher, **environment) as process:
        try:
            printed = process.communicate(timeout=120)[0]
            return process.returncode, printed
        finally:
            process.terminate()


@pytest.mark.filterwarnings("ignore::micromacro.SolverWarning")
@pytest.mark.parametrize("settings", [
    dict(probes=0.3, integrals="all = 1", constants="a=2", scattering="a", sensitivities="a"),
    dict(dimension=2, cells=3, velocities=4, probes="0.3, 0.4", paths=2)])
def test_the_dataset_is_the_programs_file(program, settings):
    settings = dict(noise="fourier", highest_mode=1, realizations=20, quantiles=[0.1, 0.9],
                    **settings)
    directory = program.solve(**{**SMALL, **settings}).directory
    texts = ["run", "parameters"]
    with xarray.open_dataset(directory / "results.h5") as stored:
        xarray.testing.assert_identical(run(**settings).drop_vars(texts), stored.drop_vars(texts))


def test_nothing_is_written_unless_asked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    changes = {"time": {"output_times": np.array([0.1])}, "Ensemble": {"Method": "mean"}}
    results = micromacro.run(PARAMETERS / "paper-kinetic.prm", changes)
    assert list(tmp_path.iterdir()) == []
    assert results["mean"].sel(t=0.1, x=0.5) == pytest.approx(
        exact.paper_moments(1, 0.1)["smm_mean"][-1], abs=1e-10)
    micromacro.run(PARAMETERS / "paper-kinetic.prm", changes, output="out")
    assert (tmp_path / "out" / "run.json").exists()


@pytest.mark.parametrize("common, key, text, function", [
    (dict(kernel="expression"), "kernel_function", "1 + v*w", lambda w, v: 1 + v * w),
    (dict(kernel="expression"), "kernel_function", "1 + x*v*w", lambda x, v, w: 1 + x * v * w),
    (dict(kernel="henyey-greenstein"), "anisotropy", "x/2", lambda x: x / 2),
    (dict(constants={"a": 3}), "scattering", "a + x", lambda x, a, b=1: a + b * x),
    ({}, "source", "t*x", lambda x, t=0: np.float64(t * x)),
    ({}, "source", "abs(t - 0.033) < 0.001", lambda t: abs(t - 0.033) < 0.001),
    ({}, "grading", "(s + s^2)/2", lambda s: (s + s * s) / 2),
    ({}, "source", "t*x", np.vectorize(lambda t, x: t * x)),
    ({}, "source", "2*t", lambda t, /: 2 * t),
    ({}, "source", "cos(x)", np.cos),
    ({}, "scattering", "1.5 + 2*x", lambda x, k=1.5, s=2: k + s * x),
    ({}, "scattering", "2 + x", lambda x: np.array([2 + x])),
    (dict(left="vacuum", right="vacuum"), "left_beam", "exp(t)", math.exp),
    (dict(kernel="henyey-greenstein"), "anisotropy", "tanh(x)", np.tanh),
    (dict(noise="fourier", highest_mode=1), "spectrum", "1/(k + 2)", lambda k=7: 1 / (k + 2)),
    (dict(dimension=2, cells=8, velocities=4), "source", "sqrt(x^2 + y^2)", np.hypot),
    (dict(noise="modes"), "modes", "1; cos(2*pi*x)", [1, lambda x: np.cos(2 * np.pi * x)]),
    (dict(noise="fourier", highest_mode=1), "spectrum", "1/(k + 2)", lambda k: 1 / (k + 2)),
    (dict(noise="covariance", method="moments"), "covariance", "1 + cos(2*pi*(x - y))",
     lambda x, y: 1 + np.cos(2 * np.pi * (x - y))),
    (dict(dimension=2, cells=3, velocities=4), "source", "y + vx", lambda y, vx: y + vx)])
@pytest.mark.filterwarnings("ignore::micromacro.SolverWarning")
def test_a_function_equals_its_expression(common, key, text, function):
    ours, theirs = run(**common, **{key: function}), run(**common, **{key: text})
    assert exact.distance(ours["mean"], theirs["mean"]) < 1e-12
    assert exact.distance(ours["mean"], run()["mean"].isel(x=0).values[:, None]) > 1e-3


def test_tables_may_be_arrays_or_frames(program):
    columns = {"thickness": np.array([0.25, 0.75]), "name": ["a, b", "c"], "sigma": [1, 20.5]}
    common = dict(scattering="sigma", left="vacuum", right="vacuum", initial=1)
    expected = run(**common, tables=program.write("a.csv", "thickness,sigma\n0.25,1\n0.75,20.5\n"))
    frame = pandas.DataFrame(columns)
    for table in (columns, frame, [frame.set_index("thickness")], frame.to_records(index=False)):
        assert np.array_equal(run(**common, tables=table)["mean"], expected["mean"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["#304 steel", "% lead", "#304", "304 #2", "// x"])
def test_no_row_of_a_dictionary_is_a_comment(name):
    table = {"name": ["1", name, "3"], "thickness": [1, 1, 1], "sa": [0.01, 5, 0.01]}
    assert run(tables=table, absorption="sa", cells=9, initial=1, left="vacuum",
               right="vacuum")["x"][-1] == 3


@pytest.mark.parametrize("settings, words", [
    (dict(epsilon=-1), "Model/Epsilon"), ({"Model/Epsilom": 1}, "did you mean"),
    (dict(source=lambda q: q), "'q' is unknown"), (dict(source=np.hypot), "named after"),
    (dict(left="inflow", right="vacuum", left_inflow=np.cos), r"named after .*here: v, t"),
    (dict(scattering=np.ones(8)), "give it as a table"),
    (dict(source=lambda x: [x, x]), "not a real number"),
    (dict(source=lambda x: None), "not a real number"), (dict(source=1j), "Model/Source"),
    (dict(source=lambda x: np.nan), "not finite"), (dict(tables=np.ones((2, 2))), "have names")])
def test_bad_input_is_an_exception(settings, words):
    with pytest.raises(micromacro.InputError, match=words):
        run(**settings)


@pytest.mark.slow
def test_a_missed_tolerance_is_an_exception_with_the_results():
    with pytest.raises(micromacro.RunError, match="Tolerance") as caught:
        micromacro.run(paths(accuracy=1e-6, scattering=0, initial="abs(x - 0.5) < 0.01"))
    assert caught.value.results["mass"][-1] == pytest.approx(0.02)


def test_warnings_point_at_the_caller():
    with pytest.warns(micromacro.SolverWarning, match="Mesh/Cells") as caught:
        run(cells=3, degree=1, check=True)
    assert caught[0].filename == __file__


def test_threads_meet_python_functions_and_their_exceptions():
    def source(x, t):
        if threading.current_thread() is not caller and failing:
            raise ZeroDivisionError
        return x * t

    caller, failing = threading.current_thread(), False
    settings = paths(**SMALL, noise="brownian", source=source, realizations=200)
    alone = micromacro.run(settings, threads=1)["mean"]
    with ThreadPoolExecutor(3) as pool:
        for other in pool.map(lambda n: micromacro.run(settings, threads=n), [2, 3, 2]):
            assert np.array_equal(other["mean"], alone)
        failing = True
        with pytest.raises(ZeroDivisionError):
            pool.submit(micromacro.run, settings, threads=2).result()
    with pytest.raises(micromacro.RunError, match="cannot call the solver"):
        run(source=lambda x: run())


@pytest.mark.slow
def test_ctrl_c_stops_a_run_while_other_threads_go_on():
    with script("import signal, threading\n"
                "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
                "threading.Timer(0.5, lambda: print('running', flush=True)).start()\n"
                "try:\n"
                "    micromacro.run({'Noise/Model': 'fourier', 'Ensemble/Realizations': 10**9})\n"
                "except KeyboardInterrupt:\n"
                "    print(float(micromacro.run({})['mass'][-1].round(6)))") as process:
        try:
            assert process.stdout.readline() == "running\n"
            time.sleep(3)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "1.0\n" and process.returncode == 0
        finally:
            process.kill()


def test_a_setter_that_was_interrupted_keeps_its_function():
    def absorption(x):
        return 2.0

    class Session:
        def set(self, given):
            session.set(given)
            raise KeyboardInterrupt

    solver = micromacro.Solver(paths(**SMALL, initial=1))
    session, solver._session = solver._session, Session()
    alive = weakref.ref(absorption)
    with pytest.raises(KeyboardInterrupt):
        solver.set_absorption(absorption)
    solver._session = session
    del absorption
    gc.collect()
    assert alive() is not None
    solver.set_scattering(3)
    solver.advance_to(0.1)
    assert solver.fields()["mass"] == pytest.approx(np.exp(-0.2), rel=1e-3)


@pytest.mark.parametrize("start, failure", [("", "1 / 0"), ("", "sys.exit(3)"),
                                            ("from mpi4py import MPI", "1 / 0")])
@pytest.mark.slow
def test_a_failure_on_one_rank_ends_the_job(start, failure):
    status, printed = outcome(f"import os, sys\n{start}\n"
                              f"micromacro.run({paths(**SMALL)})\n"
                              f"if os.environ['OMPI_COMM_WORLD_RANK'] == '0': {failure}\n"
                              f"micromacro.run({paths(**SMALL)})\n"
                              "print('went on')", *MPIRUN, "2")
    assert status != 0 and printed == ""


@pytest.mark.parametrize("callback", ["started.set()", "(started.set(), time.sleep(0.01))",
                                      "(started.set(), time.sleep(1000))"])
def test_a_script_may_end_while_daemon_threads_solve(callback):
    endless = paths(**SMALL, noise="brownian", realizations=10**9)
    assert outcome("import threading, time\n"
                   "started = threading.Event()\n"
                   "for _ in range(2):\n"
                   f"    threading.Thread(daemon=True, target=lambda: micromacro.run({endless},\n"
                   f"                     progress=lambda fraction: {callback})).start()\n"
                   "started.wait()\n"
                   "print('ends')") == (0, "ends\n")


@pytest.mark.parametrize("level", ["single", "funneled"])
def test_the_thread_level_of_mpi_is_respected(level):
    status, printed = outcome(
        f"import json, mpi4py\nmpi4py.rc.thread_level = '{level}'\nfrom mpi4py import MPI\n"
        "from concurrent.futures import ThreadPoolExecutor\n"
        f"settings = {paths(**SMALL, noise='brownian', realizations=200)}\n"
        "print(json.loads(micromacro.run(settings, threads=2)['run'].item())['threads'])\n"
        "print(ThreadPoolExecutor().submit(micromacro.run, settings).exception())")
    assert status == 0 and printed.startswith("1\n" if level == "single" else "2\n")
    assert "main thread only" in printed


@pytest.mark.slow
def test_a_threaded_blas_has_one_thread_during_a_run():
    assert outcome("import ctypes\n"
                   "count, seen = ctypes.CDLL(None).openblas_get_num_threads, set()\n"
                   f"micromacro.run({paths(**SMALL, noise='brownian')},\n"
                   "               progress=lambda _: seen.add(count()))\n"
                   "print(seen, count())",
                   LD_PRELOAD=str(BUILD / "tests" / "libthreaded_blas.so")) == (0, "{1} 4\n")


def test_the_source_archive_has_the_metadata_that_pypi_needs(tmp_path):
    name = runpy.run_path(ROOT / "source/python/wheel_backend.py")["build_sdist"](tmp_path)
    with tarfile.open(tmp_path / name) as archive:
        metadata = archive.extractfile(name.replace(".tar.gz", "/PKG-INFO")).read()
    assert metadata.startswith(b"Metadata-Version: 2.2\n")


def test_progress_is_reported():
    seen = []
    micromacro.run(paths(**SMALL, noise="brownian", realizations=5000), progress=seen.append)
    assert seen == sorted(seen) and len(seen) > 3 and seen[-1] > 0.99


@pytest.mark.slow
def test_ranks_share_a_run_or_take_their_own():
    settings = paths(**SMALL, noise="brownian", realizations=64)
    with script("import json\nfrom mpi4py import MPI\n"
                f"both = micromacro.run({settings})\n"
                f"own = micromacro.run({settings}, {{'Ensemble/Seed': 1 + MPI.COMM_WORLD.rank}},"
                "                     comm=MPI.COMM_SELF)\n"
                "means = MPI.COMM_WORLD.gather([r['mean'].values[-1, 2] for r in (both, own)])\n"
                "ranks = json.loads(both['run'].item())['ranks']\n"
                "if means: print(*means[0], *means[1], ranks)",
                *MPIRUN, "2") as process:
        *same, other, ranks = map(float, process.communicate(timeout=120)[0].split())
    assert same == [micromacro.run(settings)["mean"].values[-1, 2]] * 3
    assert other != same[0] and ranks == 2


@pytest.mark.slow
def test_ranks_that_share_a_mesh_all_get_the_whole_field():
    settings = paths(**SMALL, dimension=2, velocities=2, solver_tolerance=1e-11)
    with script("from mpi4py import MPI\n"
                f"run = micromacro.run({settings}, {{'Model/Source': lambda x, y, t: x * y * t}})\n"
                "if MPI.COMM_WORLD.rank == 1: print(*run['mean'].values[-1])",
                *MPIRUN, "2") as process:
        shared = np.array(process.communicate(timeout=120)[0].split(), float)
    alone = micromacro.run(settings, {"Model/Source": "x*y*t"})
    assert exact.distance(shared, alone["mean"].values[-1]) < 1e-8


@pytest.mark.slow
def test_many_runs_do_not_grow_in_memory():
    def resident_after(count):
        for _ in range(count):
            run(cells=4, source=lambda t: t, step=0.1)
        with open("/proc/self/statm") as sizes:
            return int(sizes.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")

    assert -resident_after(100) + resident_after(1000) < 2e6


@pytest.mark.parametrize("settings", [{}, dict(dimension=2, cells=3, velocities=4)])
def test_a_solver_follows_the_first_path_and_a_changing_source(settings):
    settings = {**SMALL, **settings, "noise": "brownian", "initial": 1}
    solver = micromacro.Solver(paths(**settings))
    solver.advance_to(0.1)
    assert solver.time == 0.1
    assert exact.distance(solver.fields()["density"],
                          run(**settings, realizations=1)["mean"][-1]) < 1e-7
    solver.restart()
    solver.step(0.04, [1.5])
    assert solver.fields()["mass"] == pytest.approx(np.exp(0.3), rel=1e-5)

    solver = micromacro.Solver(paths(**{**settings, "noise": "none"}))
    solver.set_source(lambda t: 2 * t)
    solver.advance_to(0.5)
    assert solver.fields()["mass"] == pytest.approx(1.25)
    with pytest.raises(micromacro.InputError, match="Model/Scattering"):
        solver.set_scattering(-1)


def test_plot_gives_the_figure():
    curves = micromacro.plot(run(noise="brownian", quantiles=[0.05, 0.95]), labels=["mine"])
    assert {" mine", "quantiles at 5, 95 %"} <= {
        text.get_text() for text in curves.legends[0].get_texts()}
    cube = run(dimension=3, cells=2, velocities=2, epsilon=0, scattering=1e9, initial="1 + x + 2*z",
               **dict.fromkeys(["left", "right", "back", "front"], "reflecting"))
    axes = micromacro.plot(cube, slices=["z=0.3"], mesh=True).axes[0]
    assert axes.get_title() == "mean, t = 0.1, z = 0.3"
    assert axes.collections[0].get_clim() == pytest.approx((1.6, 2.6))


def test_a_steady_slab_is_titled_steady():
    steady = run(steady=True, step="auto", source=1, left="vacuum", right="vacuum")
    assert micromacro.plot(steady).axes[0].get_title() == "steady"


def run_notebook(name):
    names = {}
    for cell in json.loads((ROOT / "doc/examples" / name).read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    return names


@pytest.mark.slow
def test_the_notebook_of_tomography_finds_the_absorber():
    names = run_notebook("tomography.ipynb")
    assert np.hypot(*(names["centre"] - names["hidden_centre"])) < 0.08
    assert names["amount"] == pytest.approx(names["hidden_amount"], rel=0.25)


def test_a_solver_gives_the_gradients_of_its_present_coefficients():
    solver = micromacro.Solver(paths(cells=4, steady="true", source=3, absorption=1,
                                     gradients="mass"))
    solver.advance_to(np.inf)
    solver.set_absorption(2)
    found = solver.gradients().sel(quantity="mass")
    assert float(found.mass) == float(found.quantity_value) == pytest.approx(1.5)
    assert float(found.node_masses @ found.gradient_absorption) == pytest.approx(-0.75)
    with pytest.raises(micromacro.InputError, match="Output/Gradients"):
        solver.gradients("k")


def test_the_notebook_runs():
    names = run_notebook("study.ipynb")
    assert names["difference"] < 1e-12 and names["fit"].x == pytest.approx([2, 0.5], abs=1e-6)


def test_a_library_comes_from_arrays_and_its_materials_can_change():
    medium = random_medium(1, 3, 1, k=1.1, n_families=2)
    common = paths(**SMALL, library={"fuel": medium.arrays(), "rod": {
        "total": [0, 0, 0.2], "velocity": medium.velocity}}, materials={"fuel": 1, "rod": 0})
    mode = micromacro.run(common, paths(eigenvalue="k", step="auto"))
    assert float(mode.k) == pytest.approx(1.1) and mode["mean"].dims[:2] == ("t", "group")
    solver = micromacro.Solver(common, paths(start="critical"))
    solver.set_materials({"fuel": 1, "rod": lambda x: 0.5})
    solver.set_source(lambda group: 0)
    solver.advance_to(1)
    start = np.append(medium.fundamental_mode(), medium.beta / medium.decay) / 1.1
    medium.total[2] += 0.1
    assert solver.fields().density[:, 0].values == pytest.approx(
        evolved(medium.kinetics(1 / 1.1), start, 1)[:3], rel=1e-5)
    with pytest.raises(micromacro.InputError, match="only the factors"):
        solver.set_materials({"fuel": 1})


@pytest.mark.parametrize("arrays, cause", [
    ({"total": [1, 2], "scatter": [1, 2]}, "'scatter' has the shape"), ({"chi": [1]}, "'total'"),
    ({"total": [1], "beta": [0.1]}, "'lambda'"), ({"total": "one"}, "real numbers")])
def test_bad_arrays_of_a_library_are_named(arrays, cause):
    with pytest.raises(micromacro.InputError, match="material 'm'.*" + cause):
        run(library={"m": arrays})


def test_plots_show_a_group_a_spectrum_a_tally_and_an_integral():
    medium = random_medium(2, 2, k=0.5)
    results = run(library={"m": medium.arrays()}, initial=lambda group: group, tally="total",
                  integrals={"power": "nu_fission"}, noise="brownian", realizations=40,
                  times=[0.1, 0.2])

    def axes(**choice):
        return micromacro.plot(results, **choice).axes[0]

    mean = results["mean"].values
    assert axes(group=2).lines[0].get_ydata() == pytest.approx(mean[1, 1])
    assert axes().lines[0].get_ydata() == pytest.approx(mean[1].sum(0))
    assert axes(spectrum=True).patches[0].get_data()[0] == pytest.approx(mean[-1, :, 0])
    assert axes(tally=True).patches[0].get_data()[0] == pytest.approx(
        np.full(10, medium.total @ mean[-1, :, 0] / 10))
    power = axes(integral="power")
    assert power.lines[0].get_ydata() == pytest.approx(mean[:, :, 0] @ medium.nu_fission)
    assert len(power.collections) == 1
    for choice in (dict(group=3), dict(integral="heat"), dict(tally=True, spectrum=True)):
        with pytest.raises(micromacro.InputError):
            axes(**choice)
