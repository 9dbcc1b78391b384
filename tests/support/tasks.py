"""Tasks for worker processes, which must be able to import them."""

import os
import signal
import sys
import threading
import time
from pathlib import Path

from certify.errors import ProblemError


def square(number):
    return number * number


def process_id(_):
    return os.getpid()


def spin(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass
    return os.getpid()


def nap(item):
    seconds, value = item
    time.sleep(seconds)
    return value


def chatter(number):
    print("noise", flush=True)
    os.write(sys.__stdout__.fileno(), b"more noise")
    return number


def refuse_seven(number):
    if number == 7:
        raise ProblemError("seven", key="number", line=3)
    return number


def unpicklable(_):
    return threading.Lock()


def die(_):
    os.kill(os.getpid(), signal.SIGKILL)


def die_once(item):
    """The first process that is given the number 5 is killed."""
    marker, number = item
    if number == 5 and not Path(marker).exists():
        Path(marker).touch()
        die(None)
    return number * number


def sign_in_and_sleep(folder):
    (Path(folder) / str(os.getpid())).touch()
    time.sleep(120)


def count_states(problem):
    count_states.calls = getattr(count_states, "calls", 0) + 1
    return len(problem.states), count_states.calls


def use_shared(shared):
    return os.getpid(), shared.derived(count_states)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"still false after {seconds} s")
        time.sleep(0.02)
