#' The gtisp learners for mlr3
#'
#' Loading gtisp gives mlr3 the learners `"classif.gtisp"` and `"regr.gtisp"`.
#' They call [cv.gtisp()], so with no settings they tune themselves, and their
#' `model` is its result.
#'
#' Their parameters are those arguments of [cv.gtisp()] that do not depend on
#' the rows, such as `size`, `penalty` and `screen`, and the `s` of
#' [predict.gtisp()]. `"regr.gtisp"` also takes a `family`. `impute` starts
#' as `TRUE`, so that tasks may have missing values. `threads` sets those of
#' [gtisp_control()]. mlr3 sorts the features, so `group` and `penalty.factor`
#' must name them.
#'
#' A task's weights become `weights`, its groups `cluster` and its offset
#' `offset`. Its positive class is the event, and a factor is selected as a
#' whole. [gtisp_table()], [gtisp_validate()] and [gtisp_alternatives()] take
#' the trained learner.
#' `$importance()` gives the length of each feature's standardized coefficients,
#' and `$selected_features()` the features for which that is not zero.
#'
#' @seealso [gtisp-tidymodels], [gtisp_caret()]
#' @examplesIf requireNamespace("mlr3", quietly = TRUE)
#' \donttest{
#' set.seed(1)
#' learner <- mlr3::lrn("classif.gtisp", size = 5)
#' learner$train(mlr3::tsk("sonar"))
#' learner$selected_features()
#' }
#' @name gtisp-mlr3
NULL

register_mlr3 <- function(...) {
  learners <- mlr3::mlr_learners
  learners$add("classif.gtisp", function() learner_class("classif")$new())
  learners$add("regr.gtisp", function() learner_class("regr")$new())
}

# Made when it is needed, since mlr3 may be absent when gtisp is installed.
learner_class <- function(kind) {
  # R6 gives these to each method.
  self <- private <- super <- NULL
  is_classifier <- kind == "classif"
  public <- list(
    initialize = function() {
      super$initialize(
        id = paste0(kind, ".gtisp"),
        param_set = learner_parameters(is_classifier),
        predict_types = c("response", if (is_classifier) "prob"),
        feature_types = c("logical", "integer", "numeric", "factor", "ordered"),
        properties = c(
          c("importance", "missings", "offset", "selected_features", "weights"),
          if (is_classifier) c("twoclass", "multiclass")
        ),
        packages = "gtisp",
        label = "Sparse GLM by Group Thresholding",
        man = "gtisp::gtisp-mlr3"
      )
    },
    importance = function() feature_sizes(self),
    selected_features = function() names(which(feature_sizes(self) > 0))
  )
  methods <- list(
    .train = function(task) {
      train_learner(self, task, private$.get_weights(task))
    },
    .predict = function(task) predict_learner(self, task)
  )
  R6::R6Class(
    paste0("Learner", capitalized(kind), "Gtisp"),
    public,
    methods,
    inherit = if (is_classifier) mlr3::LearnerClassif else mlr3::LearnerRegr
  )
}

learner_parameters <- function(is_classifier) {
  count <- function(least) paradox::p_int(least, tags = "train")
  choice <- function(levels) paradox::p_fct(levels, tags = "train")
  other <- c("standardize", "screen", "group", "penalty.factor", "control")
  parameters <- c(
    lapply(c(size = 0L, dfmax = 0L, nfolds = 2L, repeats = 1L), count),
    list(
      penalty = choice(names(penalty_rules)),
      method = choice(names(tuning_criteria)),
      type.measure = choice(setdiff(names(measure_labels), "C")),
      eta = paradox::p_dbl(0, tags = "train"),
      impute = paradox::p_lgl(init = TRUE, tags = "train"),
      threads = paradox::p_int(1L, tags = c("train", "threads")),
      s = paradox::p_uty(tags = "predict")
    ),
    sapply(
      other,
      function(name) paradox::p_uty(tags = "train"),
      simplify = FALSE
    ),
    if (!is_classifier) list(family = choice(c("gaussian", "poisson", "gamma")))
  )
  do.call(paradox::ps, parameters)
}

