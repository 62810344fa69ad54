# The chance of surviving past given times, from a Cox fit.

# Rows x times, and x models if there are several. `training` and `link` are the
# linear predictors of the fitted rows and of those to predict for.
survival_probabilities <- function(fit, training, link, strata, times) {
  response <- fit$response
  times <- survival_times(times, fit)
  shape <- c(nrow(link), length(times), dim(link)[3L])
  check_dense_size(shape[1L], prod(shape[-1L]), "The survival probabilities", 3)
  of_model <- function(k) {
    centre <- stats::weighted.mean(training[, 1L, k], response$weights)
    hazards <- baseline_hazards(response, training[, 1L, k] - centre, times)
    exp(-exp(log(hazards[strata, , drop = FALSE]) + link[, 1L, k] - centre))
  }
  survival <- array(
    unlist(lapply(seq_len(shape[3L]), of_model)),
    shape,
    list(rownames(link), as.character(times), dimnames(link)[[3L]])
  )
  if (shape[3L] > 1L) {
    return(survival)
  }
  array(survival, shape[1:2], dimnames(survival)[1:2])
}

survival_times <- function(times, fit) {
  if (is.null(times)) {
    y <- take_rows(fit$response$y, is_weighted(fit))
    return(sort(unique(y[y[, 2L] > 0, 1L])))
  }
  if (inherits(times, "difftime") && !is.null(fit$family$unit)) {
    times <- as.double(times, units = fit$family$unit)
  }
  check_numbers(times, "times")
}

follow_up_end <- function(object) {
  max(object$response$y[is_weighted(object), 1L])
}

# Strata x times: the cumulative hazard at a linear predictor of 0.
baseline_hazards <- function(response, risk, times) {
  codes <- response$strata %||% rep(1L, length(risk))
  hazards <- matrix(NA_real_, max(codes), length(times))
  response["strata"] <- list(NULL)
  for (code in unique(codes[response$weights > 0])) {
    rows <- codes == code
    own <- held_response(response, rows)
    hazards[code, ] <- if (any(own$y[, 2L] * own$weights > 0)) {
      model <- fixed_cox_model(own, risk[rows])
      curve <- survival::survfit(model, data.frame(risk = 0), se.fit = FALSE)
      c(0, curve$cumhaz)[findInterval(times, curve$time) + 1L]
    } else {
      0
    }
  }
  hazards
}

# A coxph fit whose one covariate is our linear predictor, with coefficient 1.
fixed_cox_model <- function(response, risk) {
  data <- data.frame(
    outcome = as_surv(response$y),
    risk = risk,
    weight = response$weights
  )
  terms <- "risk"
  if (!is.null(response$strata)) {
    labels <- levels(response$strata)
    data$stratum <- factor(labels[response$strata], labels)
    terms <- c(terms, "strata(stratum)")
  }
  arguments <- list(
    stats::reformulate(terms, "outcome", env = asNamespace("survival")),
    data = data[data$weight > 0, ],
    weights = as.name("weight"),
    ties = response$ties,
    init = 1,
    control = survival::coxph.control(iter.max = 0L, timefix = FALSE),
    robust = FALSE,
    model = TRUE
  )
  do.call(survival::coxph, arguments)
}
