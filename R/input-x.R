# Predictors: whatever the user has becomes a double matrix, a dgCMatrix or a
# view, with samples in rows. One that is already so is returned untouched, and
# its values are not read here: the core finds NA and Inf in its own first pass.

# Returns the matrix, and for a data frame with factors or matrix columns also
# its blueprint and `variable`, the frame's column behind each matrix column.
as_predictors <- function(x, assay = NULL) {
  read <- unwrap_predictors(x, "x", assay)
  x <- read$x
  if (!is.data.frame(x)) {
    blueprint <- if (!is.null(read$libraries)) read["libraries"]
    x <- as_numeric_matrix(x, "x")
    return(list(x = x, assay = read$assay, blueprint = blueprint))
  }
  frame <- frame_blueprint(x, "x")
  predictors <- list(x = encode_frame(x, frame, "x"))
  if (!frame$plain) {
    predictors$blueprint <- list(frame = frame)
    predictors$variable <- rep(seq_along(frame$widths), frame$widths)
    predictors$matrices <- names(Filter(is.matrix, unclass(x)))
  }
  units <- measurement_units(x)
  predictors$blueprint <- c(
    predictors$blueprint,
    if (length(units)) list(units = units)
  )
  predictors
}
