"""The program as a child process, which does not outlive Python, and is a job of MPI by itself."""

from __future__ import annotations

import os
import signal
import subprocess
import tempfile
from typing import IO

# A launcher joins its ranks into one job through these. MPI_Init sets some of them too, as when mpi4py is imported.
JOB_MARKS = ("OMPI_COMM_WORLD_", "PMI_", "PMIX_RANK", "SLURM_STEP_")
JOB_VARIABLES = (
    *("OMPI_COMM_WORLD_", "OMPI_APP_CTX", "OMPI_NUM_APP_CTX", "OMPI_FIRST_RANKS", "OMPI_UNIVERSE_SIZE"),
    *("OMPI_ARGV", "OMPI_COMMAND", "OMPI_FILE_LOCATION", "OMPI_WORLD_"),
    *("OMPI_MCA_ess", "OMPI_MCA_orte_", "OMPI_MCA_pmix", "OMPI_MCA_initial_wdir", "PRTE_LAUNCHED"),
    *("PMI_", "PMIX_", "HYDI_", "MPI_LOCAL", "SLURM_STEP", "SLURM_PROCID"),
)

# It waits for a line from Python. If Python ends in any way before that, it asks the program to stop.
WATCHER = 'read -r line || kill -s USR1 "$0"'

POLL_SECONDS = 0.1


def own_environment() -> dict[str, str]:
    """os.environ lacks what libraries have set since Python began, so it serves better than the process's own."""
    is_launched = any(name.startswith(JOB_MARKS) for name in os.environ)
    return {name: value for name, value in os.environ.items() if not (is_launched and name.startswith(JOB_VARIABLES))}


def show(process: subprocess.Popen[bytes], printed: IO[str]) -> None:
    while True:
        try:
            process.wait(POLL_SECONDS)
            break
        except subprocess.TimeoutExpired:
            print(printed.read(), end="", flush=True)
    print(printed.read(), end="", flush=True)


def stop(process: subprocess.Popen[bytes]) -> None:
    """The program writes its checkpoint first, unless a second interrupt comes."""
    process.send_signal(signal.SIGUSR1)
    try:
        process.wait()
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def execute(words: list[str], verbose: bool) -> tuple[int, str]:
    """Returns the exit code and the messages. The program prints to files, since a pipe would break with Python."""
    with tempfile.TemporaryFile("w+", errors="replace") as messages, tempfile.NamedTemporaryFile() as output:
        process = subprocess.Popen(
            words,
            stdin=subprocess.DEVNULL,
            stdout=output if verbose else subprocess.DEVNULL,
            stderr=messages,
            env=own_environment(),
            start_new_session=True,
        )
        watcher = None
        try:
            watch = ["/bin/sh", "-c", WATCHER, str(process.pid)]
            silent = subprocess.DEVNULL
            watcher = subprocess.Popen(
                watch, stdin=subprocess.PIPE, stdout=silent, stderr=silent, start_new_session=True
            )
            if verbose:
                with open(output.name, errors="replace") as printed:
                    show(process, printed)
            process.wait()
        except BaseException:
            stop(process)
            raise
        finally:
            if watcher:
                watcher.communicate(b"\n")
        messages.seek(0)
        return process.returncode, messages.read()
