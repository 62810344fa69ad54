#' Data larger than memory
#'
#' @description
#' `x` may be a `DelayedMatrix`, such as an `HDF5Matrix`, or a
#' `SummarizedExperiment` whose assay is one. It may be dense or sparse. If it
#' fits the `memory` of [gtisp_control()], 500 MB by default, it is read whole.
#' Otherwise it stays on disk, and only a working set of its columns is read.
#'
#' ```
#' x <- HDF5Array::HDF5Array("counts.h5", "logcounts")
#' cv.gtisp(t(x), y, control = gtisp_control(memory = 2e9))
#' ```
#'
#' @section Paths:
#' A path is solved on the working set. A pass over the file then checks whether
#' any other group would have changed it, at any step of any lambda. Those that
#' would are brought in, until there are none. So the result is the one that you
#' would get in memory. The same holds for [cv.gtisp()] with `method = "cv"` or
#' `"scv"`, where one pass serves all folds and etas.
#'
#' The fit's `passes` counts the reads, some of which touch few columns. A lasso
#' path takes about ten. The hard, hard-ridge and lp penalties also need the
#' curvature bound L of [gtisp-penalties], which is part of their model. Finding
#' it usually takes one or two more passes if `x` has up to about 4,000 rows or
#' columns, or more under a larger budget. Otherwise it takes from 5, on
#' strongly correlated columns, to about 15 (or 40 if `x` stores under half a
#' million values). That doubles if a third of the budget holds neither one row
#' nor one column of the file's chunks. Give `lipschitz` to skip these passes.
#' For other penalties the fit's `lipschitz` is that of the working set.
#'
#' @section The default tuning, and screening:
#' These search within a working set, in four to six passes, and as many again
#' for each fold with `keep = TRUE`. Each fold chooses its own from its own
#' rows, so the scores stay honest. A set takes in turn the columns that are
#' most related to the response, and those most related to the residuals of a
#' few models on the set so far.
#'
#' The result is close to that in memory, but not the same. It prints the size
#' of the set, and its fit keeps the columns as `working.set`.
#'
#' Any tuning takes one more pass to look for repeated rows (see [gtisp-data]),
#' unless `y` or a dense first column tells all rows apart. With unequal weights
#' or clusters it also reads a sample of the columns.
#'
#' [gtisp_nested()], [gtisp_boot()] and [gtisp_stability()] copy no rows, but
#' each of their fits makes its own passes. `predict()` reads only the columns
#' that the model uses.
#'
#' @section Memory:
#' A fit on disk aims to add no more than its budget to what R held before the
#' call, and stays within 1.25 times that. The budget covers the working set,
#' the blocks being read and the solver's workspace. Allele counts stored as
#' integers or bytes take one byte each (see [gtisp-data]). Each worker takes
#' about 400 MB for R and Bioconductor, plus its block. An `x` that is read
#' whole is fitted as any matrix is, with the needs of [gtisp-limits] on top.
#'
#' A ridge path, `standardize = "group"` with groups, your own rule and the
#' plain iteration need every column at once. A fit that needs more than a
#' budget which you have set is refused. With the default budget it goes ahead,
#' with a message, if there is enough free memory. A budget under 150 MB is a
#' target and not a limit, since reading alone takes much of that.
#'
#' @section Workers:
#' Blocks are read along the file's chunks, in either orientation. With a
#' `BPPARAM` in [gtisp_control()], each worker reads its own blocks and returns
#' only their products, so it must be able to open the file. The result is the
#' same for every back-end. Workers that you have not started are started once
#' for the call, and stopped when it ends, on an error too. A file that cannot
#' be read, or a worker that fails, gives an error of class `gtisp_read_error`.
#'
#' @examplesIf requireNamespace("HDF5Array", quietly = TRUE)
#' \donttest{
#' set.seed(1)
#' x <- matrix(rnorm(100 * 3000), 100)
#' y <- 2 * x[, 5] - 2 * x[, 2500] + rnorm(100)
#' file <- tempfile(fileext = ".h5")
#' stored <- HDF5Array::writeHDF5Array(x, file, "x")
#'
#' # A low budget keeps even this small matrix on disk
#' tuned <- cv.gtisp(stored, y, control = gtisp_control(memory = 1e6))
#' tuned
#' predict(tuned, stored[1:3, ])
#' unlink(file)
#' }
#' @name gtisp-disk
NULL
