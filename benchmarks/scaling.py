"""How the cost of a branch rating grows with the network."""

from benchmarks.measure import measure


def ten_times(prepare, count):
    """The best single short run would dodge the garbage collection that every long run pays for."""
    call = prepare(count)
    return lambda: sum(call() for _ in range(10))


def report(title, prepare):
    small, large = measure(ten_times, prepare, 1_000, repeats=3), measure(prepare, 10_000, repeats=3)
    assert small.value == large.value == 10_000, "some branches were left out"
    print(f"{title}, with rank bands, advice and what moved")
    print(f"   1,000 branches: {small.seconds / 10:.3f} s (mean of ten runs), {small.megabytes:.0f} MB")
    print(f"  10,000 branches: {large} (target: about 5 s)")
    print(f"  ratio of times: {10 * large.seconds / small.seconds:.1f} (target: at most 12)")
