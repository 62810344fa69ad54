# A family as a fit keeps it: plain values, with `core` as its key in the table.

new_family <- function(core, theta = NULL) {
  facts <- family_table()[[core]]
  list(
    name = facts$name,
    core = core,
    link = facts$link,
    classes = NULL,
    labels = NULL,
    theta = theta,
    estimates_dispersion = facts$estimates_dispersion
  )
}

has_classes <- function(family) {
  family_facts(family)$has_classes
}

is_multivariate <- function(family) {
  family_facts(family)$is_multivariate
}

is_survival <- function(family) {
  family_facts(family)$is_survival
}

has_intercept <- function(family) {
  family_facts(family)$has_intercept
}

linear_predictor_count <- function(family) {
  if (is_multivariate(family)) length(family$classes) else 1L
}

# Adding one number to the linear predictors of all classes changes nothing.
free_responses <- function(family) {
  linear_predictor_count(family) - (family$link == "softmax")
}

as_family <- function(family) {
  if (is.function(family)) {
    family <- with_input_errors(family(), "`family` could not be called")
  }
  if (inherits(family, "family")) {
    return(family_from_object(family))
  }
  if (is.list(family) && isTRUE(family[["core"]] %in% names(family_table()))) {
    return(new_family(family$core, family$theta))
  }
  is_text <- is.character(family) && length(family) == 1L
  index <- if (is_text) pmatch(family, family_strings()) else NA
  if (is.na(index)) {
    abort_family(show_object(family))
  }
  new_family(family_strings()[index])
}

# The negative binomial has no string, since it needs its theta.
family_strings <- function() {
  names <- names(family_table())
  names[names != "negbin"]
}

family_from_object <- function(family) {
  name <- sub("\\(.*", "", family$family[1L])
  objects <- unlist(lapply(family_table(), `[[`, "object"))
  core <- names(objects)[match(paste(name, family$link[1L]), objects)]
  if (is.na(core)) {
    abort_family(fill_in("{name} with the {family$link[1L]} link"))
  }
  new_family(core, if (core == "negbin") negbin_theta(family))
}

# The family's name holds theta rounded; its variance function has it in full.
negbin_theta <- function(family) {
  theta <- get0(".Theta", environment(family$variance), inherits = FALSE) %||%
    (1 / (family$variance(1) - 1))
  check_number(theta, "theta", min = 0, open = TRUE)
}

abort_family <- function(given) {
  abort_input(
    "`family` cannot be {given}. Use one of
    {show_values(family_strings(), 20L)}; or gaussian(), binomial(),
    binomial(\"probit\"), poisson(), Gamma(\"log\") or
    MASS::negative.binomial(theta)."
  )
}

# The mean at a linear predictor, in the same shape. For the multinomial the
# second dimension of `link` runs over classes. Cox gives the relative risk.
inverse_link <- function(family, link) {
  link[] <- switch(
    family$link,
    identity = link,
    logit = stats::plogis(link),
    probit = stats::pnorm(link),
    log = pmin(exp(link), .Machine$double.xmax),
    softmax = softmax(link)
  )
  link
}

# The linear predictor at one mean for each class or response.
apply_link <- function(family, mean) {
  switch(
    family$link,
    identity = mean,
    logit = stats::qlogis(mean),
    probit = stats::qnorm(mean),
    log = ,
    softmax = log(mean)
  )
}

softmax <- function(link) {
  shape <- dim(link)
  dim(link) <- c(shape[1:2], prod(shape[-(1:2)]))
  slices <- lapply(seq_len(shape[2L]), function(k) as.vector(link[, k, ]))
  largest <- do.call(pmax, slices)
  odds <- lapply(slices, function(slice) exp(slice - largest))
  total <- Reduce(`+`, odds)
  for (k in seq_along(odds)) {
    link[, k, ] <- odds[[k]] / total
  }
  link
}

# Proportions vary less the more trials they rest on. Weights are known only up
# to a factor, so that has to be estimated, as a Gaussian variance is.
has_free_dispersion <- function(problem) {
  is_proportion <- function() {
    y <- take_rows(problem$response$y, is_weighted(problem))
    any(y > 0 & y < 1)
  }
  problem$family$estimates_dispersion ||
    has_classes(problem$family) && is_proportion()
}

check_cox <- function(fit) {
  if (!is_survival(fit$family)) {
    abort_input(
      "Survival curves need a Cox fit, but this one is {fit$family$name}."
    )
  }
}
