"""Times adelie's group lasso path. Prints the seconds, the residual and the lambdas."""

import signal
import sys
import time

import adelie
import numpy


def worst_residual(path, x: numpy.ndarray, y: numpy.ndarray, size: int, family: str) -> float:
    """The largest violation of the optimality conditions, as a share of the first lambda."""
    slopes = path.betas.toarray()
    mean = slopes @ x.T + numpy.asarray(path.intercepts)[:, None]
    if family == "binomial":
        mean = 1 / (1 + numpy.exp(-mean))
    by_group = (len(slopes), -1, size)
    gradient, slopes = ((y - mean) @ x / len(y)).reshape(by_group), slopes.reshape(by_group)
    norms = numpy.linalg.norm(slopes, axis=2)
    levels = numpy.asarray(path.lmdas)[:, None] * size**0.5
    gradient -= slopes * (levels / numpy.maximum(norms, 1e-300))[:, :, None]
    violations = numpy.linalg.norm(gradient, axis=2) - levels * (norms == 0)
    return violations.max() / path.lmdas[0]


def main(file: str, rows: int, columns: int, size: int, family: str, tol: float, limit: int) -> None:
    values = numpy.fromfile(file)
    x, y = values[: rows * columns].reshape(columns, rows).T, values[rows * columns :]
    model = getattr(adelie.glm, family)(y)
    groups = numpy.arange(0, columns, size)
    signal.alarm(limit)
    start = time.perf_counter()
    path = adelie.grpnet(x, model, groups=groups, tol=tol, n_threads=1, progress_bar=False)
    seconds = time.perf_counter() - start
    signal.alarm(0)
    print(seconds, worst_residual(path, x, y, size, family), *path.lmdas, sep="\n")


main(sys.argv[1], *map(int, sys.argv[2:5]), sys.argv[5], float(sys.argv[6]), int(sys.argv[7]))
