"""The program as a child process, which does not outlive Python, and is a job of MPI by itself."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import tempfile

from eym.server import POOL, Supervisor

# A launcher joins its ranks into one job through these. MPI_Init sets some of them too, as when mpi4py is imported.
JOB_MARKS = ("OMPI_COMM_WORLD_", "PMI_", "PMIX_RANK", "SLURM_STEP_")
JOB_VARIABLES = (
    *("OMPI_COMM_WORLD_", "OMPI_APP_CTX", "OMPI_NUM_APP_CTX", "OMPI_FIRST_RANKS", "OMPI_UNIVERSE_SIZE"),
    *("OMPI_ARGV", "OMPI_COMMAND", "OMPI_FILE_LOCATION", "OMPI_WORLD_"),
    *("OMPI_MCA_ess", "OMPI_MCA_orte_", "OMPI_MCA_pmix", "OMPI_MCA_initial_wdir", "PRTE_LAUNCHED"),
    *("PMI_", "PMIX_", "HYDI_", "MPI_LOCAL", "SLURM_STEP", "SLURM_PROCID"),
)

# A supervisor for any command, which follows the files for its stdout and stderr.
SHELL_SUPERVISOR = """
output=$1 messages=$2
shift 2
exec 3<&0
"$@" </dev/null >"$output" 2>"$messages" 3<&- &
run=$!
{ read -r line <&3; kill -s USR1 "$run"; } >/dev/null &
watcher=$!
echo "$run"
wait "$run"
code=$?
kill -s KILL "$watcher"
echo "$code"
"""

POLL_SECONDS = 0.1


def own_environment() -> dict[str, str]:
    """os.environ lacks what libraries have set since Python began, so it serves better than the process's own."""
    is_launched = any(name.startswith(JOB_MARKS) for name in os.environ)
    return {name: value for name, value in os.environ.items() if not (is_launched and name.startswith(JOB_VARIABLES))}


def show(process: Supervisor, output: str) -> None:
    with open(output, errors="replace") as printed:
        while True:
            try:
                process.wait(POLL_SECONDS)
                break
            except subprocess.TimeoutExpired:
                print(printed.read(), end="", flush=True)
        print(printed.read(), end="", flush=True)


def stop(process: Supervisor) -> None:
    """The program writes its checkpoint first, unless a second interrupt comes."""
    if process.poll() is None:
        process.send_signal(signal.SIGUSR1)
    try:
        process.wait()
    finally:
        if process.poll() is None:
            os.killpg(os.getpgid(process.pid), signal.SIGKILL)


def finish(process: Supervisor, output: str) -> int:
    try:
        if output != os.devnull:
            show(process, output)
        return process.wait()
    except BaseException:
        stop(process)
        raise


def on_server(words: list[str], output: str, messages: str) -> int | None:
    """None if the program cannot serve. A script in its place may want to see every call."""
    with contextlib.suppress(PermissionError), open(words[0], "rb") as program:
        if program.read(2) == b"#!":
            return None
    with POOL.server(words[0], own_environment()) as server:
        return finish(server, output) if server.start([output, messages, *words]) else None


def as_new_process(words: list[str], output: str, messages: str) -> int:
    supervisor = Supervisor(["/bin/sh", "-c", SHELL_SUPERVISOR, "eym", output, messages, *words], own_environment())
    with contextlib.closing(supervisor):
        supervisor.pid = supervisor.answer(1)
        return finish(supervisor, output)


def execute(launcher: list[str], words: list[str], verbose: bool) -> tuple[int, str]:
    """Returns the exit code and the messages. The program prints to files, since a pipe would break with Python."""
    with tempfile.NamedTemporaryFile("w+", errors="replace") as messages, tempfile.NamedTemporaryFile() as printed:
        files = printed.name if verbose else os.devnull, messages.name
        code = None if launcher else on_server(words, *files)
        return as_new_process([*launcher, *words], *files) if code is None else code, messages.read()
