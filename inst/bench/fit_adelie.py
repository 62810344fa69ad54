"""Times adelie's default group lasso path, and prints the seconds and the lambdas."""

import sys
import time

import adelie
import numpy


def main(file: str, rows: int, columns: int, group_size: int, family: str) -> None:
    values = numpy.fromfile(file)
    x = values[: rows * columns].reshape(columns, rows).T
    model = getattr(adelie.glm, family)(values[rows * columns :])
    groups = numpy.arange(0, columns, group_size)
    start = time.perf_counter()
    path = adelie.grpnet(x, model, groups=groups, n_threads=1, progress_bar=False)
    print(time.perf_counter() - start, *path.lmdas, sep="\n")


main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]), sys.argv[5])
