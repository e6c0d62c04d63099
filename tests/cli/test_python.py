"""The Python package, and the example that uses it."""

import gc
import subprocess
import sys
import tarfile

import numpy as np
import pytest
from matplotlib.image import imread

import eym as package
from harness import ENVIRONMENT, EYM, ROOT, execute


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
        sweep_values=np.array([1.0, 2.0]),
        da_grid_x=51,
    )
    assert list(sweep.table["r_horizon"]) == [case.profile["r"][0] for case in sweep.cases] == pytest.approx([1, 2])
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


@pytest.mark.exhaustive
@pytest.mark.parametrize("source", ["checkout", "tarball", "url"])
def test_pip_installs_it(tmp_path, source):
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
    clean = {"cwd": tmp_path, "environment": {"PYTHONPATH": "", "EYM": str(EYM)}}
    installed = execute(
        [str(tmp_path / "venv/bin/pip"), "install", "--no-build-isolation", "--no-index", str(origin)], **clean
    )
    assert installed.code == 0, installed.stderr
    script = "import eym; eym.run(solution='soliton', output='out')"
    assert execute([str(tmp_path / "venv/bin/python"), "-c", script], **clean).stderr == ""
    assert execute([str(tmp_path / "venv/bin/eym-plot"), "out"], **clean).stdout == "out/eym-plot.png\n"
    assert list(tmp_path.glob("venv/lib/*/site-packages/eym/py.typed"))
