"""A local worker process: it answers tasks from standard input, and ends when that closes, even in mid-search."""

import os
import pickle
import queue
import signal
import sys
import threading
import time

from minimalwhen.studies.sweep.task import Task, answer

GRACE = 2.0  # s for an interrupted search to end the solver processes that it started


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the answers
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it as ignored
    tasks: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    try:
        while task := tasks.get():
            pickle.dump(answer(task), answers)
            answers.flush()
    except Exception as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr, flush=True)
    finally:
        os._exit(1)  # an orderly exit would wait for the thread that holds standard input


def _listen(tasks: "queue.SimpleQueue[Task | None]") -> None:
    """The system closes the pipe however the parent ends, so this notices SIGKILL too."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        tasks.put(None)
        signal.raise_signal(signal.SIGINT)
        time.sleep(GRACE)
        os._exit(1)


if __name__ == "__main__":
    main()
