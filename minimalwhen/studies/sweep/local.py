"""Worker processes on this machine.

They are started with `-m`: fork does not mix with threads, and multiprocessing's spawn would run the user's script
again. Each has pipes of its own, so a crash is laid to the one point that it was solving.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import IO, cast

from minimalwhen.studies.sweep.task import Answer, Task, failure
from minimalwhen.studies.sweep.worker import GRACE

_TRIES = 2  # a process may be killed through no fault of its point


def default_workers() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def local_workers(count: int) -> Iterator["_Pool"]:
    pool = _Pool(count)
    try:
        yield pool
    finally:
        pool.close()


class _Pool:
    """A thread serves each process, and starts it when it has a first task."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._tasks: queue.SimpleQueue[tuple[int, Task] | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[tuple[int, Answer]] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._children: set[_Child] = set()
        self._closed, self._lock = False, threading.Lock()

    def capacity(self) -> int:
        return 2 * self._count  # so that no process waits while the client writes

    def submit(self, number: int, task: Task) -> None:
        self._tasks.put((number, task))
        if len(self._threads) < self._count:
            self._threads.append(threading.Thread(target=self._serve, daemon=True))
            self._threads[-1].start()

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        answers: list[tuple[int, Answer]] = []
        with contextlib.suppress(queue.Empty):
            while True:
                answers.append(self._answers.get(timeout=0 if answers else timeout))
        return answers

    def close(self) -> None:
        with self._lock:
            self._closed, children = True, list(self._children)
        for _ in self._threads:
            self._tasks.put(None)
        for child in children:
            child.dismiss()
        for child in children:
            child.end()

    def _serve(self) -> None:
        child = None
        while entry := self._tasks.get():
            number, task = entry
            for _ in range(_TRIES):
                try:
                    with self._lock:
                        if self._closed:
                            return
                        child = child or _Child()
                        self._children.add(child)
                    answer = child.ask(task)
                    break
                except Exception as error:  # unanswered, the point would be awaited for ever
                    answer = failure(error)
                    if child:
                        answer = Answer(failure=f"The worker process crashed ({child.end()}).")
                        with self._lock:
                            self._children.discard(child)
                    child = None
            self._answers.put((number, answer))


class _Child:
    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by end)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "minimalwhen.studies.sweep.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(str(folder) or os.curdir for folder in sys.path)},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C, which is the client's to act on
        )
        self._tasks = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)

    def ask(self, task: Task) -> Answer:
        pickle.dump(task, self._tasks)
        self._tasks.flush()
        return cast(Answer, pickle.load(self._answers))

    def dismiss(self) -> None:
        with contextlib.suppress(OSError):
            self._tasks.close()

    def end(self) -> str:
        """Returns its exit status and its last words."""
        self.dismiss()
        try:
            self._process.wait(GRACE + 1)
        except subprocess.TimeoutExpired:
            self._process.kill()
        words = [f"exit status {self._process.wait()}"]
        self._answers.close()
        with contextlib.suppress(ValueError), self._log:  # its own thread and the closing pool may both come here
            self._log.seek(max(self._log.seek(0, os.SEEK_END) - 300, 0))
            words += self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        return ": ".join(words)
