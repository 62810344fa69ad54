# Each selected term's part of the linear predictor, over the fitted rows.

# The 12 terms whose parts vary most.
effect_pictures <- function(fit, data, env) {
  data <- data %||% data_from_call(fit, env)
  problem <- training_problem(fit, data, env)
  link <- function(coefficients) linear_predictors(coefficients, problem)
  links <- term_links(fit, link)
  columns <- attr(links, "columns")
  terms <- which(is_selectable(fit)[vapply(columns, `[`, 0L, 1L)])
  if (length(terms) == 0L) {
    abort_input("This model selects nothing, so there are no effects to draw.")
  }
  rows <- is_weighted(problem)
  links <- take_rows(links, rows)
  parts <- lapply(terms, function(k) {
    scale(matrix(take_models(links, k), sum(rows)), scale = FALSE)
  })
  shown <- utils::head(
    order(-vapply(parts, function(part) sum(part^2), 0)),
    12L
  )
  limits <- range(unlist(parts[shown]))
  lapply(shown, function(i) {
    name <- dimnames(links)[[3L]][terms[i]]
    variable <- term_variable(name, columns[[terms[i]]], problem, data)
    effect_picture(
      take_rows(if (!is.null(variable)) by_symbol(variable, fit), rows),
      parts[[i]],
      shown_names(dimnames(links)[[3L]], fit)[terms[i]],
      limits,
      colnames(links)
    )
  })
}

# A table of the one variable that a term is a function of, if there is one.
term_variable <- function(name, columns, problem, data) {
  is_formula <- !is.null(problem$blueprint[["terms"]])
  parsed <- if (is_formula) {
    tryCatch(all.vars(str2lang(name)), error = function(e) NULL)
  }
  table <- sample_columns(data, c(name, parsed))
  if (length(table) == 1L && NCOL(table[[1L]]) == 1L) {
    by_observation(table, problem$rows)
  } else if (length(columns) == 1L) {
    stats::setNames(data.frame(filled_columns(problem, columns)), name)
  }
}

effect_picture <- function(variable, part, name, limits, classes) {
  values <- variable[[1L]] %||% rank(part[, 1L], ties.method = "first")
  is_level <- is_categorical(values) || length(unique(values)) <= 4L
  at <- if (is_level) {
    as.integer(factor(values))
  } else {
    as.double(plain_vector(values))
  }
  rows <- which(!duplicated(at) & !is.na(at))
  rows <- rows[order(at[rows])]
  kind <- if (is_level || length(rows) < 10L) "points" else "line"
  colours <- series_colours(length(classes))
  of_class <- function(k) {
    layer(
      kind,
      at[rows],
      part[rows, k],
      colour = colours[k],
      name = classes[k],
      size = 1.5
    )
  }
  x <- range(at[rows]) + is_level * c(-0.5, 0.5)
  seen <- if (!is_level) {
    stats::quantile(at, 0:200 / 200, type = 1L, na.rm = TRUE)
  }
  base <- limits[1L] - c(0.08, 0.04) * diff(limits)
  new_picture(
    guide_line(x[1L], 0, x[2L], 0),
    layer("segments", seen, base[1L], seen, base[2L], colour = "grey50"),
    lapply(seq_along(colours), of_class),
    x = x,
    y = c(base, limits),
    xlab = short_names(
      names(variable) %||% "Samples, in order of the effect",
      32L
    ),
    ylab = "Effect on the link",
    main = short_names(name),
    xticks = if (is_level) {
      stats::setNames(at[rows], short_names(values[rows], 10L))
    }
  )
}
