"""The Python package, and the example that uses it."""

import copy
import gc
import pickle
import shutil
import signal
import subprocess
import sys
import tarfile
import time

import numpy as np
import pytest
from matplotlib.image import imread

import eym as package
from harness import BUILD, ENVIRONMENT, EYM, ROOT, execute


@pytest.fixture(autouse=True)
def program(monkeypatch):
    for name, value in {**ENVIRONMENT, "EYM": str(EYM)}.items():
        monkeypatch.setenv(name, value)


def test_a_run_and_its_folder_give_the_same(reference, tmp_path):
    result = package.run(solution="soliton", nodes=2, spectrum=["even", "odd"], ranks=2, output=tmp_path / "a b")
    assert result.summary["mass"] == pytest.approx(reference["solitons"]["cases"][1]["mass"], abs=1e-9)
    assert np.count_nonzero(np.diff(np.sign(result.profile["W"]))) == 2
    assert (package.load(str(tmp_path / "a b")).profile == result.profile).all()
    assert "stability.even unstable" in " ".join(repr(result).split())
    assert result._repr_html_().startswith("<table><caption>eym run: steady")
    assert result.plot()._repr_png_().startswith(b"\x89PNG")


def test_a_sweep_has_a_table_and_cases_until_it_is_dropped():
    sweep = package.run(
        solution="black_hole",
        spectrum="ringdown",
        sweep="horizon_radius",
        sweep_values=np.array([0.5, 1.0]),
        da_grid_x=51,
    )
    assert list(sweep.table["r_horizon"]) == [case.profile["r"][0] for case in sweep.cases] == pytest.approx([0.5, 1])
    assert "2 steady" in repr(sweep)
    assert any(axes.get_title().startswith("Ring-down") and len(axes.lines) > 4 for axes in sweep.plot().axes)
    folder = sweep.folder
    del sweep
    gc.collect()
    assert not folder.exists()


def test_errors_carry_the_programs_message(monkeypatch):
    with pytest.raises(package.EymError, match="-eym_nodes 9") as caught:
        package.run(solution="soliton", nodes=9)
    assert (caught.value.code, caught.value.result) == (1, None)
    with pytest.raises(package.EymError, match="failed") as caught:
        package.run(cfl=5, da_grid_x=201)
    assert (caught.value.code, caught.value.result.status) == (2, "failed")
    with pytest.raises(package.EymError, match="eym_solutoin"):
        package.run(solutoin="soliton")
    monkeypatch.setenv("EYM", "nowhere")
    with pytest.raises(package.EymError, match="EYM is nowhere"):
        package.run()


def test_what_did_not_finish_comes_with_a_warning():
    with pytest.warns(package.EymWarning, match="stopped before its end"):
        assert package.run(da_grid_x=65, ts_max_steps=3).status == "stopped"
    with pytest.warns(package.EymWarning, match="no regular solution"):
        sweep = package.run(solution="soliton", lambda_=-3, sweep="b", sweep_values=[0.1, 3])
    assert list(np.isnan(sweep.table["mass"])) == [False, True]
    assert [case.status for case in sweep.cases] == ["steady", "failed"]


def test_the_example(reference, tmp_path):
    words = [sys.executable, str(ROOT / "examples/soliton_collapse.py")]
    run = execute(words, cwd=tmp_path, environment={"EYM": str(EYM), "PYTHONPATH": str(ROOT / "python")})
    assert (run.code, run.stderr) == (0, "")
    assert f"collapsed to a black hole of mass {reference['final_states']['soliton']['final_mass']:.4f}" in run.stdout
    assert imread(tmp_path / "soliton_collapse.png").std() > 0.05


def test_the_package_has_the_programs_version():
    assert execute([str(EYM), "-version"]).stdout.split()[1] == package.__version__


HOLES = {"solution": "black_hole", "da_grid_x": 21, "sweep": "horizon_radius"}
IN_PYTHON = {"EYM": str(EYM), "PYTHONPATH": str(ROOT / "python")}


def radii(sweep):
    return [case.summary["r_horizon"] for case in sweep.cases]


def test_a_sweep_keeps_its_own_cases(tmp_path):
    first, second = (package.run(**HOLES, sweep_values=values, output=tmp_path) for values in ([1, 2], [3, 4]))
    assert execute([str(EYM), "-eym_method", "shoot", "-eym_sweep", "eym_xmax", "-eym_sweep_values", "4,5",
                    "-eym_output", str(tmp_path)]).code == 0  # fmt: skip
    assert radii(first) == [1, 2]
    with pytest.raises(FileNotFoundError, match="written anew"):
        radii(second)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))])
def test_a_copy_outlives_the_temporary_folder(duplicate):
    sweep = duplicate(package.run(**HOLES, sweep_values=[1, 2]))
    gc.collect()
    assert (radii(sweep), len(sweep.cases[1].profile)) == ([1, 2], 21)
    assert np.array_equal(sweep.plot().axes[0].lines[0].get_xydata(), np.c_[[1, 2], sweep.table["mass"]])