train_learner <- function(learner, task, weights) {
  settings <- learner$param_set$get_values(tags = "train")
  y <- task$truth()
  settings$family <- settings$family %||% family_of(y)
  # mlr3 puts the positive class first, and a fit takes the second for the
  # event.
  if (nlevels(y) == 2L) {
    y <- factor(y, c(task$negative, task$positive))
  }
  if (!is.null(settings$threads)) {
    control <- as_control(settings$control %||% gtisp_control())
    settings$control <- replace(control, "threads", settings$threads)
    settings$threads <- NULL
  }
  check_feature_order(settings, task)
  data <- list(
    x = task$data(cols = task$feature_names),
    y = y,
    weights = weights,
    cluster = task$groups$group,
    offset = task_offset(task, if (is.factor(y)) levels(droplevels(y)))
  )
  do.call("cv.gtisp", c(Filter(Negate(is.null), data), settings))
}

# mlr3 sorts a task's features, so a position no longer says which is meant.
check_feature_order <- function(settings, task) {
  features <- task$feature_names
  name <- if (is.null(settings[["group"]])) "penalty.factor" else "group"
  values <- settings[[name]]
  is_by_position <- if (is.list(values)) {
    any(vapply(values, is.numeric, NA))
  } else {
    is.null(names(values)) && length(unique(values)) > 1L
  }
  given <- intersect(task$backend$colnames, features)
  if (is_by_position && !identical(given, features)) {
    abort_input(
      "`{name}` must name the features, since mlr3 has put them in another order
      than the data: {show_values(features)}."
    )
  }
}

task_offset <- function(task, classes) {
  columns <- task$col_roles$offset
  if (length(columns) > 0L) offset_columns(task$data(cols = columns), classes)
}

# With several classes, mlr3 has a column "offset_<class>" for some or all.
offset_columns <- function(table, classes) {
  if (length(classes) <= 2L && length(table) == 1L) {
    return(table[[1L]])
  }
  offset <- vapply(
    paste0("offset_", classes),
    function(name) {
      as.double(table[[name]] %||% numeric(nrow(table)))
    },
    numeric(nrow(table))
  )
  matrix(offset, nrow(table))
}

predict_learner <- function(learner, task) {
  model <- pick_model(learner$model, learner$param_set$values[["s"]])
  newx <- task$data(cols = task$feature_names)
  offset <- if (model$offset) task_offset(task, model$classnames)
  values <- function(type) predict(model, newx, type = type, newoffset = offset)
  if (learner$predict_type == "prob") {
    classes <- model$classnames
    list(
      prob = level_probabilities(values("response"), classes, task$class_names)
    )
  } else {
    type <- if (has_classes(model$family)) "class" else "response"
    list(response = as.vector(values(type)))
  }
}

feature_sizes <- function(learner) {
  if (is.null(learner$model)) {
    abort_input("The learner has no model yet. Train it first.")
  }
  fit <- pick_model(learner$model, learner$param_set$values[["s"]])
  frame <- fit$blueprint$frame %||% plain_blueprint(fit_column_names(fit))
  sizes <- standardized_sizes(model_coefficients(fit), fit, TRUE)
  squares <- rowsum(
    sizes^2,
    rep(frame$variables, frame$widths),
    reorder = FALSE
  )
  sort(sqrt(stats::setNames(c(squares), rownames(squares))), decreasing = TRUE)
}

# nolint start: object_name_linter.
#' @export
inner_fit.Learner <- function(object) {
  roles <- object$state$train_task$col_roles
  prepare <- function(new) {
    held <- function(role) {
      columns <- roles[[role]]
      is_there <- length(columns) > 0L && all(columns %in% names(new$x))
      if (is_there) frame_columns(new$x, match(columns, names(new$x)))
    }
    new$y <- new[["y"]] %||% held("target")
    new$cluster <- new[["cluster"]] %||% held("group")
    if (is.null(new[["offset"]]) && !is.null(held("offset"))) {
      classes <- stored_models(object$model)$classnames
      new$offset <- offset_columns(held("offset"), classes)
    }
    new
  }
  s <- object$param_set$values[["s"]]
  list(fit = object$model, s = s, prepare = prepare)
}
# nolint end
