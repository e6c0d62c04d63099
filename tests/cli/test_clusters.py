"""Launchers, and file systems that lock in their own way."""

import subprocess

import pytest

from harness import BUILD, ENVIRONMENT, cells, command, execute, preload

NFS_FLOCK = """
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>
int flock(int file, int how)
{
  if (LOCKS && (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY) return syscall(SYS_flock, file, how);
  errno = LOCKS ? EBADF : ENOLCK;
  return -1;
}
"""


# The first solver, which is the coarsest grid's, gets two steps.
FEWER_STEPS = """
#define _GNU_SOURCE
#include <dlfcn.h>
typedef int Set(void *, double, double, double, long, long);
int SNESSetTolerances(void *snes, double a, double r, double s, long steps, long calls)
{
  static int count;
  return ((Set *)dlsym(RTLD_NEXT, "SNESSetTolerances"))(snes, a, r, s, count++ ? steps : 2, calls);
}
"""


@pytest.mark.parametrize("locks", [1, 0])
def test_a_second_run_does_not_kill_the_first(eym, tmp_path, locks):
    """With an flock that needs a file that is open for writing, as on NFS, and with one that never works."""
    environment, folder = preload(tmp_path, f"#define LOCKS {locks}\n{NFS_FLOCK}"), tmp_path / "out"
    words = command(cells(20000), "-ts_monitor -eym_checkpoint_interval 1 -eym_output", folder)
    with subprocess.Popen(words, stdout=subprocess.PIPE, env={**ENVIRONMENT, **environment}) as first:
        try:
            first.stdout.readline()
            second = eym(cells(100), "-eym_checkpoint_interval 10", folder=folder, environment=environment, code=locks)
            first.terminate()
            first.communicate()
        finally:
            first.kill()
    assert ("another run is writing" in second.stderr) == bool(locks)
    assert first.returncode == 0
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize(("task", "messages"), [(0, 1), (2, 0)])
def test_srun_without_pmi_is_refused(eym, task, messages):
    run = eym(environment={"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": str(task)}, code=1)
    assert run.stderr.count("4 separate copies, because srun did not connect them") == messages
    assert not run.folder.exists()


def test_a_launcher_that_talks_through_a_port(on_mpich):
    if not on_mpich:
        pytest.skip("this is MPICH's way")
    result = execute([str(BUILD / "mpiexec"), "-pmi-port", "-n", "2", *command("-eym_method shoot")], timeout=60)
    assert (result.code, result.stdout.count(" mass ")) == (0, 1)


def test_ranks_that_solved_coarse_grids_alone_go_on_from_one_clock(tmp_path):
    """The second rank is made to count other steps there, as another processor might."""
    words = command(cells(400), "-eym_method newton -eym_checkpoint_interval 7 -eym_output", tmp_path / "out")
    second = ["env", *(f"{name}={value}" for name, value in preload(tmp_path, FEWER_STEPS).items()), *words]
    result = execute([str(BUILD / "mpiexec"), "-n", "1", *words, ":", "-n", "1", *second], timeout=120)
    assert result.code == 0
    assert " steady," in result.stdout
