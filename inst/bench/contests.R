# Who races whom. A contest takes a workload and returns the calls to time:
# `ours` and `peers`, both named lists of functions. NULL means that it does
# not apply.

peer_packages <- c(
  "glmnet",
  "L0Learn",
  "abess",
  "grpsel",
  "ncvreg",
  "grpreg",
  "gglasso"
)

# Keeps the calls that apply, if the package of that name is installed.
available <- function(...) {
  calls <- Filter(Negate(is.null), list(...))
  calls[vapply(names(calls), is_installed, NA)]
}

is_plain <- function(data) data$family %in% c("gaussian", "binomial")

is_dense <- function(data) is.matrix(data$x)

fit_gtisp <- function(data, ..., control = list()) {
  gtisp::gtisp(
    data$x,
    data$y,
    data$family,
    group = data$group,
    ...,
    control = do.call(gtisp::gtisp_control, c(control, threads = 1))
  )
}

tune_gtisp <- function(data, threads, ...) {
  set.seed(1)
  gtisp::cv.gtisp(
    data$x,
    data$y,
    data$family,
    group = data$group,
    ...,
    control = gtisp::gtisp_control(threads = threads)
  )
}

fit_glmnet <- function(data, ..., fit = glmnet::glmnet) {
  set.seed(1)
  # glmnet 4 has only Breslow's ties, and glmnet 5 warns unless it is told.
  with_ties <- function(...) {
    has_choice <- "cox.ties" %in% names(formals(glmnet::glmnet))
    if (has_choice) fit(..., cox.ties = "breslow") else fit(...)
  }
  with_ties(
    data$x,
    data$y,
    family = data$family,
    type.multinomial = "grouped",
    ...
  )
}

path_cap <- function(data) {
  if (is.null(data$group)) min(50, nrow(data$x) %/% 2, ncol(data$x)) else 20
}

fit_l0learn <- function(data) {
  L0Learn::L0Learn.fit(
    data$x,
    data$y,
    loss = if (data$family == "gaussian") "SquaredError" else "Logistic",
    penalty = "L0L2",
    maxSuppSize = path_cap(data),
    nGamma = 1,
    gammaMin = 0.01,
    gammaMax = 0.01,
    intercept = is_dense(data)
  )
}

fit_abess <- function(data) {
  abess::abess(
    data$x,
    data$y,
    family = data$family,
    group.index = data$group,
    support.size = 0:path_cap(data),
    num.threads = 1
  )
}

fit_grpsel <- function(data) {
  grpsel::grpsel(
    data$x,
    data$y,
    if (is.null(data$group)) seq_len(ncol(data$x)) else data$group,
    loss = if (data$family == "gaussian") "square" else "logistic",
    gmax = path_cap(data)
  )
}

contest_hardridge <- function(data) {
  grouped <- !is.null(data$group)
  from <- function(start) {
    function() fit_gtisp(data, start = start, dfmax = path_cap(data))
  }
  list(
    ours = list(zero = from("zero"), warm = from("warm")),
    peers = available(
      glmnet = if (!grouped) function() fit_glmnet(data),
      L0Learn = if (!grouped && is_plain(data)) function() fit_l0learn(data),
      abess = function() fit_abess(data),
      grpsel = if (is_dense(data) && is_plain(data)) function() fit_grpsel(data)
    )
  )
}

# Times gtisp on the lambdas that the first peer chose.
on_peer_lambdas <- function(data, peers, ...) {
  if (length(peers) == 0) {
    return(NULL)
  }
  reference <- peers[[1]]()
  ours <- function() fit_gtisp(data, lambda = reference$lambda, ...)
  list(ours = list(gtisp = ours), peers = peers, reference = reference)
}

contest_lasso <- function(data) {
  peers <- available(glmnet = function() fit_glmnet(data))
  if (!is.null(data$group)) {
    NULL
  } else if (data$family == "cox") {
    on_peer_lambdas(data, peers, penalty = "lasso", ties = "breslow")
  } else {
    on_peer_lambdas(data, peers, penalty = "lasso")
  }
}

# glmnet's worst violation of the optimality conditions, as a share of its first
# lambda. That is what gtisp's `tol` bounds.
glmnet_residual <- function(fit, data) {
  x <- data$x
  y <- if (is.factor(data$y)) as.integer(data$y) - 1 else data$y
  residuals <- (y - stats::predict(fit, x, type = "response")) / nrow(x)
  centers <- Matrix::colMeans(x)
  scales <- sqrt(pmax(Matrix::colMeans(x^2) - centers^2, 0))
  gradient <- as.matrix(Matrix::crossprod(x, residuals)) -
    outer(centers, colSums(residuals))
  gradient <- gradient / ifelse(scales > 1e-6 * abs(centers), scales, Inf)
  lambda <- rep(fit$lambda, each = ncol(x))
  signs <- sign(as.matrix(fit$beta))
  gaps <- abs(gradient - signs * lambda) - (signs == 0) * lambda
  max(gaps) / fit$lambda[1]
}

