# Held-out predictions become measures for each fold and each repeat.

# Named as they are reported, with the `type.measure` that each stands for.
nested_measures <- function(family) {
  family_facts(family)$nested_measures
}

# The sizes of `by.size`: those that the default always stores, and any larger
# one that was asked for.
nested_sizes <- function(pipeline) {
  union(0:20, pipeline$request$size)
}

# So many fits keep their predictions for all rows, to show how much they
# differ.
compared_fits <- 30L

# Scores the chosen model, and after it the model of each size. All rows are
# predicted, because Cox's held-out deviance needs the risk sets.
assess_fold <- function(task, pipeline) {
  problem <- pipeline$problem
  tuned <- fit_replicate(task, pipeline)
  fit <- tuned$gtisp.fit
  held_out <- !seq_len(problem$n) %in% task$rows
  link_of <- function(models) {
    link <- linear_predictors(model_coefficients(models), problem)
    centred_risk(link, problem, !held_out)
  }
  assessed <- assessed_models(tuned, task, pipeline)
  link <- link_of(assessed$models)
  places <- assessed$places
  scores <- lapply(nested_measures(problem$family), function(measure) {
    measure_predictions(problem, link, measure, held_out)[places]
  })
  chosen <- replicate_choice(tuned, assessed$chosen)
  weight <- sum(problem$response$weights[held_out])
  list(
    row = data.frame(weight, lapply(scores, `[`, 1L), chosen$choice),
    scores = scores,
    largest = assessed$largest,
    link = link[held_out, , places, drop = FALSE],
    all_rows = if (task$number <= compared_fits) take_models(link, places[1L]),
    baseline = if (!is.null(fit$baseline)) {
      take_rows(link_of(fit$baseline), held_out)
    },
    groups = chosen$groups
  )
}

# The `models` of a fold, and the `places` among them of the `chosen` one and
# then of each size. A size without a model has NA.
assessed_models <- function(tuned, task, pipeline) {
  fit <- tuned$gtisp.fit
  rules <- pipeline$rules
  sizes <- nested_sizes(pipeline)
  if (is.null(rules)) {
    chosen <- pick_model(tuned)
    steps <- size_steps(fit, sizes, path_loss(tuned))
  } else {
    check_has_average(tuned)
    problem <- resampled_problem(pipeline$problem, task$rows)
    chosen <- ruled_panel(tuned, problem, rules)$model
    is_made <- sizes >= length(rules$kept)
    fit <- ruled_panels(tuned, problem, rules, as.list(sizes[is_made]))$models
    steps <- ifelse(is_made, cumsum(is_made), NA)
  }
  distinct <- unique(steps[!is.na(steps)])
  others <- models_at(fit, new_places(distinct, fit, NULL))
  list(
    chosen = chosen,
    models = join_models(
      list(chosen, others),
      step_names(length(distinct) + 1L)
    ),
    places = c(1L, 1L + match(steps, distinct)),
    largest = max(model_sizes(fit))
  )
}

new_nested <- function(replicates, labels, foldid, pipeline, call) {
  problem <- pipeline$problem
  values <- replicates$values
  folds <- data.frame(
    labels[replicates$done, ],
    bind_replicates(values, "row"),
    row.names = NULL
  )
  links <- function(field, model = 1L) {
    parts <- lapply(values, function(value) take_models(value[[field]], model))
    outer_links(parts, folds, foldid, problem)
  }
  runs <- seq_len(ncol(foldid))
  measures <- nested_measures(problem$family)
  scores <- sapply(names(measures), simplify = FALSE, function(name) {
    by_fold <- bind_replicates(lapply(values, `[[`, "scores"), name)
    score_runs(by_fold, measures[[name]], folds, foldid, links, problem)
  })
  nested <- list(
    runs = data.frame(
      run = runs,
      lapply(scores, function(score) score$cvm[, 1L]),
      size = as.vector(tapply(folds$size, factor(folds$run, runs), mean))
    ),
    folds = folds,
    by.size = size_curve(scores, nested_sizes(pipeline), values),
    foldid = stored_folds(foldid, problem$rows),
    linear.predictors = links("link"),
    fold.predictors = if (!is.null(values[[1L]]$all_rows)) {
      as_link_array(gather(values, "all_rows"), problem$n, problem$m)
    },
    baseline = if (count_free_groups(problem) > 0L) links("baseline"),
    cluster = problem$rows$cluster,
    intercept = problem$model$intercept,
    frequency = selection_frequency(values, problem),
    failures = replicates$failures,
    warnings = replicates$warnings,
    family = problem$family,
    response = problem$response,
    call = call,
    format.version = format_version
  )
  structure(c(nested, source_fields(problem)), class = "gtisp_nested")
}

# Rows x m x repeats, from each fold's part. It is NA where a fold failed.
outer_links <- function(parts, folds, foldid, problem) {
  classes <- if (problem$m > 1L) problem$family$classes
  link <- array(
    NA_real_,
    c(problem$n, problem$m, ncol(foldid)),
    list(problem$rows$names, classes, paste0("run", seq_len(ncol(foldid))))
  )
  for (i in seq_along(parts)) {
    run <- folds$run[i]
    link[foldid[, run] == folds$fold[i], , run] <- parts[[i]]
  }
  link
}

# From a measure's `values` as folds x models, its mean and standard error as
# repeats x models. Ranks and classes that single folds cannot judge are pooled.
score_runs <- function(values, measure, folds, foldid, links, problem) {
  is_rank <- is_rank_measure(measure)
  score <- function(run) {
    own <- folds$run == run & !(is_rank & is.na(values[, 1L]))
    is_pooled <- if (is_rank) {
      sum(own) < 2L || has_proportions(problem)
    } else {
      measure == "class" && has_lone_classes(problem, foldid[, run])
    }
    if (!is_pooled) {
      return(fold_summary(values[own, , drop = FALSE], folds$weight[own]))
    }
    of_model <- function(model) take_models(links("link", model), run)
    link <- unlist(lapply(seq_len(ncol(values)), of_model))
    link <- as_link_array(link, problem$n, problem$m)
    link <- aligned_links(problem, link, foldid[, run], problem$model$intercept)
    cvm <- measure_predictions(problem, link, measure, !is.na(link[, 1L, 1L]))
    list(cvm = cvm, cvsd = NA * cvm)
  }
  scores <- lapply(seq_len(ncol(foldid)), score)
  lapply(c(cvm = "cvm", cvsd = "cvsd"), bind_replicates, values = scores)
}

# Repeats use the same rows, so their standard errors are averaged, and not
# narrowed. Sizes that no fold reaches, or that some fold lacks, are left out.
size_curve <- function(scores, sizes, values) {
  means <- lapply(unlist(scores, FALSE), function(runs) {
    nan_as_na(colMeans(runs, na.rm = TRUE))[-1L]
  })
  names(means) <- paste0(rep(names(scores), each = 2L), c("", ".se"))
  is_stored <- function(value) !is.na(value$scores$deviance[-1L])
  is_kept <- sizes <= max(gather(values, "largest")) &
    Reduce(`&`, lapply(values, is_stored))
  data.frame(size = as.integer(sizes[is_kept]), lapply(means, `[`, is_kept))
}
