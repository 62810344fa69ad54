# What the vignettes share: chunk options, and access to the saved studies.

knitr::opts_chunk$set(
  collapse = TRUE,
  comment = "#>",
  fig.width = 7,
  fig.height = 4.5,
  dpi = 96
)
options(knitr.kable.NA = "")

read_study <- function(name) {
  file <- paste0(name, ".rds")
  readRDS(system.file(
    "studies",
    "results",
    file,
    package = "gtisp",
    mustWork = TRUE
  ))
}

# The one row of `table` that has the given values.
row_of <- function(table, ...) {
  wanted <- list(...)
  row <- table[Reduce(`&`, Map(`==`, table[names(wanted)], wanted)), ]
  stopifnot(nrow(row) == 1)
  row
}

figure <- function(x, digits = 1) {
  formatC(x, digits = digits, format = "f")
}

# The studies are rerun, so the words that compare two figures are computed.
versus <- function(ours, theirs, digits = 1, unit = "") {
  shown <- paste0(figure(c(ours, theirs), digits), unit)
  if (shown[1] == shown[2]) {
    return(paste0("the same (", shown[1], ")"))
  }
  direction <- if (ours < theirs) "lower" else "higher"
  paste0(direction, " (", shown[1], " against ", shown[2], ")")
}

# `columns` maps each heading to a column of `table`.
show_table <- function(table, columns, digits = 1) {
  knitr::kable(
    table[columns],
    col.names = names(columns),
    digits = digits,
    row.names = FALSE
  )
}

show_classifiers <- function(table, extra = NULL) {
  columns <- c(
    Method = "method",
    "Error %" = "error",
    SD = "error_sd",
    Deviance = "deviance",
    Genes = "genes",
    extra
  )
  show_table(table, columns, digits = ifelse(columns == "deviance", 2, 1))
}

describe_seeds <- function(parts) {
  seeds <- sort(unlist(parts, use.names = FALSE))
  if (length(seeds) == 1) {
    return(sprintf("seed %d", seeds))
  }
  step <- unique(diff(seeds))
  if (length(step) > 1) {
    return(paste(vapply(parts, describe_seeds, ""), collapse = " and "))
  }
  span <- sprintf("seeds %d to %d", min(seeds), max(seeds))
  if (step == 1) span else paste(span, "in steps of", step)
}

describe_run <- function(study) {
  run <- study$provenance
  absent <- if (length(run$not_installed) > 0) {
    paste0(" Not installed, so left out: ", toString(run$not_installed), ".")
  }
  paste0(
    "Run with ",
    describe_seeds(study$seeds),
    " under ",
    toString(paste(names(run$versions), run$versions)),
    ", on ",
    run$platform,
    " with ",
    run$cores,
    " cores.",
    absent
  )
}
