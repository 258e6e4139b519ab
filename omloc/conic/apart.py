"""Running a back end in a child process, which can be ended at any moment.

Clarabel holds Python's lock while it sets up a program, for a minute on the largest, so neither a
thread nor a signal could reach it. The child stops at its next iteration once its input closes.
"""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from importlib import import_module

from omloc.conic.program import BlockProgram
from omloc.conic.solution import Solution, Stop
from omloc.model.budget import Budget, Progress

_CHILD = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN);"
    "sys.path[:] = pickle.load(sys.stdin.buffer); from omloc.conic.apart import serve; serve()"
)


def solve_apart(module: str, program: BlockProgram, gap: float, budget: Budget, grace: float) -> Solution:
    """Waits `grace` seconds for the child's best once the budget is spent."""
    answers: list[Solution] = []
    with subprocess.Popen(
        [sys.executable, "-P", "-c", _CHILD], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        requests, replies = child.stdin, child.stdout
        assert requests is not None and replies is not None

        def converse() -> None:
            with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
                for message in (sys.path, (module, program, gap)):
                    pickle.dump(message, requests)
                pickle.dump((budget.remaining, budget.threads), requests)
                requests.flush()
                while isinstance(reply := pickle.load(replies), Progress):
                    budget.report(reply.stage, reply.steps, reply.gap)
                answers.append(reply)

        talker = threading.Thread(target=converse, daemon=True)
        talker.start()
        try:
            budget.wait_for(talker)
            with suppress(OSError):
                requests.close()
            talker.join(grace)
        finally:
            child.kill()
            talker.join()
    return answers[0] if answers else Solution(Stop.LIMIT if budget.spent else Stop.FAILED)


def serve() -> None:
    def send(message: Progress | Solution) -> None:
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    def stop_on_close() -> None:
        os.read(sys.stdin.fileno(), 1)
        budget.interrupted = True

    module, program, gap = pickle.load(sys.stdin.buffer)
    time_limit, threads = pickle.load(sys.stdin.buffer)
    budget = Budget(time_limit, threads, send)
    threading.Thread(target=stop_on_close, daemon=True).start()
    backend = import_module(module)
    with budget.limiting_threads(), suppress(BrokenPipeError):
        send(backend.solve(program, gap, budget))
    os._exit(0)  # Freeing the solver's memory piece by piece takes long.
