# Classifiers compared on shared outer folds, all scored by the same code.

# A peer is function(x, y, newx). It tunes itself on x and y, and returns a
# named list of models, each list(probability = rows x classes, size = genes).
glmnet_classifier <- function(x, y, newx) {
  binary <- nlevels(y) == 2
  # glmnet warns of every class with under eight samples, in every fold.
  fit <- suppressWarnings(glmnet::cv.glmnet(
    x,
    y,
    family = if (binary) "binomial" else "multinomial",
    type.multinomial = "grouped",
    foldid = stratified_folds(y, 10)
  ))
  choices <- c(
    "glmnet, lambda.min" = "lambda.min",
    "glmnet, lambda.1se" = "lambda.1se"
  )
  lapply(choices, function(s) {
    p <- matrix(predict(fit, newx, s = s, type = "response"), nrow(newx))
    list(
      probability = if (binary) cbind(1 - p, p) else p,
      size = unname(fit$nzero[match(fit[[s]], fit$lambda)])
    )
  })
}

# Nearest shrunken centroids, at the largest threshold with the least CV error.
pamr_classifier <- function(x, y, newx) {
  data <- list(x = t(x), y = y)
  utils::capture.output({
    fit <- pamr::pamr.train(data)
    tuned <- pamr::pamr.cv(fit, data)
  })
  best <- max(which(tuned$error == min(tuned$error)))
  p <- pamr::pamr.predict(fit, t(newx), fit$threshold[best], "posterior")
  list(pamr = list(probability = p, size = fit$nonzero[best]))
}

peer_classifiers <- function() {
  peers <- list(glmnet = glmnet_classifier, pamr = pamr_classifier)
  peers[installed_peers(names(peers))]
}

# Deals the rows out in turn, class by class.
stratified_folds <- function(y, nfolds) {
  foldid <- integer(length(y))
  dealt <- order(y, stats::runif(length(y)))
  foldid[dealt] <- rep_len(seq_len(nfolds), length(y))
  foldid
}

# One column of outer folds per repeat.
outer_folds <- function(y, repeats, seed, nfolds = 10) {
  set.seed(seed)
  replicate(repeats, stratified_folds(y, nfolds))
}

# Probabilities are kept off 0 as in glmnet, so one bad call stays finite.
score_classes <- function(probability, y) {
  own <- probability[cbind(seq_along(y), as.integer(y))]
  data.frame(
    error = 100 * mean(max.col(probability, "first") != as.integer(y)),
    deviance = -2 * mean(log(pmax(own, 1e-5)))
  )
}

# One row per repeat and model of a peer.
assess_peer <- function(peer, data, foldid) {
  stack_rows(seq_len(ncol(foldid)), function(run) {
    held_out <- split(seq_along(data$y), foldid[, run])
    folds <- lapply(held_out, function(rows) {
      peer(data$x[-rows, ], data$y[-rows], data$x[rows, , drop = FALSE])
    })
    stack_rows(names(folds[[1]]), function(method) {
      models <- lapply(folds, `[[`, method)
      probability <- do.call(rbind, lapply(models, `[[`, "probability"))
      data.frame(
        method,
        run,
        score_classes(probability, data$y[unlist(held_out)]),
        genes = mean(vapply(models, `[[`, 0, "size"))
      )
    })
  })
}

# The same rows for a gtisp pipeline, given as arguments of cv.gtisp().
assess_pipeline <- function(method, arguments, data, foldid) {
  binary <- nlevels(data$y) == 2
  family <- if (binary) "binomial" else "multinomial"
  nested <- do.call(
    gtisp::gtisp_nested,
    c(list(data$x, data$y, family, foldid = foldid), arguments)
  )
  stack_rows(seq_len(ncol(foldid)), function(run) {
    p <- matrix(predict(nested, type = "response", run = run), nrow(foldid))
    data.frame(
      method,
      run,
      score_classes(if (binary) cbind(1 - p, p) else p, data$y),
      genes = nested$runs$size[run]
    )
  })
}

# Every pipeline and peer on the same folds, each from the same seed.
compare_classifiers <- function(
  data,
  pipelines,
  repeats,
  seed,
  peers = peer_classifiers()
) {
  foldid <- outer_folds(data$y, repeats, seed)
  from_seed <- function(rows) {
    set.seed(seed)
    rows <- timed(rows)
    data.frame(rows$value, seconds = rows$seconds / repeats)
  }
  runs <- rbind(
    stack_rows(names(pipelines), function(method) {
      from_seed(assess_pipeline(method, pipelines[[method]], data, foldid))
    }),
    stack_rows(peers, function(peer) from_seed(assess_peer(peer, data, foldid)))
  )
  table <- summarize_by(runs, "method", function(rows) {
    data.frame(
      error = mean(rows$error),
      error_sd = stats::sd(rows$error),
      as.list(colMeans(rows[c("deviance", "genes", "seconds")]))
    )
  })
  list(table = table, runs = runs)
}
