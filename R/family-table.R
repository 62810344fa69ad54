# One entry for each family. Its likelihood lives in the core, under the
# entry's name.

# `name` is what users call the family, and `object` how R's family object for
# it describes itself. `title` and `needed_text` go into printouts and messages.
# `read(y, weights, name)` checks and codes the response. The others take y as a
# matrix: every fold should hold its share of each of the `fold_strata`, and a
# fit needs some positive value in each column of `needed`. Each row adds
# its `information` to the n of BIC. A likelihood `is_rowwise` if it has a term
# for each row. A validation reports one kind of `figures`, and plots its
# `first_view`.
family_entry <- function(
  name,
  link,
  title,
  loglik,
  object = NA,
  read = numeric_response,
  has_classes = FALSE,
  is_multivariate = FALSE,
  is_survival = FALSE,
  has_intercept = TRUE,
  is_rowwise = TRUE,
  estimates_dispersion = FALSE,
  measures = c("deviance", "mse", "mae"),
  nested_measures = c(deviance = "deviance", mse = "mse", mae = "mae"),
  residuals = c("deviance", "pearson", "response"),
  information = function(y) 1,
  figures = "numeric",
  first_view = if (has_classes) "roc" else "predictions",
  variance = NULL,
  fold_strata = function(y) integer(nrow(y)),
  needed = function(y) 1,
  needed_text = NULL
) {
  as.list(environment())
}

two_class_entry <- function(link, title) {
  family_entry(
    "binomial",
    link,
    title,
    binomial_loglik,
    object = paste("binomial", link),
    read = binomial_response,
    figures = "two_class",
    has_classes = TRUE,
    measures = c("deviance", "mse", "mae", "class", "auc"),
    nested_measures = c(error = "class", deviance = "deviance", auc = "auc"),
    variance = function(mean, theta) mean * (1 - mean),
    fold_strata = function(y) y[, 1L] > 0.5,
    needed = function(y) cbind(y, 1 - y),
    needed_text = "every member of a class"
  )
}

count_entry <- function(name, title, loglik, object, variance) {
  family_entry(
    name,
    "log",
    title,
    loglik,
    object = object,
    read = count_response,
    variance = variance,
    fold_strata = function(y) y[, 1L] > 0,
    needed = identity,
    needed_text = "every positive count"
  )
}

new_family_table <- function() {
  list(
    gaussian = family_entry(
      "gaussian",
      "identity",
      "Gaussian model",
      gaussian_loglik,
      object = "gaussian identity",
      estimates_dispersion = TRUE,
      variance = function(mean, theta) 1
    ),
    binomial = two_class_entry("logit", "Logistic model for {contrast}"),
    poisson = count_entry(
      "poisson",
      "Poisson model",
      poisson_loglik,
      "poisson log",
      function(mean, theta) mean
    ),
    multinomial = family_entry(
      "multinomial",
      "softmax",
      "Multinomial model for {count} classes",
      multinomial_loglik,
      read = multinomial_response,
      figures = "multinomial",
      has_classes = TRUE,
      is_multivariate = TRUE,
      measures = c("deviance", "mse", "mae", "class"),
      nested_measures = c(error = "class", deviance = "deviance"),
      residuals = "response",
      fold_strata = function(y) max.col(y, ties.method = "first"),
      needed = identity,
      needed_text = "every member of a class"
    ),
    mgaussian = family_entry(
      "mgaussian",
      "identity",
      "Gaussian model for {count} responses",
      gaussian_loglik,
      read = mgaussian_response,
      figures = "mgaussian",
      is_multivariate = TRUE,
      estimates_dispersion = TRUE,
      residuals = "response"
    ),
    cox = family_entry(
      "cox",
      "log",
      "Cox model",
      cox_loglik,
      read = cox_response,
      figures = "cox",
      first_view = "survival",
      is_survival = TRUE,
      has_intercept = FALSE,
      is_rowwise = FALSE,
      measures = c("deviance", "C"),
      nested_measures = c(deviance = "deviance", C = "C"),
      residuals = c("martingale", "deviance"),
      information = function(y) y[, 2L],
      fold_strata = function(y) y[, 2L],
      needed = function(y) y[, 2L],
      needed_text = "every event"
    ),
    probit = two_class_entry("probit", "Probit model for {contrast}"),
    gamma = family_entry(
      "gamma",
      "log",
      "Gamma model",
      gamma_loglik,
      object = "Gamma log",
      read = positive_response,
      estimates_dispersion = TRUE,
      variance = function(mean, theta) mean^2
    ),
    negbin = count_entry(
      "negbin",
      "Negative binomial model (theta {theta})",
      negbin_loglik,
      "Negative Binomial log",
      function(mean, theta) mean + mean^2 / theta
    )
  )
}

# Built on first use, when the functions that it names exist.
family_table <- function() {
  cache$families <- cache$families %||% new_family_table()
  cache$families
}

family_facts <- function(family) {
  family_table()[[family$core]]
}