def test_ordinary_values(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    shot = package.run(solution="soliton", nodes=np.float64(2), xmax=np.array(9.5), convergence=False, output="~/shot")
    assert (shot.summary["options"]["-eym_nodes"], shot.summary["options"]["-eym_xmax"]) == (2, 9.5)
    with pytest.warns(package.EymWarning, match="stopped before"):
        pulse = {"ts_monitor": False, "ranks": 1.0, "method": "evolve"}
        first = package.run(initial="~/shot/profile.csv", ts_max_steps=2, **pulse)
        assert package.run(restart=first, ts_max_steps=4.0).summary["steps"] == 4
    sweep = package.run(**HOLES, sweep_values=[1, 2])
    assert radii(package.run(restart=sweep)) == [1, 2]


@pytest.mark.parametrize("count", [300, pytest.param(10000, marks=pytest.mark.exhaustive)])
def test_many_values(count):
    values = np.linspace(1, 2, count)
    sweep = package.run(**HOLES, nodes=0, sweep_values=values, sweep_keep="summary")
    assert list(sweep.table["eym_horizon_radius"]) == list(values)
    assert len(package.run(restart=sweep).rows) == count


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL, signal.SIGINT, signal.SIGALRM])
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.everyday("1-9", "2-15", "1-14")
def test_the_solver_ends_with_python(tmp_path, number, ranks):
    """The alarm stands for any exception. This march would take many minutes."""
    script = "import eym, signal; signal.signal(signal.SIGALRM, lambda *_: 1 / 0)\n"
    script += (
        f"eym.run(da_grid_x=50001, checkpoint_interval=50, ts_monitor=True, verbose=True, ranks={ranks}, output='.')"
    )
    silent = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=tmp_path, env=ENVIRONMENT | IN_PYTHON, **silent
    ) as python:
        wait_until((tmp_path / "checkpoint.bin").exists)
        python.send_signal(number)
        python.wait(60)
    wait_until(lambda: not (tmp_path / ".eym-lock").exists())
    assert package.load(tmp_path).summary["reason"] == "a signal asked the run to stop"


@pytest.mark.parametrize("imports", ["", "from mpi4py import MPI"])
@pytest.mark.parametrize("is_launched", [False, True])
@pytest.mark.everyday("False-from", "True-")
def test_each_call_is_a_job_of_its_own(imports, is_launched, on_mpich):
    if imports and (on_mpich or execute([sys.executable, "-c", "import mpi4py"]).code):
        pytest.skip("needs an mpi4py on this MPI")
    script = f"{imports}\nimport eym\nprint(str([eym.run(method='shoot', ranks=n).summary['ranks'] for n in (1, 2)]))"
    launcher = [str(BUILD / "mpiexec"), "-n", "2"] * is_launched
    result = execute([*launcher, sys.executable, "-c", script], environment=IN_PYTHON, timeout=120)
    assert (result.code, result.stdout.count("[1, 2]")) == (0, 1 + is_launched), result.stderr


def pip_install(tmp_path, source, environment):
    """It uses the system's NumPy, Matplotlib and setuptools, and so needs no network."""
    if source != "tarball" and not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    origin = f"git+{ROOT.as_uri()}"
    if source == "checkout":
        subprocess.run(["git", "clone", "--quiet", ROOT, origin := tmp_path / "clone"], check=True)
    elif source == "tarball":
        origin = tmp_path / "eym.tar.gz"
        subprocess.run(["make", "-s", "-C", ROOT, "dist", f"TARBALL={origin}"], check=True)
        assert tarfile.is_tarfile(origin)
    subprocess.run([sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "venv"], check=True)
    pip = [
        str(tmp_path / "venv/bin/pip"),
        "install",
        "--no-build-isolation",
        "--no-index",
        "--no-cache-dir",
        str(origin),
    ]
    installed = execute(pip, cwd=tmp_path, environment={"PYTHONPATH": "", "CFLAGS": "-g0 -O0", **environment})
    assert installed.code == 0, installed.stderr
    shutil.rmtree(tmp_path / "clone", ignore_errors=True)

    def call(name, *words, **more):
        clean = {"PYTHONPATH": "", "EYM": "", **more}
        return execute([str(tmp_path / "venv/bin" / name), *words], cwd=tmp_path, environment=clean)

    return call


@pytest.mark.exhaustive
@pytest.mark.parametrize("source", ["checkout", "tarball", "url"])
def test_pip_installs_the_package_and_the_program(tmp_path, source):
    call = pip_install(tmp_path, source, {})
    assert call("python", "-c", "import eym; eym.run(solution='soliton', ranks=2, output='out')").stderr == ""
    assert call("eym-plot", "out").stdout == "out/eym-plot.png\n"
    assert call("eym", "-version").stdout.split()[1] == package.__version__
    assert "EYM is nowhere" in call("python", "-c", "import eym; eym.run()", EYM="nowhere").stderr
    assert list(tmp_path.glob("venv/lib/*/site-packages/eym/py.typed"))


def test_the_program_is_found_after_an_install_with_target(tmp_path):
    """The folder is laid out as pip leaves it, and another eym lies where its record points."""
    target = tmp_path / "a/b/target"
    shutil.copytree(ROOT / "python/eym", target / "eym")
    for program in (target / "bin/eym", tmp_path / "a/bin/eym"):
        program.parent.mkdir()
        program.touch(0o755)
    (target / "eym-1.dist-info").mkdir()
    (target / "eym-1.dist-info/METADATA").write_text("Name: eym\nVersion: 1\n")
    (target / "eym-1.dist-info/RECORD").write_text("../../bin/eym,,\n")
    script = "from eym.program import find_program; print(find_program())"
    found = execute([sys.executable, "-c", script], cwd=tmp_path, environment={"PYTHONPATH": str(target), "EYM": ""})
    assert found.stdout == f"{target}/bin/eym\n"


@pytest.mark.exhaustive
def test_without_petsc_pip_installs_the_package_alone(tmp_path):
    call = pip_install(tmp_path, "tarball", {"MAKEFLAGS": "", "MPI": "", "PETSC_DIR": str(tmp_path)})
    assert "apt-get install" in call("python", "-c", "import eym; eym.run()").stderr
    assert call("python", "-c", "import eym; eym.run(solution='soliton')", EYM=str(EYM)).stderr == ""
