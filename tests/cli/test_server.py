"""The program stays alive between calls from Python, and each call still stands alone."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import eym as package
from eym.server import POOL
from harness import EYM, ROOT, execute

IN_PYTHON = {"EYM": str(EYM), "PYTHONPATH": str(ROOT / "python")}


@pytest.fixture(autouse=True)
def program(monkeypatch):
    monkeypatch.setenv("EYM", str(EYM))


def mass(radius):
    return package.run(solution="black_hole", nodes=0, horizon_radius=radius).summary["mass"]


def test_nothing_carries_over():
    with pytest.warns(package.EymWarning, match="not used"):
        first = package.run(solution="black_hole", nodes=2, spectrum="even", ts_dt=1)
    server = POOL.idle[-1]
    with pytest.raises(package.EymError):
        package.run(solution="none")
    second = package.run(solution="black_hole")
    assert POOL.idle[-1] is server
    assert (first.summary["options"]["-eym_nodes"], second.summary["options"]["-eym_nodes"]) == (2, 1)
    assert ("spectrum" in second.summary, set(second.tables)) == (False, {"profile"})


def test_a_call_sees_the_folder_the_environment_and_the_mask(tmp_path, monkeypatch):
    mass(1)
    (tmp_path / "two.opts").write_text("-eym_nodes 2")
    monkeypatch.chdir(tmp_path)
    assert package.run(solution="soliton", options_file="two.opts").summary["options"]["-eym_nodes"] == 2
    monkeypatch.setenv("PETSC_OPTIONS", "-eym_nodes 3")
    assert package.run(solution="soliton").summary["options"]["-eym_nodes"] == 3
    before = os.umask(0o077)
    run = package.run(solution="soliton")
    os.umask(before)
    assert (run.folder / "summary.json").stat().st_mode & 0o777 == 0o600


def test_threads_and_forks():
    assert mass(2) == 1
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(mass, range(1, 10))) == [radius / 2 for radius in range(1, 10)]
    with multiprocessing.get_context("fork").Pool(2) as children:
        assert children.map(mass, [1, 3, 5]) == [0.5, 1.5, 2.5]
    assert mass(4) == 2


@pytest.mark.parametrize(
    ("number", "setting"),
    [
        (signal.SIGKILL, "UNUSED=0"),
        (signal.SIGSEGV, "PMIX_MCA_gds=hash"),
        (signal.SIGSEGV, "OMPI_MCA_ess_singleton_isolated=0"),
    ],
)
def test_a_crash_ends_only_its_call(tmp_path, monkeypatch, number, setting):
    monkeypatch.setenv(*setting.split("="))
    mass(1)
    server = POOL.idle[-1]

    def strike():
        while not (tmp_path / "checkpoint.bin").exists():
            time.sleep(0.01)
        os.kill(server.pid, number)

    threading.Thread(target=strike, daemon=True).start()
    with pytest.raises(package.EymError):
        package.run(da_grid_x=50001, checkpoint_interval=5, output=tmp_path)
    assert mass(3) == 1.5
    server.process.kill()
    assert mass(5) == 2.5


@pytest.mark.parametrize("ending", ["pass", "os.kill(os.getpid(), 9)"])
def test_no_server_outlives_python(ending):
    script = (
        f"import eym, os; eym.run(method='shoot'); print(eym.server.POOL.idle[0].process.pid, flush=True); {ending}"
    )
    status = Path("/proc", execute([sys.executable, "-c", script], environment=IN_PYTHON).stdout.strip(), "stat")
    assert status.parent.name.isdecimal()
    deadline = time.monotonic() + 20
    while (text := execute(["cat", str(status)]).stdout) and ") Z " not in text:
        assert time.monotonic() < deadline
        time.sleep(0.05)


def in_python(script, **environment):
    run = execute(
        [sys.executable, "-W", "error::ResourceWarning", "-c", script], environment=IN_PYTHON | environment, timeout=120
    )
    assert (run.code, run.stderr) == (0, "")
    return run.stdout


def test_files_of_an_earlier_run_are_not_returned(tmp_path):
    package.run(method="shoot", output=tmp_path)
    with pytest.raises(package.EymError, match="without writing a result"):
        package.run("-version", output=tmp_path)


@pytest.mark.parametrize("ranks", [1, 2])
def test_failures_show_where_sigchld_is_ignored(ranks):
    script = f"""
import eym, signal
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
for options in dict(solution="none"), dict(solution="soliton", lambda_=-0.3, w_infinity=1.05), dict(method="shoot"):
    try:
        print(eym.run(ranks={ranks}, **options).status)
    except eym.EymError as error:
        print(error.code)
"""
    assert in_python(script).split() == ["1", "2", "steady"]


def test_a_forked_child_leaves_the_results_alone():
    script = """
import eym, os, sys
result = eym.run(method="shoot")
if not os.fork():
    sys.exit()
os.wait()
print((result.folder / "summary.json").exists(), result.folder)
"""
    exists, folder = in_python(script).split()
    assert (exists, Path(folder).parent.exists()) == ("True", False)


@pytest.mark.parametrize("first", ["", "import eym"])
def test_under_gevent(first):
    pytest.importorskip("gevent")
    script = f"""{first}
import gevent, gevent.monkey
gevent.monkey.patch_all(ssl=False)
import eym
calls = [gevent.spawn(eym.run, solution="black_hole", nodes=0, horizon_radius=r, ranks=1 + r // 3) for r in (1, 2, 3)]
print([call.get().summary["mass"] for call in calls])
"""
    assert in_python(script) == "[0.5, 1.0, 1.5]\n"


def test_a_call_can_be_stopped_after_one_that_blocked_signals(tmp_path):
    script = f"""
import eym, os, signal, threading, time, warnings
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
eym.run(method="shoot")
signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGUSR1])
server = eym.server.POOL.idle[0]
def stop():
    while not os.path.exists("{tmp_path}/checkpoint.bin"):
        time.sleep(0.01)
    server.send_signal(signal.SIGUSR1)
threading.Thread(target=stop).start()
warnings.simplefilter("ignore", eym.EymWarning)
print(eym.run(da_grid_x=50001, checkpoint_interval=5, output="{tmp_path}").status)
"""
    assert in_python(script) == "stopped\n"


def test_a_deleted_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tmp_path.rmdir()
    with pytest.raises(package.EymError, match="working folder has been deleted"):
        package.run(method="shoot", output="here")
