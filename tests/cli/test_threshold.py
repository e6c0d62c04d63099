"""-eym_threshold"""

import numpy as np
import pytest

from harness import cells, interrupt

SEARCH = f"-eym_threshold 0.3,0.8 {cells(200)} -eym_core 0.3"


def test_the_reference_threshold(eym, reference):
    run = eym("-eym_threshold 0.63,0.635 -eym_threshold_tol 1e-5 -eym_core 0.3", cells(400), ranks=2)
    found = run["threshold"]
    assert found.keys() == {"low", "high"}
    assert 0 < found["high"] - found["low"] <= 1e-5
    assert list(found.values()) == pytest.approx([reference["pulse"]["threshold"]] * 2, abs=2e-5)
    trials = run.table("threshold")
    assert ((trials["amplitude"] >= found["high"]) == trials["collapsed"]).all()
    assert (run["status"], run["b_max"]) == ("dispersed", trials["b_max"][trials["amplitude"] == found["low"]][0])
    assert abs(run.table("echoes")["b"]).max() == run["b_max"]


def test_more_ranks_need_fewer_rounds(eym):
    one, three = (eym(SEARCH, "-eym_threshold_tol 0.01", ranks=ranks) for ranks in (1, 3))
    assert (one.stdout.count(" trials: "), three.stdout.count(" trials: ")) == (7, 4)
    assert three["threshold"] == one["threshold"]


def test_a_stopped_search_resumes(eym, tmp_path):
    stopped = interrupt(tmp_path / "out", SEARCH, "-eym_threshold_tol 1e-4", lines=3)
    assert (stopped.code, stopped["status"]) == (0, "stopped")
    resumed, whole = eym("-eym_restart", stopped.folder), eym(SEARCH, "-eym_threshold_tol 1e-4")
    assert 4 <= len(stopped.table("threshold")) < len(whole.table("threshold"))
    assert resumed.stdout.startswith(f"{len(stopped.table('threshold'))} trials")
    assert (resumed.table("threshold") == whole.table("threshold")).all()
    deeper = eym("-eym_threshold_tol 4e-5 -eym_restart", resumed.folder)
    assert len(deeper.table("threshold")) == len(whole.table("threshold")) + 1


def test_the_exponents(eym, reference):
    """The study goes deeper, on a finer grid."""
    run = eym("-eym_threshold 0.6318,0.6319 -eym_threshold_tol 1e-9 -eym_core 0.15 -eym_rmax 12", cells(500))
    assert run["threshold"]["gamma"] == pytest.approx(reference["critical_collapse"]["gamma"], rel=0.03)
    assert run["threshold"]["delta"] == pytest.approx(reference["critical_collapse"]["delta"], rel=0.005)
    assert np.count_nonzero(np.diff(np.sign(run.table("echoes")["b"]))) > 10


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-eym_threshold 0.1,0.2", "both ends disperse"),
        ("-eym_threshold 0.7,0.8", "both ends collapse"),
        ("-eym_threshold 0.3,5", "-eym_threshold: these data have A <= 0"),
        ("-eym_threshold 0.8,0.3", "a < b"),
        ("-eym_threshold 0.3,0.8 -eym_pulse_amplitude 0.5", "-eym_pulse_amplitude has no meaning"),
        ("-eym_threshold 0.3,0.8 -eym_solution soliton", "-eym_threshold has no meaning"),
    ],
)
def test_refusals(refused, options, cause):
    assert cause in refused(options, cells(200), "-eym_core 1" * ("soliton" not in options), ranks=2)


def test_a_trial_without_a_fate_ends_the_search(eym):
    run = eym(SEARCH, "-ts_max_time 1")
    assert (run["status"], "threshold" in run.summary) == ("stopped", False)
    assert run["reason"] == "at the amplitude 0.3, the run reached -ts_max_time"
