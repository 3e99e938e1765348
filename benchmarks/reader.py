"""Reading a file of 25 figures, without storing it, beside `pandas.read_csv`."""

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

from benchmarks.measure import measure
from branches.catalogue import CATALOGUE

FIGURES = [spec.code for spec in CATALOGUE if spec.subject == "branch"][:25]
HEADER = ["branch", "name", "region", "period", *FIGURES]


def synthetic_rows(count, steady=False):
    """20 quarters of each branch. Unless they are ``steady``, its figures are drawn anew for each."""
    rng = np.random.default_rng(0)
    amounts = rng.lognormal(12, 1, (count, len(FIGURES)))
    if steady:
        amounts = amounts[np.arange(count) // 20] * rng.lognormal(0, 0.1, amounts.shape)
    for at, figures in enumerate(amounts.round(2)):
        branch = at // 20
        period = f"{2021 + at % 20 // 4}-Q{at % 4 + 1}"
        yield [f"{branch:05}", f"Відділення {branch}", f"Область {branch % 24}", period], figures.tolist()


def write_plain(path, count):
    with path.open("w", encoding="utf-8") as file:
        print(*HEADER, sep=",", file=file)
        for labels, figures in synthetic_rows(count):
            print(",".join(labels + list(map(repr, figures))), file=file)


def write_csv(path, count, steady=False):
    """As a Ukrainian Excel saves it."""
    with path.open("w", encoding="cp1251", newline="\r\n") as file:
        print(*HEADER, sep=";", file=file)
        for labels, figures in synthetic_rows(count, steady):
            amounts = ";".join(f"{figure:_.2f}" for figure in figures).replace("_", "\xa0").replace(".", ",")
            print(*labels, amounts, sep=";", file=file)


def write_xlsx(path, count):
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, HEADER)
        for at, (labels, figures) in enumerate(synthetic_rows(count), 1):
            page.write_row(at, 0, labels + figures)


def by_pandas(path):
    def call():
        start = time.process_time()  # pandas reads on several cores
        pd.read_csv(path)
        return time.process_time() - start

    return call


def reading(path, count):
    from branches.tables.reader import read_figures  # not at the top: the first release also imports this module

    content = path.read_bytes()

    def call():
        read = read_figures(content, catalogue=CATALOGUE)
        assert read.ok
        assert read.frame[FIGURES].notna().sum().sum() == count * len(FIGURES)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024

    return call


def main():
    kinds = ("plain CSV", write_plain, 8), ("CSV of a Ukrainian Excel", write_csv, 20), ("XLSX", write_xlsx, None)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "plain"
        write_plain(plain, 100_000)
        for kind, write, target in kinds:
            costs = []
            for count in 10_000, 100_000:
                write(path := Path(folder) / "file", count)
                costs.append(cost := measure(reading, path, count, repeats=3 if target else 1))
                opener = "" if target else f"; before that, the opener's process {cost.value:.0f} MB"
                print(f"{kind}, {count:,} rows: {cost}{opener}")
            if target:
                peer = measure(by_pandas, plain, repeats=3)
                times = cost.seconds / peer.seconds
                print(f"  {times:.1f} times pandas on the plain file, {peer.seconds:.2f} s (target: at most {target})")
                print(f"  {cost.seconds / peer.value:.1f} times its processor time, {peer.value:.2f} s")
            print(growth(*costs), flush=True)


def growth(small, large):
    times, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    return f"  {times:.1f} times the time of a tenth as many, and {memory:.1f} times the memory (target: at most 12)"


if __name__ == "__main__":
    main()
