"""Time and peak memory of one call, each in a process of its own."""

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    value: object

    def __str__(self):
        return f"{self.seconds:.3f} s, {self.megabytes:.0f} MB"


def _measure(prepare, arguments, repeats):
    call = prepare(*arguments)
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        value = call()
        best = min(best, time.perf_counter() - start)
    return Cost(best, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, value)


def measure(prepare, *arguments, repeats=1):
    """Best wall time of ``prepare(*arguments)()``, and the whole process's peak resident memory."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_measure, prepare, arguments, repeats).result()
