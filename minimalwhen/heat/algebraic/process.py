"""The parent's side: start a solver's process, wait for it no longer than allowed, and keep it for the next model.

A solver may overrun its own limit, ignore Ctrl-C or crash, so it never runs in the user's process. The child is started
with `-m`: fork does not mix with numba's threads, and multiprocessing's spawn would run the user's script again.
"""

import atexit
import contextlib
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, cast

from minimalwhen.heat.algebraic.job import Job, Outcome


def solve_model(
    builder: str,
    arguments: Sequence[Any] = (),
    *,
    time_limit: float,
    solver: str = "scip",
    gap: float = 1e-6,
    options: Mapping[str, Any] | None = None,
    cancelled: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Minimise the Pyomo model that `builder`, written "module:function", returns for the picklable `arguments`.

    `time_limit` is hard, and covers starting the process and building the model. `solver` is a name that Pyomo knows,
    with "scip" for the SCIP inside PySCIPOpt, and `options` are that solver's own. Whatever goes wrong in the child is
    reported in the outcome. Ctrl-C ends the child and is raised as usual. Threads may call this side by side.
    Once `cancelled` returns true, the child is ended too, and the outcome is `unknown`.
    """
    if time_limit <= 0:
        return Outcome("unknown", message=f"No time was left for the solver {solver}.")
    job = Job(builder, pickle.dumps(tuple(arguments)), solver, dict(options or {}), gap, time.time() + time_limit)
    try:
        child = _take_child()
    except OSError as error:
        return Outcome("failed", message=f"The process for the solver {solver} could not start: {error}.")
    try:
        outcome = child.run(job, cancelled)
    except BaseException:
        child.stop()
        raise
    if outcome is None or outcome.status == "failed":
        child.stop()
    else:
        _idle.append(child)
    return outcome or Outcome("unknown")


def why_unavailable(solver: str) -> str | None:
    """A message for the user if Pyomo has no such solver. The process that was asked is kept for the first model."""
    outcome = solve_model("", time_limit=60, solver=solver)
    return outcome.message if outcome.status == "unavailable" else None


class _Child:
    """A process that solves one model after another, since importing Pyomo takes longer than most small solves."""

    def __init__(self) -> None:
        self._path = list(sys.path)
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by stop)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "minimalwhen.heat.algebraic.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(str(folder) or os.curdir for folder in self._path)},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C, and in one group with what it starts
        )
        self._jobs = cast(IO[bytes], self._process.stdin)
        self._outcomes = cast(IO[bytes], self._process.stdout)

    def is_usable(self) -> bool:
        return self._process.poll() is None and self._path == sys.path

    def run(self, job: Job, cancelled: Callable[[], bool]) -> Outcome | None:
        """None if it was cancelled."""
        outcomes: list[Outcome] = []

        def exchange() -> None:
            with contextlib.suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
                pickle.dump(job, self._jobs)
                self._jobs.flush()
                outcomes.append(pickle.load(self._outcomes))

        # Pipes cannot be read with a timeout on every platform, and nor can a long join be interrupted.
        thread = threading.Thread(target=exchange, daemon=True)
        thread.start()
        while thread.is_alive() and (left := job.deadline - time.time()) > 0:
            if cancelled():
                return None
            thread.join(min(left, 0.2))
        if outcomes:
            return outcomes[0]
        if thread.is_alive():
            return Outcome("failed", message=f"The solver {job.solver} had not answered at its time limit.")
        return Outcome("failed", message=f"The solver {job.solver} crashed ({self._last_words()}).")

    def _last_words(self) -> str:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 300, 0))
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        return ": ".join([f"exit status {self._process.returncode}", *lines[-1:]])

    def stop(self) -> None:
        if self._process.poll() is None:
            with contextlib.suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
        for file in (self._jobs, self._outcomes, self._log):
            with contextlib.suppress(OSError):
                file.close()


_idle: list[_Child] = []  # append and pop are atomic, so threads need no lock


def _take_child() -> _Child:
    while True:
        try:
            child = _idle.pop()
        except IndexError:
            return _Child()
        if child.is_usable():
            return child
        child.stop()


@atexit.register
def _stop_idle_children() -> None:
    while _idle:
        _idle.pop().stop()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_idle.clear)  # a forked copy must not talk to the original's children
