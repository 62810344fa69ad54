# Times the installed gtisp beside every installed peer, and prints Markdown:
#
#   Rscript inst/bench/run.R                 # everything
#   Rscript inst/bench/run.R tall lasso      # some workloads, contests or both
#   Rscript inst/bench/run.R literal scaling
#
# Keep the machine otherwise idle.

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
folder <- dirname(gsub("~+~", " ", script, fixed = TRUE))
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
  cat(toString(paste(present, versions)), "\n")
  for (absent in setdiff(peer_packages, present)) {
    cat(absent, "is not installed, so it is left out.\n")
  }
  cat("\n")
}

asked <- commandArgs(trailingOnly = TRUE)
known <- c(names(workloads), names(contests), "literal", "scaling")
if (!all(asked %in% known)) {
  stop("Choose from: ", toString(known), call. = FALSE)
}
wants <- function(names) length(asked) == 0 || any(names %in% asked)
chosen <- function(all) {
  if (any(names(all) %in% asked)) all[names(all) %in% asked] else all
}

print_machine()
if (!is_installed("ALL")) {
  cat("The ALL package is not installed, so its workload is left out.\n")
  workloads$all <- NULL
}
if (wants(c(names(workloads), names(contests)))) {
  tables <- run_races(chosen(workloads), chosen(contests))
  invisible(Map(print_table, names(tables), tables))
}
if (wants("literal")) {
  print_table("literal", run_literal())
}
if (wants("scaling") && file.exists("/proc/self/clear_refs")) {
  print_table("scaling", run_scaling(folder))
}
