# The paper's leukemia study: error rates under nested cross-validation, then
# the bootstrap. The golub data repeat the comparison on an unrelated set.

# Arguments of cv.gtisp(). The paper's pipelines screen and start from zero.
gene_pipelines <- function() {
  paper <- function(criterion) {
    list(screen = 0.8, start = "zero", method = "scv", criterion = criterion)
  }
  list(
    "gtisp, default" = list(),
    "gtisp, screened" = list(screen = 0.8),
    "SCV" = paper("none"),
    "SCV-AIC" = paper("aic"),
    "SCV-BIC" = paper("bic")
  )
}

# Quoted from Table 2 of She (2012): means over one 10-fold split.
paper_gene_table <- function() {
  data.frame(
    method = c("pamr", "Ebay", "SCV", "SCV-AIC", "SCV-BIC"),
    error = c(16.4, 12.7, 11.3, 10.2, 8.9),
    genes = c(19.3, 16.2, 21.4, 11.2, 8.1)
  )
}

bootstrap_genes <- function(data, nboot, seed, threads = 2) {
  set.seed(seed)
  timed(gtisp::gtisp_boot(
    data$x,
    data$y,
    "binomial",
    screen = 0.8,
    start = "zero",
    criterion = "bic",
    nboot = nboot,
    control = gtisp::gtisp_control(threads = threads)
  ))
}

study_gene_selection <- function(
  repeats = study_runs(10),
  nboot = study_runs(100),
  seed = 30001
) {
  data <- all_fusion_data()
  comparison <- compare_classifiers(data, gene_pipelines(), repeats, seed)
  boot <- bootstrap_genes(data, nboot, seed)
  stability <- summary(boot$value, size = 3)
  abl1 <- c("1636_g_at", "39730_at", "1635_at")
  selected <- as.matrix(boot$value$beta[abl1, , drop = FALSE] != 0)
  list(
    tables = list(
      classifiers = comparison$table,
      quoted_from_paper = paper_gene_table(),
      top_probes = utils::head(stability$variables, 10),
      top_triples = stability$sets,
      bootstrap = data.frame(
        replicates = ncol(selected),
        abl1_jointly = sum(colSums(selected) == length(abl1)),
        threads = 2,
        seconds = boot$seconds
      )
    ),
    runs = comparison$runs,
    boot = boot$value,
    seeds = seed,
    packages = c("ALL", "glmnet", "pamr")
  )
}

study_golub <- function(repeats = study_runs(10), seed = 30002) {
  data <- golub_data()
  comparison <- compare_classifiers(data, gene_pipelines(), repeats, seed)
  list(
    tables = list(classifiers = comparison$table),
    runs = comparison$runs,
    seeds = seed,
    packages = c("multtest", "glmnet", "pamr")
  )
}
