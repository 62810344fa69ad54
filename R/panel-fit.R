# Panels from the core, fitted to a model that it made earlier.

# `basis` is as in plain_basis(), and `limits` as from as_rules(). Each of the
# `wishes` has the groups that are `kept`, and any `size`.
# Returns the `coefficients` and `link` of each panel,
# with its `distance` and `residual`.
solve_panels <- function(problem, basis, wishes, limits, control) {
  reference <- matrix(0, length(problem$terms$group) + 1L, problem$m)
  reference[basis$rows + 2L, ] <- t(matrix(basis$values, problem$m))
  is_contrary <- rowSums(
    reference[-1L, , drop = FALSE] * (limits$signs %||% 0) < 0
  ) >
    0
  fixed <- c(which(problem$terms$factors == 0), limits$kept)
  is_barred <- (limits$is_barred %||% FALSE) |
    is_contrary & !problem$terms$group %in% fixed
  model <- with_barred_groups(problem$model, is_barred)
  divided <- divide_responses(
    replace(problem, "model", list(model)),
    basis$spreads
  )
  open <- replace(model$groups, model$barred, NA)
  by_place <- function(wish) {
    replace(wish, "kept", list(sort(match(wish$kept, open))))
  }
  job <- c(
    list(models = list(core_data(divided)), wishes = lapply(wishes, by_place)),
    list(reference = reference, barred = model$barred),
    lapply(limits$assays, `[`, model$columns),
    list(signs = limits$signs, budget = limits$budget),
    basis
  )
  solution <- run_core(core_panels, problem, job, control)
  solution$lambda <- numeric(length(wishes))
  solution[c("a0", "values")] <- lapply(
    solution[c("a0", "values")],
    `*`,
    basis$spreads %||% 1
  )
  coefficients <- solution_coefficients(
    on_own_columns(solution, model, problem),
    problem
  )
  link <- linear_predictors(coefficients, problem)
  fitted <- list(coefficients = coefficients, link = link)
  c(fitted, solution[c("distance", "residual")])
}

# A group's barred columns become a group of their own, so that the rest of it
# can still enter. `barred` gives the places of such groups.
with_barred_groups <- function(model, is_barred) {
  keys <- 2L *
    rep.int(seq_along(model$sizes), model$sizes) +
    is_barred[model$columns]
  runs <- rle(sort(keys))
  places <- runs$values %/% 2L
  model$columns <- model$columns[order(keys)]
  model$factors <- model$factors[places] *
    sqrt(runs$lengths / model$sizes[places])
  model[c("sizes", "groups")] <- list(runs$lengths, model$groups[places])
  c(model, list(barred = which(runs$values %% 2L == 1L)))
}
