# A baseline that lm(), glm() or coxph() fitted, used as it stands.

check_regression <- function(other, family) {
  is_cox <- inherits(other, "coxph")
  is_binomial <- any(endsWith(c(other[["family"]]$family, ""), "binomial"))
  is_same <- is_cox == is_survival(family) &&
    is_binomial == has_classes(family) &&
    !inherits(other, "coxphms")
  levels <- if (is_binomial) levels(other[["model"]][[1L]])
  is_reversed <- is_binomial && identical(levels, rev(family$classes))
  if (!is_same || is_reversed) {
    abort_input(
      "`baseline` must model the same outcome as the {family$name}
      model{event}.",
      event = if (is_reversed) {
        paste(", with the event", show_values(family$classes[2L]))
      }
    )
  }
}

glm_model <- function(other, family) {
  link <- function(new, count) {
    means <- with_input_errors(
      stats::predict(other, regression_data(other, new), type = "response"),
      "`baseline` could not predict the new rows"
    )
    width <- linear_predictor_count(family)
    if (length(means) != count * width) {
      abort_input(
        "`baseline` must make one prediction for each of the model's."
      )
    }
    as_link_array(link_of_means(means, family), count, width)
  }
  list(
    name = paste("the", class(other)[1L], "fit"),
    is_rank = FALSE,
    link = link
  )
}

# Its predict() centres an offset for some rows and not for others.
coxph_model <- function(other) {
  fitted <- with_input_errors(
    stats::model.frame(other),
    "The data of `baseline` were not found; fit it with `model = TRUE`"
  )
  frame_of <- function(new) {
    terms <- stats::delete.response(stats::terms(other))
    data <- regression_data(other, new)
    stats::model.frame(
      terms,
      data,
      xlev = other$xlevels,
      na.action = stats::na.pass
    )
  }
  link_of <- function(frame) {
    slopes <- as.double(stats::coef(other))
    link <- stats::model.matrix(other, frame) %*%
      replace(slopes, is.na(slopes), 0)
    as_link_array(link + stats::model.offset(frame) %||% 0, nrow(frame), 1L)
  }
  link <- function(new, count) {
    link <- with_input_errors(
      link_of(frame_of(new)),
      "`baseline` could not predict the new rows"
    )
    check_rows(link, "baseline", count, new$name)
    link
  }
  hazards <- function(link, new, cohort) {
    strata <- frame_strata(fitted)
    response <- list(
      family = "cox",
      y = survival_columns(other[["y"]] %||% stats::model.response(fitted)),
      ties = if (other$method == "breslow") "breslow" else "efron",
      weights = as.double(
        stats::model.weights(fitted) %||% rep(1, nrow(fitted))
      ),
      strata = renumbered(strata)
    )
    own <- match(frame_strata(frame_of(new)), unique(strata))[cohort$rows$given]
    unname(log_hazards(
      list(response = response),
      link_of(fitted),
      link,
      own,
      cohort$times
    ))
  }
  list(name = "the coxph fit", is_rank = FALSE, link = link, hazards = hazards)
}

frame_strata <- function(frame) {
  columns <- attr(attr(frame, "terms"), "specials")$strata
  do.call(paste, c(unname(frame[columns]), list(character(nrow(frame)))))
}

# The new rows' values of its variables. predict() would look for a missing one
# in the workspace, and find the training rows'.
regression_data <- function(other, new) {
  terms <- stats::delete.response(stats::terms(other))
  needed <- c(all.vars(terms), all.vars(other$call$offset))
  given <- if (!is.null(new$covariates)) {
    covariate_table(new$covariates, "newcovariates")
  }
  data <- sample_columns(new$x, setdiff(needed, names(given)))
  data[names(given)] <- given
  is_constant <- function(name) {
    value <- get0(name, environment(terms))
    !is.null(value) && is.atomic(value) && NROW(value) < length(other$residuals)
  }
  absent <- Filter(Negate(is_constant), setdiff(needed, names(data)))
  if (length(absent) > 0L) {
    abort_input(
      "`{new$name}` lacks {show_values(absent)}, which `baseline` needs. Add
      such columns to it or to `newcovariates`, or give its predictions as
      `baseline`."
    )
  }
  data
}
