# Runs the studies with the installed gtisp and saves one file for each:
#
#   Rscript inst/studies/run-all.R                  # all of them
#   Rscript inst/studies/run-all.R twinsine golub   # or some
#
# GTISP_STUDY_RUNS=2 makes a quick trial, whose results are not kept unless
# GTISP_STUDY_OUT names a folder for them.
#
# A saved result is a list: `tables` to show, the `seeds`, the `provenance`
# (versions, absent peers, machine, time) and the study's own details.

library(gtisp)

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (file in setdiff(list.files(folder, "[.]R$"), "run-all.R")) {
  source(file.path(folder, file))
}

# `needs` are the packages that hold a study's data.
studies <- list(
  "six-designs" = list(run = study_six_designs),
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
output <- results_folder(folder)
dir.create(output, showWarnings = FALSE, recursive = TRUE)

for (name in names(studies)) {
  study <- studies[[name]]
  cat("\n==", name, "==\n")
  if (!all(is_installed(study$needs))) {
    message("Skipped: its data are in ", study$needs, ", which is missing.")
    next
  }
  run <- timed(study$run())
  result <- run$value
  result$provenance <- provenance(result$packages, run$seconds)
  result$packages <- NULL
  saveRDS(result, file.path(output, paste0(name, ".rds")), compress = "xz")
  print(result$tables, digits = 3, row.names = FALSE)
  cat("Took", round(run$seconds), "seconds.\n")
}
