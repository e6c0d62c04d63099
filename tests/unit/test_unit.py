"""Runs the cmocka programs."""

import sys
from pathlib import Path

import pytest

from harness import BUILD, command, execute

pytestmark = pytest.mark.short

SERIAL = [(path.stem, 1) for path in sorted(Path(__file__).parent.glob("test_*.c"))]
PARALLEL = [(f"test_{name}", ranks) for name in ("band", "jacobian", "callbacks") for ranks in (2, 3)]
PARALLEL += [
    ("test_band", 6),
    *(pytest.param("test_band", ranks, marks=pytest.mark.exhaustive) for ranks in (4, 5, 7, 13)),
]


@pytest.mark.parametrize(("name", "ranks"), SERIAL + PARALLEL)
@pytest.mark.everyday(...)
def test_unit(name, ranks):
    result = execute(command("-trials 1" if ranks > 2 else "", ranks=ranks, program=BUILD / "tests" / name))
    assert result.code == 0, result.stdout + result.stderr
    assert "PASSED" in result.stderr


def test_a_selection_that_matches_nothing_fails():
    result = execute([sys.executable, "-m", "pytest", "--collect-only", __file__, "-k", "test_unit or no_such_test"])
    assert (result.code, "-k no_such_test matches no test" in result.stderr) == (4, True)
