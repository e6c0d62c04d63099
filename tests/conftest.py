import itertools
import json
import os
import re
import signal
import threading

import pytest

import harness

# Tests run side by side on one machine, so Open MPI need not probe networks, spin, or wait before it ends a failed job.
harness.ENVIRONMENT |= {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
}
# Nor need it look for graphics cards and other devices, which takes a sixth of a short run.
harness.ENVIRONMENT |= {"HWLOC_PLUGINS_PATH": "", "HWLOC_COMPONENTS": "-linuxio"}


# Under nohup, or in a shell's background, the programs that the tests signal would inherit a deaf ear.
if threading.current_thread() is threading.main_thread():
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.default_int_handler)

EXHAUSTIVE = os.environ.get("EXHAUSTIVE", "") not in ("", "0")
FEW_CASES = 3


def named(cases, name):
    """The case with that id, or else the first whose id holds the name."""
    found = sorted((case for case in cases if name in case.callspec.id), key=lambda case: case.callspec.id != name)
    if not found:
        raise pytest.UsageError(f"{cases[0].originalname} has no everyday case {name!r}")
    return found[0]


def everyday(cases):
    marker = cases[0].get_closest_marker("everyday")
    if not marker and len(cases) > FEW_CASES:
        raise pytest.UsageError(f"{cases[0].originalname} has many cases, so it must name the everyday ones")
    return [named(cases, name) for name in marker.args] if marker and marker.args != (...,) else cases


def require_matches(expression, items):
    names = {keyword.lower() for item in items for keyword in item.keywords}
    for word in set(re.findall(r"[^\s()]+", expression)) - {"and", "or", "not"}:
        if not any(word.lower() in name for name in names):
            raise pytest.UsageError(f"-k {word} matches no test")


def long_ones_early(items):
    """Each core takes a stretch of tests at a time. Spread over the first half, no long one is left to run alone."""
    long = [item for item in items if item.get_closest_marker("exhaustive")]
    ordered = [item for item in items if item not in long]
    for number, item in enumerate(reversed(long)):
        ordered.insert(number * len(items) // (2 * len(long)), item)
    return ordered


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """The everyday suite leaves out the exhaustive tests, and takes the cases that each of the others names."""
    require_matches(config.option.keyword, items)
    if any("::" in argument for argument in config.args):
        return
    quick = [item for item in items if not item.get_closest_marker("exhaustive")]
    kept = {case for _, cases in itertools.groupby(quick, lambda item: item.function) for case in everyday(list(cases))}
    if EXHAUSTIVE:
        items[:] = long_ones_early(items)
    else:
        config.hook.pytest_deselected(items=[item for item in items if item not in kept])
        items[:] = [item for item in items if item in kept]


@pytest.fixture(scope="session")
def many():
    """Of two counts of cases, the one for this suite: the everyday one or the exhaustive one."""
    return lambda few, all_of_them: all_of_them if EXHAUSTIVE else few


@pytest.fixture(scope="session")
def reference():
    return json.loads((harness.ROOT / "tests/reference.json").read_text())


@pytest.fixture(scope="session")
def on_mpich():
    """MPICH's ranks spin while they wait, so with more ranks than cores each message costs a time slice."""
    return "MPICH" in harness.execute(harness.command("-version")).stdout


@pytest.fixture(scope="session", autouse=True)
def one_core_each(on_mpich):
    """Ranks that yield to another test's long run wait a time slice for each message. So where every core runs a test,
    each test keeps to its own core, and its ranks yield to each other. MPICH's ranks do not yield."""
    cores = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else []
    if not on_mpich and os.environ.get("PYTEST_XDIST_WORKER_COUNT") == str(len(cores)):
        os.sched_setaffinity(0, [cores[int(os.environ["PYTEST_XDIST_WORKER"].removeprefix("gw"))]])
        harness.ENVIRONMENT["OMPI_MCA_hwloc_base_binding_policy"] = "none"


@pytest.fixture
def eym(tmp_path):
    """Runs the program, each time into a new folder."""
    numbers = itertools.count()

    def run(*arguments, folder=None, **more):
        return harness.run(folder or tmp_path / f"run{next(numbers)}", *arguments, **more)

    return run


@pytest.fixture
def refused(eym):
    """Runs the program on bad input, and returns its one message."""

    def run(*arguments, **more):
        result = eym(*arguments, code=1, timeout=120, **more)
        messages = [line for line in result.stderr.splitlines() if line.startswith("eym:")]
        assert len(messages) == 1, result.stderr
        assert "PETSC ERROR" not in result.stderr
        assert more.get("ranks", 1) > 1 or result.stderr == messages[0] + "\n"  # a launcher adds its own
        assert "mass" not in result.stdout
        assert not (result.folder / "summary.json").exists()
        return messages[0]

    return run
