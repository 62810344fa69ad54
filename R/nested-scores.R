# Held-out predictions become measures for each fold and each repeat.

# Named as they are reported, with the `type.measure` that each stands for.
nested_measures <- function(family) {
  family_facts(family)$nested_measures
}

# All rows are predicted, because Cox's held-out deviance needs the risk sets.
assess_fold <- function(task, pipeline) {
  problem <- pipeline$problem
  model <- fit_replicate(task, pipeline)
  held_out <- !seq_len(problem$n) %in% task$rows
  link_of <- function(coefficients) {
    centred_risk(linear_predictors(coefficients, problem), problem, !held_out)
  }
  link <- link_of(model$coefficients)
  scores <- lapply(nested_measures(problem$family), function(measure) {
    measure_predictions(problem, link, measure, held_out)
  })
  weight <- sum(problem$response$weights[held_out])
  list(
    row = data.frame(weight, scores, model$choice),
    link = as.vector(link[held_out, , ]),
    baseline = if (!is.null(model$baseline)) {
      link_of(model$baseline)[held_out, , ]
    },
    groups = model$groups
  )
}

new_nested <- function(replicates, labels, foldid, problem, call) {
  values <- replicates$values
  folds <- data.frame(
    labels[replicates$done, ],
    bind_replicates(values, "row"),
    row.names = NULL
  )
  link <- outer_links(values, "link", folds, foldid, problem)
  by_run <- asplit(link, 3L)
  runs <- lapply(seq_along(by_run), function(run) {
    score_run(folds[folds$run == run, ], by_run[[run]], problem)
  })
  nested <- list(
    runs = data.frame(run = seq_along(runs), do.call(rbind, runs)),
    folds = folds,
    foldid = foldid,
    linear.predictors = link,
    baseline = if (count_free_groups(problem) > 0L) {
      outer_links(values, "baseline", folds, foldid, problem)
    },
    cluster = problem$rows$cluster,
    frequency = selection_frequency(values, problem),
    failures = replicates$failures,
    warnings = replicates$warnings,
    family = problem$family,
    response = problem$response,
    nobs = count_observations(problem),
    call = call,
    format.version = 1L
  )
  structure(c(nested, source_fields(problem)), class = "gtisp_nested")
}

# Rows x m x repeats, NA where a fold failed.
outer_links <- function(values, field, folds, foldid, problem) {
  classes <- if (problem$m > 1L) problem$family$classes
  link <- array(
    NA_real_,
    c(problem$n, problem$m, ncol(foldid)),
    list(problem$rows$names, classes, paste0("run", seq_len(ncol(foldid))))
  )
  for (i in seq_along(values)) {
    run <- folds$run[i]
    link[foldid[, run] == folds$fold[i], , run] <- values[[i]][[field]]
  }
  link
}

score_run <- function(folds, link, problem) {
  measures <- nested_measures(problem$family)
  if (nrow(folds) == 0L) {
    return(c(vapply(measures, function(measure) NA_real_, 0), size = NA))
  }
  score <- function(name) {
    values <- folds[[name]]
    is_rank <- is_rank_measure(measures[[name]])
    if (is_rank && sum(!is.na(values)) < 2L) {
      return(measure_predictions(problem, link, name, !is.na(c(link))))
    }
    stats::weighted.mean(values, folds$weight, na.rm = is_rank)
  }
  c(vapply(names(measures), score, 0), size = mean(folds$size))
}