# The lasso at the accuracy that glmnet reaches by default.
contest_lasso_level <- function(data) {
  peers <- available(glmnet = function() fit_glmnet(data))
  is_glm <- is_plain(data) || data$family == "poisson"
  if (is.null(data$group) && is_glm && length(peers) > 0) {
    tol <- glmnet_residual(peers$glmnet(), data)
    control <- list(tol = tol)
    entry <- on_peer_lambdas(data, peers, penalty = "lasso", control = control)
    c(entry, list(tol = tol))
  }
}

contest_ridge <- function(data) {
  if (is.null(data$group)) {
    list(
      ours = list(gtisp = function() fit_gtisp(data, penalty = "ridge")),
      peers = available(glmnet = function() fit_glmnet(data, alpha = 0))
    )
  }
}

contest_screening <- function(data) {
  screen <- function() {
    control <- gtisp::gtisp_control(threads = 1)
    gtisp::gtisp_screen(data$x, data$y, data$family, control = control)
  }
  is_large <- is_dense(data) && ncol(data$x) >= 20000
  if (is_large && is_plain(data) && is.null(data$group)) {
    list(
      ours = list(gtisp = screen),
      peers = available(glmnet = function() fit_glmnet(data))
    )
  }
}

contest_mcp <- function(data) {
  ncvreg <- function() {
    ncvreg::ncvreg(data$x, data$y, data$family, returnX = FALSE)
  }
  is_glm <- is_plain(data) || data$family == "poisson"
  if (is.null(data$group) && is_dense(data) && is_glm) {
    on_peer_lambdas(data, available(ncvreg = ncvreg), penalty = "mcp")
  }
}

fit_grpreg <- function(data, penalty) {
  grpreg::grpreg(data$x, data$y, data$group, penalty, data$family)
}

fit_gglasso <- function(data) {
  if (data$family == "gaussian") {
    return(gglasso::gglasso(data$x, data$y, data$group, "ls"))
  }
  gglasso::gglasso(data$x, 2 * data$y - 1, data$group, "logit")
}

contest_group_lasso <- function(data) {
  peers <- available(
    grpreg = function() fit_grpreg(data, "grLasso"),
    gglasso = function() fit_gglasso(data)
  )
  if (!is.null(data$group)) {
    on_peer_lambdas(data, peers, penalty = "lasso", standardize = "group")
  }
}

# adelie does not standardize, so both get standardized columns. They race at
# the accuracy that adelie reaches by default, or if `is_fine` at gtisp's.
contest_adelie <- function(data, is_fine = FALSE) {
  if (is.null(data$group) || is.na(adelie_version())) {
    return(NULL)
  }
  rows <- nrow(data$x)
  data$x <- scale(data$x) * sqrt(rows / (rows - 1))
  default <- fit_adelie(data)
  tol <- if (is_fine) gtisp::gtisp_control()$tol else default$residual
  # Its tolerance is on the square of a change.
  its_tol <- adelie_tol * min(tol / default$residual, 1)^2
  ours <- function() {
    fit_gtisp(
      data,
      penalty = "lasso",
      lambda = default$lambda,
      control = list(tol = tol)
    )
  }
  peer <- structure(function() fit_adelie(data, its_tol), startup = 10)
  list(ours = list(gtisp = ours), peers = list(adelie = peer))
}

contest_group_mcp <- function(data) {
  peers <- available(grpreg = function() fit_grpreg(data, "grMCP"))
  if (!is.null(data$group)) {
    on_peer_lambdas(data, peers, penalty = "mcp", standardize = "group")
  }
}

# On workloads without groups, where there is a peer.
contest_tuning <- function(data) {
  if (!is.null(data$group)) {
    return(NULL)
  }
  list(
    is_repeatable = function() {
      identical(tune_gtisp(data, 1)$candidates, tune_gtisp(data, 2)$candidates)
    },
    ours = list(
      gtisp = function() tune_gtisp(data, 2),
      one_thread = function() tune_gtisp(data, 1),
      scv = function() tune_gtisp(data, 2, method = "scv")
    ),
    peers = available(
      glmnet = function() fit_glmnet(data, fit = glmnet::cv.glmnet)
    )
  )
}

contests <- list(
  hardridge = contest_hardridge,
  lasso = contest_lasso,
  lasso_level = contest_lasso_level,
  ridge = contest_ridge,
  screening = contest_screening,
  mcp = contest_mcp,
  group_lasso = contest_group_lasso,
  adelie = contest_adelie,
  adelie_fine = function(data) contest_adelie(data, TRUE),
  group_mcp = contest_group_mcp,
  tuning = contest_tuning
)
