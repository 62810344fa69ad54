# Four molecular subtypes of B-cell ALL, classified by a multinomial model,
# under nested cross-validation beside pamr and glmnet's grouped lasso.

study_subtypes <- function(repeats = study_runs(3), seed = 30003) {
  data <- all_subtype_data()
  pipelines <- list(
    "gtisp, default" = list(),
    "SCV-AIC, to 30 genes" = list(criterion = "aic", dfmax = 30)
  )
  comparison <- compare_classifiers(data, pipelines, repeats, seed)
  list(
    tables = list(
      samples = as.data.frame(table(subtype = data$y), responseName = "n"),
      classifiers = comparison$table
    ),
    runs = comparison$runs,
    seeds = seed,
    packages = c("ALL", "glmnet", "pamr")
  )
}
