# Compares default cv.gtisp() with its rivals on real data sets:
#
#   Rscript inst/studies/real-data.R FOLDER   # the .rds files in FOLDER
#   Rscript inst/studies/real-data.R          # sets from installed packages
#   Rscript inst/studies/real-data.R FOLDER disk   # on disk beside in memory
#   Rscript inst/studies/real-data.R FOLDER moving # other columns and cohorts
#
# Each file is a list of `x`, `y` and `family`, and may have a `group` and a
# `source`. Only a run on a folder replaces the saved result.
# GTISP_STUDY_RUNS and GTISP_STUDY_OUT work as in run-all.R.

library(gtisp)

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
source(file.path(folder, "common.R"))
source_studies(folder)

if (!is_installed("glmnet")) {
  stop("This study compares with glmnet, which is missing.", call. = FALSE)
}
files <- commandArgs(trailingOnly = TRUE)
if (identical(files[2], "disk")) {
  run_study("disk", study_disk(files[1]), results_folder(folder))
} else if (identical(files[2], "moving")) {
  run_study("moving", study_moving(files[1]), results_folder(folder))
} else if (length(files) > 0) {
  run_study("real-data", study_real_data(files[1]), results_folder(folder))
} else {
  run_study("real-data", study_real_data(), results_folder(tempdir()))
}
