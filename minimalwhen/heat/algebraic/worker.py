"""The child's side: read jobs from standard input until it closes, and answer each on standard output."""

import faulthandler
import os
import pickle
import pkgutil
import sys
import time

from minimalwhen.heat.algebraic.job import Job, Outcome

_ORPHAN_SECONDS = 5.0
_LONGEST_TIMER = 1e6


def main() -> None:
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints, from Python or from C, must stay out of the answers
    while True:
        try:
            job: Job = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        # If the parent is killed, nobody else would end a hung solver. This timer does not need the GIL.
        left = min(max(job.deadline - time.time(), 0.0), _LONGEST_TIMER)
        faulthandler.dump_traceback_later(left + _ORPHAN_SECONDS, exit=True)
        pickle.dump(_answer(job), outcomes)
        outcomes.flush()
        faulthandler.cancel_dump_traceback_later()


def _answer(job: Job) -> Outcome:
    try:
        from minimalwhen.heat.algebraic.solvers import solve

        model = pkgutil.resolve_name(job.builder)(*pickle.loads(job.arguments)) if job.builder else None
        return solve(model, job)
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:500]
        return Outcome("failed", message=f"The solver {job.solver} failed ({cause}).")


if __name__ == "__main__":
    main()
