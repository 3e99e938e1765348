"""Reading a file of 25 figures, without storing it."""

import resource
import tempfile
from pathlib import Path

import numpy as np
import xlsxwriter

from benchmarks.measure import measure
from branches.catalogue import CATALOGUE
from branches.tables.reader import read_figures

FIGURES = [spec.code for spec in CATALOGUE if spec.subject == "branch"][:25]
HEADER = ["branch", "name", "region", "period", *FIGURES]


def synthetic_rows(count):
    amounts = np.random.default_rng(0).lognormal(12, 1, (count, len(FIGURES))).round(2)
    for at, figures in enumerate(amounts):
        branch = at // 20
        period = f"{2021 + at % 20 // 4}-Q{at % 4 + 1}"
        yield [f"{branch:05}", f"Відділення {branch}", f"Область {branch % 24}", period], figures.tolist()


def write_csv(path, count):
    """As a Ukrainian Excel saves it."""
    with path.open("w", encoding="cp1251") as file:
        print(*HEADER, sep=";", file=file)
        for labels, figures in synthetic_rows(count):
            amounts = ";".join(f"{figure:_.2f}" for figure in figures).replace("_", "\xa0").replace(".", ",")
            print(*labels, amounts, sep=";", file=file)


def write_xlsx(path, count):
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, HEADER)
        for at, (labels, figures) in enumerate(synthetic_rows(count), 1):
            page.write_row(at, 0, labels + figures)


def reading(path, count):
    content = path.read_bytes()

    def call():
        read = read_figures(content, catalogue=CATALOGUE)
        assert read.ok
        assert read.frame[FIGURES].notna().sum().sum() == count * len(FIGURES)
        return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024

    return call


def main():
    with tempfile.TemporaryDirectory() as folder:
        for kind, write in ("CSV", write_csv), ("XLSX", write_xlsx):
            costs = {}
            for count in 10_000, 100_000:
                path = Path(folder) / f"{count}.{kind.lower()}"
                write(path, count)
                costs[count] = cost = measure(reading, path, count)
                opener = f"; before that, the opener's process {cost.value:.0f} MB" if kind == "XLSX" else ""
                print(f"{kind}, {count:,} rows: {cost}{opener}")
            ratio = costs[100_000].seconds / costs[10_000].seconds
            print(f"  targets at 100,000: 15 s, 600 MB; {ratio:.1f} times the cost of 10,000 (target: at most 12)")


if __name__ == "__main__":
    main()
