# The strata of the rows to predict for.

# The number of each row's stratum. Without `new` data, the fitted rows'.
strata_of_rows <- function(fit, new, count) {
  fitted <- data_response(fit)$strata
  if (is.null(fitted) && is.null(new$strata)) {
    return(rep(1L, count))
  }
  if (is.null(new)) {
    return(as.vector(fitted))
  }
  newstrata <- find_strata(fit, new$x, new$strata)
  if (is.null(newstrata)) {
    abort_input("The fit had strata, so `newstrata` is needed.")
  }
  as.integer(known_strata(newstrata, fitted, count))
}

# Those given, or those of new data that hold the columns of the fit's.
find_strata <- function(fit, newx, newstrata) {
  if (!is.null(newstrata)) {
    return(new_row_values(newstrata, "newstrata", newx))
  }
  blueprint <- fit$blueprint
  needed <- unlist(lapply(blueprint$strata, all.vars))
  if (is_container(newx)) {
    newx <- sample_columns(newx, needed)
  }
  if (length(needed) > 0L && all(needed %in% names(newx))) {
    env <- environment(blueprint[["terms"]]) %||% baseenv()
    list2DF(lapply(blueprint$strata, eval, newx, env))
  }
}

known_strata <- function(given, fitted, count) {
  if (is.null(fitted)) {
    abort_input("`newstrata` was given, but the fit had no strata.")
  }
  given <- as_labels(given)
  check_rows(given, "newstrata", count, "newdata")
  unseen <- setdiff(as.character(given), c(levels(fitted), NA))
  if (length(unseen) > 0L) {
    abort_input(
      "The fit had no stratum {show_values(unseen)}. Its strata are
      {show_values(levels(fitted))}."
    )
  }
  factor(as.character(given), levels(fitted))
}
