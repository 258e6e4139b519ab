"""A `Child`'s own side: takes calls on standard input and answers on standard output, until it closes."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from importlib import import_module
from queue import SimpleQueue
from typing import Any, BinaryIO

_PR_SET_PDEATHSIG = 1


def serve(module: str) -> None:
    # Terminals and Slurm signal every process. The parent decides, so no cut-short answer is ever sent.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform == "linux":
        # The listener below cannot run while a solver holds the interpreter's lock; the kernel can.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    # Whatever a library prints must not get among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # On Windows, a Fortran runtime looks at standard input as it loads, and hangs while a thread reads there
    # (https://github.com/numpy/numpy/issues/24290). So load first, and leave nothing there for later ones.
    requests = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    import_module("scipy.linalg")
    import_module(module)

    def send(reply: object) -> None:
        replies.write(pickle.dumps(reply, pickle.HIGHEST_PROTOCOL))
        replies.flush()

    calls: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, calls), daemon=True).start()
    while True:
        function, arguments, budget = calls.get()
        budget.progress = send
        try:
            send(function(*arguments, budget))
        except Exception as error:
            send(error)


def _listen(requests: BinaryIO, calls: SimpleQueue[Any]) -> None:
    try:
        while True:
            if (request := pickle.load(requests)) is not None:
                calls.put(latest := request)
            else:
                latest[-1].interrupted = True  # Its budget.
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve(sys.argv[1])
