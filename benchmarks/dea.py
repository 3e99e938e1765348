"""DEA beside dealib and a warm-started HiGHS loop, on synthetic branches: python -m benchmarks.dea

The others are installed once into an environment of their own in the temporary folder, since dealib needs NumPy 1.
Everything runs on one thread.
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import numpy as np

from benchmarks.measure import measure
from scoring.methods.dea import Proof, bootstrap, efficiency

PEERS = ("dealib==1.0.0", "highspy==1.16.1", "numpy<2")


def synthetic(count, inputs, outputs, seed=1):
    """Inputs, outputs and true efficiency under a smooth frontier of constant returns: |y| = geometric mean of x."""
    random = np.random.default_rng(seed)
    used = random.uniform(1, 10, (count, inputs))
    mix = np.abs(random.normal(size=(count, outputs)))
    truth = np.exp(-np.abs(random.normal(0, 0.3, count)))
    size = np.exp(np.log(used).mean(axis=1)) * truth
    return used, mix * (size / np.linalg.norm(mix, axis=1))[:, None], truth


def scoring(shape, slacks):
    inputs, outputs, _ = synthetic(*shape)
    return lambda: efficiency(inputs, outputs, slacks=slacks)


def resampling():
    inputs, outputs, _ = synthetic(500, 3, 2)

    def show(share):
        if round(share * 2000) % 200 == 0:
            print(f"{share:.0%}", end=" " if share < 1 else "\n", file=sys.stderr, flush=True)

    return lambda: bootstrap(inputs, outputs, replicates=2000, progress=show)


def peers_python():
    home = Path(tempfile.gettempdir()) / "bankquality-dea-peers"
    python, ready = home / ("Scripts" if os.name == "nt" else "bin") / "python", home / "installed.txt"
    if not ready.exists() or ready.read_text() != repr(PEERS):
        print(f"Installing {', '.join(PEERS)} into {home}", file=sys.stderr)
        venv.create(home, with_pip=True, clear=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *PEERS], check=True)
        ready.write_text(repr(PEERS))
    return python


def compare(solver, shape, slacks, target, every=1):
    """With ``every``, the other solver scores only that share of the branches, and its time is scaled up."""
    ours = measure(scoring, shape, slacks, repeats=7 if every == 1 else 1)
    inputs, outputs, _ = synthetic(*shape)
    scores = ours.value.scores
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "network.npz"), Path(folder, "result.npz")
        np.savez(source, inputs=inputs, outputs=outputs, frontier=scores == 1, every=every)
        script = Path(__file__).with_name("dea_peers.py")
        subprocess.run([peers_python(), "-I", script, solver, source, result], check=True)
        theirs = dict(np.load(result))
    gaps, seconds = np.abs(theirs["scores"] - scores[::every]), theirs["seconds"] * every
    print(
        f"{shape[0]:,} branches, {shape[1]} × {shape[2]}, {'with slacks and peers' if slacks else 'scores'}: "
        f"{ours.seconds:.3f} s; {solver} {seconds:.2f} s; "
        f"{seconds / ours.seconds:.1f} times as fast ({target})\n"
        f"  efficient {(scores == 1).sum()}; proved on the fast path {(ours.value.proof == Proof.FAST).sum()}; "
        f"scores that differ by over 1e-6: {(~(gaps <= 1e-6)).sum()}, largest difference {gaps.max():.1e}"
    )
    return ours


def main():
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    compare("dealib", (1000, 3, 2), True, "target: at least 100")
    small = compare("highspy", (10_000, 3, 2), False, "target: at least 5")
    compare("highspy", (10_000, 6, 6), False, "no target; highspy timed on every 10th branch", every=10)
    large = measure(scoring, (100_000, 3, 2), False, repeats=7)
    ratio = large.seconds / small.seconds
    print(f"100,000 branches, 3 × 2, scores: {large}; {ratio:.1f} times 10,000 (target: at most 15, under 500 MB)")
    print(f"2,000 bootstrap replicates of 500 branches: {measure(resampling)} (target: about 20 s)")


if __name__ == "__main__":
    main()
