# Runs the studies with the installed gtisp and saves one file for each:
#
#   Rscript inst/studies/run-all.R                  # all of them
#   Rscript inst/studies/run-all.R twinsine golub   # or some
#
# The study of real data has a script of its own, real-data.R.
#
# GTISP_STUDY_RUNS=2 makes a quick trial, whose results are not kept unless
# GTISP_STUDY_OUT names a folder for them.
#
# A saved result is a list: `tables` to show, the `seeds`, the `provenance`
# (versions, absent peers, machine, time) and the study's own details.

library(gtisp)

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(folder, "common.R"))
source_studies(folder)

# `needs` are the packages that hold a study's data.
studies <- list(
  "six-designs" = list(run = study_six_designs),
  "grouped-designs" = list(run = study_grouped_designs),
  "few-rows" = list(run = study_few_rows),
  "noise" = list(run = study_noise),
  "stability" = list(run = study_stability),
  "coverage" = list(run = study_coverage),
  "coverage-nested" = list(run = study_nested_coverage),
  "gene-selection" = list(run = study_gene_selection, needs = "ALL"),
  "golub" = list(run = study_golub, needs = "multtest"),
  "subtypes" = list(run = study_subtypes, needs = "ALL"),
  "twinsine" = list(run = study_twinsine),
  "penalty-comparison" = list(run = study_penalty_comparison)
)

chosen <- commandArgs(trailingOnly = TRUE)
if (!all(chosen %in% names(studies))) {
  stop("The studies are: ", toString(names(studies)), call. = FALSE)
}
if (length(chosen) > 0) {
  studies <- studies[chosen]
}

for (name in names(studies)) {
  study <- studies[[name]]
  cat("\n==", name, "==\n")
  if (!all(is_installed(study$needs))) {
    message("Skipped: its data are in ", study$needs, ", which is missing.")
    next
  }
  run_study(name, study$run(), results_folder(folder))
}
