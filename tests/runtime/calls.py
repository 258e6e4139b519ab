"""What the tests have a child do."""

import os
import sys
import threading
import time

LOADED_BEFORE_ANY_THREAD = "scipy.linalg" in sys.modules and threading.active_count() == 1


def surroundings(budget):
    print("chatter")
    return LOADED_BEFORE_ANY_THREAD, os.path.samestat(os.fstat(0), os.stat(os.devnull)), dict(os.environ)


def until_spent(budget):
    budget.report("begun")
    while not budget.spent:
        time.sleep(0.01)
    return "best so far"


def refuse(text, budget):
    raise KeyError(text)


def die(budget):
    print("last words", file=sys.stderr, flush=True)
    os._exit(7)
