# Times the installed gtisp beside every installed peer, and prints Markdown:
#
#   Rscript inst/bench/run.R FOLDER              # everything
#   Rscript inst/bench/run.R FOLDER mice lasso   # some workloads or contests
#   Rscript inst/bench/run.R large literal scaling genotypes disk
#
# FOLDER holds real data sets, as for inst/studies/real-data.R. Without one, the
# sets of installed packages serve. "real" and "large" name the two kinds of
# workload. Each part that runs whole, with a FOLDER, replaces its table among
# the saved results.
#
# Keep the machine otherwise idle.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
options(gtisp.bench.folder = folder)
study <- new.env()
sys.source(file.path(folder, "..", "studies", "common.R"), study)
study$source_studies(file.path(folder, "..", "studies"), study)
is_installed <- study$is_installed
stack_rows <- study$stack_rows
for (file in setdiff(list.files(folder, "[.]R$"), "run.R")) {
  source(file.path(folder, file))
}

print_table <- function(title, table) {
  line <- function(cells) paste0("| ", paste(cells, collapse = " | "), " |")
  cells <- vapply(table, as.character, character(nrow(table)))
  rows <- apply(matrix(cells, nrow(table)), 1, line)
  rule <- line(rep("---", ncol(table)))
  writeLines(c(paste("##", title), "", line(names(table)), rule, rows, ""))
}

print_machine <- function() {
  present <- Filter(is_installed, c("gtisp", peer_packages))
  versions <- vapply(present, function(name) format(packageVersion(name)), "")
  cpu <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  cpu <- sub(".*: ", "", grep("^model name", cpu, value = TRUE)[1])
  cat(R.version.string, "on", cpu, "with", parallel::detectCores(), "cores\n")
  versions <- stats::na.omit(c(versions, adelie = adelie_version()))
  cat(toString(paste(names(versions), versions)), "\n")
  for (absent in setdiff(c(peer_packages, "adelie"), names(versions))) {
    cat(absent, "is not installed, so it is left out.\n")
  }
  cat("\n")
}

asked <- commandArgs(trailingOnly = TRUE)
is_folder <- dir.exists(asked)
readers <- if (any(is_folder)) {
  study$sets_in_folder(asked[is_folder][1])
} else {
  study$sets_in_packages()
}
asked <- asked[!is_folder]
kinds <- list(real = real_workloads(readers), large = large_workloads)
workloads <- c(names(kinds), unlist(lapply(kinds, names)))
others <- c("literal", "scaling", "genotypes", "disk")
known <- c(workloads, names(contests), others)
if (!all(asked %in% known)) {
  stop("Choose from: ", toString(known), call. = FALSE)
}
wants <- function(names) length(asked) == 0 || any(names %in% asked)
chosen <- function(all) {
  if (any(names(all) %in% asked)) all[names(all) %in% asked] else all
}

report <- function(part, table, is_whole = TRUE) {
  print_table(part, table)
  if (is_whole && any(is_folder)) {
    file <- file.path(folder, "results", paste0(part, ".csv"))
    utils::write.csv(table, file, row.names = FALSE, na = "")
  }
}

print_machine()
for (kind in names(kinds)) {
  is_named <- wants(c(kind, names(kinds[[kind]])))
  if (is_named || wants(names(contests)) && !wants(workloads)) {
    races <- run_races(chosen(kinds[[kind]]), chosen(contests))
    report(kind, races, all(asked %in% c(names(kinds), others)))
    print_table(paste(kind, "in summary"), summarize_races(races))
  }
}
if (wants("literal")) {
  report("literal", run_literal())
}
if (wants("scaling") && file.exists("/proc/self/clear_refs")) {
  report("scaling", run_scaling(folder))
}
if (wants("genotypes") && file.exists("/proc/self/status")) {
  report("genotypes", run_genotypes(folder))
}
if (wants("disk") && file.exists("/proc/self/status")) {
  if (all(is_installed(c("HDF5Array", "callr")))) {
    report("disk", run_disk())
  } else {
    cat("HDF5Array or callr is not installed, so disk is left out.\n")
  }
}
