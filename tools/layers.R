# Checks that the files of R/ call only into their own layer or an earlier one,
# as docs/architecture.md lists them, and that no calls go round in a circle.

# For each layer, lowest first, the patterns of its files.
read_layers <- function() {
  rows <- grep(
    "^[|] [0-9]+ [|]",
    readLines("docs/architecture.md"),
    value = TRUE
  )
  cells <- vapply(strsplit(rows, " | ", fixed = TRUE), `[`, "", 3L)
  regmatches(cells, gregexpr("[a-z0-9*-]+[.]R", cells))
}

layer_of <- function(file, layers) {
  has_file <- function(globs) any(vapply(glob2rx(globs), grepl, NA, file))
  found <- which(vapply(layers, has_file, NA))
  if (length(found) != 1L) {
    stop(file, " must be in one layer of docs/architecture.md.", call. = FALSE)
  }
  found
}

# Calls in the braces of a message's template count too.
template_calls <- function(code) {
  fields <- unlist(regmatches(code, gregexpr("[{][^{}]*[}]", code)))
  calls <- gregexpr("[[:alnum:]_.]+(?=[(])", fields, perl = TRUE)
  unlist(regmatches(fields, calls))
}

# The names that a file `defines`, and the global ones that it `uses`.
read_names <- function(file) {
  code <- parse(file, keep.source = TRUE)
  assigned <- Filter(is.name, lapply(Filter(is.call, code), `[[`, 2L))
  globals <- lapply(code, function(part) {
    value <- if (is.call(part)) part[[3L]]
    codetools::findGlobals(as.function(list(value)))
  })
  tokens <- getParseData(code)
  texts <- tokens$text[tokens$token == "STR_CONST"]
  list(
    defines = vapply(assigned, as.character, ""),
    uses = unique(c(unlist(globals), template_calls(texts)))
  )
}

files <- list.files("R", "[.]R$")
layer <- vapply(files, layer_of, 0L, read_layers())
names <- sapply(file.path("R", files), read_names, simplify = FALSE)
shared <- function(from, to) intersect(names[[from]]$uses, names[[to]]$defines)
places <- seq_along(files)
calls <- outer(
  places,
  places,
  Vectorize(function(from, to) {
    from != to && length(shared(from, to)) > 0L
  })
)

reaches <- calls
for (via in places) {
  reaches <- reaches | outer(reaches[, via], reaches[via, ], `&`)
}
faults <- list(
  "up a layer" = calls & outer(layer, layer, `<`),
  "in a circle" = calls & t(reaches) & outer(layer, layer, `==`)
)
for (kind in names(faults)) {
  for (pair in asplit(which(faults[[kind]], arr.ind = TRUE), 1L)) {
    used <- toString(shared(pair[1L], pair[2L]))
    cat(
      files[pair[1L]],
      " calls ",
      files[pair[2L]],
      " ",
      kind,
      ": ",
      used,
      "\n",
      sep = ""
    )
  }
}
count <- sum(unlist(faults))
cat("The layer check found", count, "faults\n")
quit(status = as.integer(count > 0L))
