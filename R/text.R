# Values as text, for messages and printed output.

# A short list of values for a message. Text is quoted, so that stray spaces
# show.
show_values <- function(values, most = 6L) {
  shown <- values[seq_len(min(length(values), most))]
  shown <- if (is.character(shown) || is.factor(shown)) {
    ifelse(
      is.na(shown),
      "NA",
      paste0("\"", enc2utf8(as.character(shown)), "\"")
    )
  } else {
    vapply(shown, format, "", digits = 7L)
  }
  name_list(shown, most, length(values))
}

show_count <- function(count) {
  format(count, big.mark = if (count >= 1e4) "," else "", scientific = FALSE)
}

# What the user passed, for "must be ..., not <this>".
show_object <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.atomic(value) && !is.object(value) && length(value) == 1L) {
    show_values(value)
  } else if (is.atomic(value) && !is.object(value)) {
    shape <- if (is.matrix(value)) "matrix" else "vector"
    paste(mode(value), shape, "of length", length(value))
  } else {
    paste("an object of class", show_values(class(value)[1L]))
  }
}

# 'row 3 ("patient7")', or 'row 3' when there are no names.
show_position <- function(what, index, names = NULL, name = names[index]) {
  has_name <- length(name) == 1L &&
    !is.na(name) &&
    nzchar(name) &&
    name != index
  paste0(what, " ", index, if (has_name) paste0(" (", show_values(name), ")"))
}

# Prints each text as a wrapped paragraph.
say <- function(..., indent = 0L) {
  lines <- strsplit(as.character(c(...)), "\n", fixed = TRUE)
  writeLines(strwrap(
    as.character(unlist(lines)),
    getOption("width"),
    indent,
    indent
  ))
}

# As cli's "{count} noun{?s}", but with the thousands marked.
counted <- function(count, noun) {
  fill_in("{show_count(count)} {noun}{cli::qty(min(count, 2))}{?s}")
}

capitalized <- function(text) {
  sub("^(.)", "\\U\\1", text, perl = TRUE)
}

name_list <- function(names, most, total = length(names)) {
  rest <- total - most
  paste0(
    paste(enc2utf8(as.character(utils::head(names, most))), collapse = ", "),
    if (rest > 0L) paste(" and", show_count(rest), "more")
  )
}

label_text <- function(labels) {
  # as.character(100000) is "1e+05" for a double, but not for an integer.
  is_whole <- is.double(labels) &&
    isTRUE(all(labels == round(labels))) &&
    max(abs(labels), 0) <= .Machine$integer.max
  as.character(if (is_whole) as.integer(labels) else labels)
}

say_troubles <- function(notes) {
  for (note in notes) {
    cat("\n")
    say(note)
  }
}

print_table <- function(title, table, digits, rows) {
  if (is.null(table)) {
    return(invisible())
  }
  cat("\n")
  say(title)
  if (nrow(table) == 0L) {
    return(say("none", indent = 2L))
  }
  table <- list(shown = utils::head(table, rows), rest = nrow(table) - rows)
  text <- format(table$shown, digits = digits)
  text[is.na(table$shown)] <- ""
  print(text, row.names = FALSE)
  if (table$rest > 0L) {
    say(fill_in("... and {counted(table$rest, 'more row')}."))
  }
}
