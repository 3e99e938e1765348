"""How the cost of a branch rating grows with the network."""

from benchmarks.measure import measure


def report(title, prepare):
    small, large = measure(prepare, 1_000, repeats=5), measure(prepare, 10_000, repeats=3)
    assert (small.value, large.value) == (1_000, 10_000), "some branches were left out"
    print(f"{title}, with rank bands, advice and what moved")
    print(f"   1,000 branches: {small}")
    print(f"  10,000 branches: {large} (target: about 5 s)")
    print(f"  ratio of times: {large.seconds / small.seconds:.1f} (target: at most 12)")
