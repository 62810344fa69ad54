# Groups given as a list of sets, which may overlap. A column's first set takes
# the column itself, and each further set a copy, which is only a number: the
# core reads the same column again.

# Returns each column's first set as `codes`, NA if it has none, with the
# `copies` and their sets, and all members as they were `listed`.
as_sets <- function(sets, predictors, column_names) {
  is_collection <- is_s4(sets, "GeneSetCollection")
  sets <- if (is_collection) GSEABase::geneIds(sets) else as.list(sets)
  names <- names(sets) %||% character(length(sets))
  is_blank <- is.na(names) | !nzchar(names)
  names[is_blank] <- paste0("set", which(is_blank))
  if (anyDuplicated(names)) {
    abort_input(
      "`group` has two sets called {show_values(names[duplicated(names)][1L])}."
    )
  }
  variable <- predictors$variable %||% seq_along(column_names)
  variables <- predictors$blueprint$frame$variables %||% column_names
  sets <- with_numeric_ids(lapply(sets, plain_vector), variables)
  members <- Map(set_members, sets, names, list(variables))
  set <- rep(seq_along(members), lengths(members))
  members <- unlist(members, use.names = FALSE)
  # A name stands for all columns that bear it, and a factor for all of its own.
  keys <- c(variables[variable], column_names, number_key(variable))
  holders <- split(rep(seq_along(variable), 3L), factor(keys, unique(members)))
  columns <- holders[match(members, names(holders))]
  absent <- unique(members[lengths(columns) == 0L])
  pairs <- list(
    column = unlist(columns, use.names = FALSE),
    set = rep(set, lengths(columns))
  )
  if (length(pairs$set) == 0L) {
    abort_input(
      "No member of the sets in `group` is a column of `x`, whose columns are
      {show_values(variables, 3L)}."
    )
  }
  pairs <- lapply(pairs, `[`, !duplicated(pairs$set + pairs$column / 2^31))
  groups <- place_sets(pairs, names, length(column_names))
  unplaced <- setdiff(which(is.na(groups$codes)), predictors$covariates$columns)
  groups$dropped <- setdiff(names, groups$names)
  note_sets(absent, groups$dropped, length(unplaced))
  groups
}

place_sets <- function(pairs, names, count) {
  used <- unique(pairs$set)
  code <- match(pairs$set, used)
  is_copy <- duplicated(pairs$column)
  list(
    codes = replace(
      rep(NA_integer_, count),
      pairs$column[!is_copy],
      code[!is_copy]
    ),
    names = names[used],
    copies = if (any(is_copy)) pairs$column[is_copy],
    copy_codes = code[is_copy],
    is_copy = is_copy,
    listed = pairs$column
  )
}

# Where columns are named by numbers, such as Entrez IDs, a set's numbers could
# be names or places. They are names if some cannot be places.
with_numeric_ids <- function(sets, variables) {
  is_numeric <- vapply(sets, is.numeric, NA)
  numbers <- unlist(sets[is_numeric], use.names = FALSE)
  places <- match(label_text(numbers), variables)
  moved <- numbers[which(places != numbers)]
  if (length(moved) == 0L) {
    return(sets)
  }
  if (all(numbers %in% seq_along(variables))) {
    abort_input(
      "The numbers in the sets of `group` are ambiguous: {moved[1L]} is the
      place of one column and the name of another. Give the names as text."
    )
  }
  replace(sets, is_numeric, lapply(sets[is_numeric], label_text))
}

# As text, so that names and numbers are looked up together.
set_members <- function(members, name, variables) {
  if (is_s4(members, "GeneSet")) {
    members <- GSEABase::geneIds(members)
  }
  if (is.character(members) || is.factor(members) || length(members) == 0L) {
    return(as.character(members[!is.na(members)]))
  }
  is_place <- is.numeric(members) &&
    !anyNA(members) &&
    all(members >= 1 & members <= length(variables) & members == round(members))
  if (!is_place) {
    abort_input(
      "The set {show_values(name)} in `group` must hold column names, or numbers
      from 1 to {length(variables)}; found {show_values(found)}.",
      found = if (is.atomic(members)) {
        setdiff(members, seq_along(variables))
      } else {
        NA
      }
    )
  }
  number_key(members)
}

number_key <- function(numbers) {
  paste0("\r", as.integer(numbers))
}

note_sets <- function(absent, empty, unplaced) {
  notes <- c(
    if (length(absent) > 0L) {
      fill_in(
        "`x` lacks {counted(length(absent), 'member')} of the sets in `group`:
        {show_values(absent, 3L)}."
      )
    },
    if (length(empty) > 0L) {
      fill_in("Sets with no column are dropped: {show_values(empty, 3L)}.")
    },
    if (unplaced > 0L) {
      fill_in(
        "{unplaced} column{?s} {?is/are} in no set, and {?is/are} left out of
        every model."
      )
    }
  )
  if (length(notes) > 0L) {
    inform("{paste(notes, collapse = ' ')}", "gtisp_group_message")
  }
}
