#' The gtisp learners for mlr3
#'
#' Loading gtisp gives mlr3 the learners `"classif.gtisp"` and `"regr.gtisp"`.
#' They call [cv.gtisp()], so with no settings they tune themselves, and their
#' `model` is its result.
#'
#' Their parameters are those arguments of [cv.gtisp()] that do not depend on
#' the rows, such as `size`, `penalty` and `screen`, and the `s` of
#' [predict.gtisp()]. `"regr.gtisp"` also takes a `family`. `impute` starts
#' as `TRUE`, so that tasks may have missing values.
#'
#' A task's weights become `weights`, and a factor is selected as a whole.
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
          c("importance", "missings", "selected_features", "weights"),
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
  settings$family <- settings$family %||% family_of(task$truth())
  x <- task$data(cols = task$feature_names)
  data <- list(x = x, y = task$truth(), weights = weights)
  do.call("cv.gtisp", c(data, settings))
}

predict_learner <- function(learner, task) {
  model <- pick_model(learner$model, learner$param_set$values[["s"]])
  newx <- task$data(cols = task$feature_names)
  values <- function(type) predict(model, newx, type = type)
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
