"""The program, kept alive between calls. It makes a fresh copy of itself for each, as src/cli/server.c describes."""

from __future__ import annotations

import atexit
import contextlib
import os
import resource
import select
import signal
import subprocess
import threading
from collections.abc import Iterator

LIMITS = [getattr(resource, name) for name in dir(resource) if name.startswith("RLIMIT_")]
INHERITED = (b"Umask:", b"Uid:", b"Gid:", b"Cpus_allowed:")


def surroundings(program: str, environment: dict[str, str]) -> object:
    """All that a new process would take from Python. A server only serves calls that find it unchanged."""
    files = [(each.st_dev, each.st_ino) for each in (os.stat("."), os.stat(program))]
    inherited = []
    with contextlib.suppress(OSError), open("/proc/thread-self/status", "rb") as status:
        inherited = [line for line in status if line.startswith(INHERITED)]
    limits = [resource.getrlimit(limit) for limit in LIMITS], os.getpriority(os.PRIO_PROCESS, 0)
    return program, os.stat(program).st_mtime_ns, files, environment, inherited, limits


class Supervisor:
    """A process that starts a run, and answers with two lines: the run's process number, and then its exit code. Python
    could not tell that code itself if it ignores SIGCHLD. When its input ends, as with Python, the run is stopped."""

    def __init__(self, words: list[str], environment: dict[str, str]) -> None:
        self.answers, self.pid = b"", 0
        (its_input, self.requests), (self.replies, its_output) = os.pipe(), os.pipe()
        try:
            self.process = subprocess.Popen(
                words,
                stdin=its_input,
                stdout=its_output,
                stderr=subprocess.DEVNULL,
                env=environment,
                start_new_session=True,
            )
        except BaseException:
            self.hang_up()
            raise
        finally:
            os.close(its_input)
            os.close(its_output)

    def answer(self, count: int, timeout: float | None = None) -> int:
        """The last of so many lines since the request."""
        while self.answers.count(b"\n") < count:
            waiting = select.poll()
            waiting.register(self.replies, select.POLLIN)
            if not waiting.poll(None if timeout is None else 1000 * timeout):
                raise subprocess.TimeoutExpired("eym", timeout or 0)
            if not (more := os.read(self.replies, 64)):
                raise EOFError
            self.answers += more
        return int(self.answers.split()[count - 1])

    def wait(self, timeout: float | None = None) -> int:
        try:
            return self.answer(2, timeout)
        except EOFError:  # something has killed the supervisor, and its run must not go on alone
            self.send_signal(signal.SIGUSR1)
            return self.process.wait() or -signal.SIGKILL

    def poll(self) -> int | None:
        with contextlib.suppress(subprocess.TimeoutExpired):
            return self.wait(0)
        return None

    def send_signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)

    def hang_up(self) -> None:
        os.close(self.requests)
        os.close(self.replies)

    def close(self) -> None:
        self.hang_up()
        self.process.wait()


class Server(Supervisor):
    """The program itself, which supervises one copy after another."""

    def __init__(self, program: str, environment: dict[str, str], key: object) -> None:
        bound = {"LD_BIND_NOW": "1"}  # or each copy would look up its symbols anew
        super().__init__([program, "-eym_serve"], bound | environment)
        self.key = key

    def start(self, words: list[str]) -> bool:
        """False if it has ended, or is a program that cannot serve."""
        request = b"".join(os.fsencode(word) + b"\0" for word in words)
        if request.count(0) != len(words):
            raise ValueError("embedded null byte")
        self.answers, request = b"", b"%d\n" % len(request) + request
        try:
            while request:
                request = request[os.write(self.requests, request) :]
            self.pid = self.answer(1)
        except (OSError, EOFError, ValueError):
            return False
        return True


class Pool:
    """Each thread that is in a call has a server of its own."""

    def __init__(self) -> None:
        self.lock = threading.RLock()  # a fork takes it too, and gevent forks to start a server
        self.idle: list[Server] = []
        self.all: list[Server] = []

    def take(self, program: str, environment: dict[str, str]) -> Server:
        key = surroundings(program, environment)
        with self.lock:
            while self.idle:
                server = self.idle.pop()
                if server.key == key and server.process.poll() is None:
                    return server
                self.all.remove(server)
                server.close()
            self.all.append(Server(program, environment, key))
            return self.all[-1]

    @contextlib.contextmanager
    def server(self, program: str, environment: dict[str, str]) -> Iterator[Server]:
        server = self.take(program, environment)
        try:
            yield server
        finally:
            has_answered = server.answers.count(b"\n") == 2
            with self.lock:
                (self.idle.append if has_answered else self.all.remove)(server)
            if not has_answered:
                server.close()

    def close(self) -> None:
        with self.lock:
            while self.idle:
                self.all.remove(server := self.idle.pop())
                server.close()

    def disown(self) -> None:
        """After a fork they are the parent's, and must not be kept alive by the child's ends of their pipes."""
        for server in self.all:
            server.process.returncode = 0
            server.hang_up()
        self.lock, self.idle, self.all = threading.RLock(), [], []


POOL = Pool()
atexit.register(POOL.close)
os.register_at_fork(
    before=lambda: POOL.lock.acquire(), after_in_parent=lambda: POOL.lock.release(), after_in_child=POOL.disown
)
