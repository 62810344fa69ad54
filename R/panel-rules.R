# A user's rules for a panel, checked against a problem.

rule_arguments <- c(
  "size",
  "keep",
  "drop",
  "available",
  "one.per",
  "cost",
  "budget",
  "sign"
)

# `given` is a list of the `rule_arguments`, and `x` may be a container whose
# feature columns they name. Returns the `size`, the groups that are `kept`, the
# `budget`, and for each of a column's memberships whether it `is_barred`, its
# `signs`, and its `assays`: `origins`, `labels` and `costs`.
as_rules <- function(given, problem, x, symbols) {
  given <- Filter(Negate(is.null), given)
  if (is_container(x)) {
    named <- intersect(names(given), c("one.per", "cost", "sign"))
    features <- list(as_container(x)$features)
    given[named] <- Map(
      from_annotation,
      given[named],
      named,
      features,
      "feature"
    )
  }
  keys <- rule_keys(problem)
  listed <- intersect(names(given), c("keep", "drop", "available"))
  given[listed] <- lapply(given[listed], from_symbols, symbols, keys)
  rules <- list(
    names = setdiff(names(given), "size"),
    size = if (!is.null(given$size)) check_count(given$size, "size", 0L),
    kept = kept_groups(given$keep, keys, problem),
    budget = if (!is.null(given$budget)) check_number(given$budget, "budget", 0)
  )
  keys$is_fixed <- keys$is_free | keys$group %in% rules$kept
  rules$is_barred <- barred_columns(given, keys)
  rules$signs <- column_signs(given$sign, keys, problem$family)
  rules$assays <- column_assays(given, keys, rules$is_barred)
  with_checked_room(rules, keys)
}

# A gene's symbol stands for all of its columns.
from_symbols <- function(names, symbols, keys) {
  is_symbol <- names %in% symbols & !names %in% c(keys$column, keys$group_name)
  if (!any(is_symbol)) {
    return(names)
  }
  columns <- names(symbols)[symbols %in% names[is_symbol]]
  c(as.character(names)[!is_symbol], columns)
}

# The names by which a rule may know each membership of a column in a group. A
# formula's `derived` terms also go by the variables that they are made from.
rule_keys <- function(problem) {
  terms <- problem$terms
  source <- source_columns(seq_along(terms$group), problem)
  labels <- attr(problem$blueprint[["terms"]], "term.labels")
  labels <- grep("[(:]", intersect(labels, terms$group_names), value = TRUE)
  derived <- sapply(labels, simplify = FALSE, function(label) {
    intersect(all.vars(str2lang(label)), problem$blueprint$variables)
  })
  group_name <- terms$group_names[terms$group]
  sole <- c(character(), unlist(derived[lengths(derived) == 1L]))
  list(
    source = source,
    column = terms$name[source],
    group = terms$group,
    group_name = group_name,
    variable = unname(sole[group_name]),
    derived = derived,
    is_free = terms$factors[terms$group] %in% 0,
    is_covariate = terms$origin == "covariate",
    width = problem$p - length(problem$blueprint$covariates$added)
  )
}

rule_names <- function(names, name, keys, is_strict = TRUE) {
  if (!is.character(names) && !is.factor(names) && !is.null(names)) {
    abort_argument(name, "names of columns or groups", names)
  }
  names <- as.character(names)
  is_known <- names %in%
    c(keys$column, keys$group_name, unlist(keys$derived)) &
    !is.na(names)
  if (if (is_strict) !all(is_known) else !any(is_known)) {
    abort_input(
      "`{name}` names {show_values(names[!is_known])}, but the fit has no such
      column or group. Its own are {show_values(keys$column, 3L)}."
    )
  }
  names[is_known]
}

# Where each membership is among the `names`, by its most specific one.
key_places <- function(keys, names) {
  places <- match(keys$column, names)
  for (key in keys[c("group_name", "variable")]) {
    places[is.na(places)] <- match(
      key[is.na(places)],
      names,
      incomparables = NA
    )
  }
  places
}

kept_groups <- function(keep, keys, problem) {
  keep <- unique(rule_names(keep, "keep", keys))
  of_name <- function(name) {
    places <- which(keys$group_name == name)
    if (length(places) == 0L) {
      places <- which(key_places(keys, name) == 1L)
      places <- places[!duplicated(keys$source[places])]
    }
    groups <- unique(keys$group[places])
    if (length(groups) != 1L || !groups %in% problem$model$groups) {
      abort_input(
        "`keep` names {show_values(name)}, which {fault}.",
        fault = if (length(groups) > 1L) {
          "stands for several terms"
        } else {
          "is no term that the fit could select"
        }
      )
    }
    groups
  }
  setdiff(vapply(keep, of_name, 0L), keys$group[keys$is_free])
}

barred_columns <- function(given, keys) {
  is_named <- function(names, needs) {
    derived <- Filter(function(own) needs(own %in% names), keys$derived)
    keys$column %in% names | keys$group_name %in% c(names, names(derived))
  }
  barred <- list(
    drop = is_named(rule_names(given$drop, "drop", keys), any),
    available = if (!is.null(given$available)) {
      names <- rule_names(given$available, "available", keys, FALSE)
      !is_named(names, all) & !keys$is_covariate
    }
  )
  is_barred <- Reduce(`|`, Filter(length, barred))
  is_lost <- keys$is_fixed &
    !keys$group %in% keys$group[!is_barred] |
    is_barred & (keys$is_free | keys$column %in% given$keep)
  if (any(is_lost)) {
    abort_input(
      "{show_values(unique(keys$column[is_lost]))} must be in the panel,
      {reason}, but {rule} bars that.",
      reason = if (all(keys$is_free[is_lost])) {
        "having no penalty"
      } else {
        "by `keep`"
      },
      rule = if (any(barred$drop[is_lost])) "`drop`" else "`available`"
    )
  }
  is_barred
}

# For each membership, the place of its own among the `values`, or NA.
value_places <- function(values, name, keys, is_strict = FALSE) {
  given <- names(values)
  if (!is.null(given)) {
    given <- complete_names(given, length(given))
    if (
      identical(given, keys$column[seq_along(given)]) &&
        length(given) >= keys$width
    ) {
      return(match(keys$source, seq_along(given)))
    }
    known <- rule_names(given, name, keys, is_strict)
    if (anyDuplicated(known)) {
      abort_input(
        "`{name}` has several values for
        {show_values(known[duplicated(known)])}."
      )
    }
    return(key_places(keys, given))
  }
  if (length(values) == 1L) {
    return(ifelse(keys$is_free, NA, 1L))
  }
  if (!length(values) %in% c(keys$width, max(keys$source))) {
    abort_input(
      "`{name}` has {length(values)} values, but the fit has {keys$width}
      columns. Give one for each, or name them."
    )
  }
  match(keys$source, seq_along(values))
}

column_signs <- function(sign, keys, family) {
  if (is.null(sign)) {
    return(NULL)
  }
  if (!is.numeric(sign) || !all(sign %in% c(-1, 0, 1))) {
    abort_argument("sign", "1, -1 or 0 for each column", sign)
  }
  if (family$core == "multinomial") {
    abort_input(
      "`sign` cannot hold for all classes, whose effects sum to zero."
    )
  }
  signs <- unname(sign[value_places(sign, "sign", keys, TRUE)])
  replace(as.double(signs), is.na(signs), 0)
}

# Columns that get their cost under one name are paid for once.
column_assays <- function(given, keys, is_barred) {
  if (!is.null(given$budget) && is.null(given$cost)) {
    abort_input("`budget` needs a `cost` for each column.")
  }
  if (is.null(given$cost %||% given$one.per)) {
    return(NULL)
  }
  assays <- list(
    origins = keys$source,
    labels = 0 * keys$source,
    costs = 0 * keys$source
  )
  if (!is.null(given$one.per)) {
    if (
      !is.atomic(given$one.per) ||
        length(given$one.per) == 1L && is.null(names(given$one.per))
    ) {
      abort_argument("one.per", "a label for each column", given$one.per)
    }
    labels <- as.character(given$one.per)[value_places(
      given$one.per,
      "one.per",
      keys
    )]
    assays$labels <- match(labels, setdiff(labels, c(NA, "")), 0L)
  }
  if (!is.null(given$cost)) {
    places <- value_places(given$cost, "cost", keys)
    costs <- unname(given$cost[places])
    is_needed <- !is_barred & !keys$is_free & !is.na(keys$group)
    if (anyNA(costs[is_needed])) {
      abort_input(
        "`cost` has no value for
        {show_values(keys$column[is_needed & is.na(costs)])}."
      )
    }
    assays$costs <- check_numbers(replace(costs, is.na(costs), 0), "cost", 0)
    if (!is.null(names(given$cost))) {
      assays$origins <- ifelse(is.na(places), -keys$source, places)
      assays$origins <- renumbered(assays$origins)
    }
  }
  assays
}

# Of the memberships that are marked.
assay_cost <- function(assays, is_used) {
  sum(assays$costs[is_used][!duplicated(assays$origins[is_used])])
}

# What must be in the panel has to obey the other rules. A budget without a size
# sets the largest that it could pay for.
with_checked_room <- function(rules, keys) {
  is_held <- keys$is_fixed & !rules$is_barred
  held <- function(is_wrong) unique(keys$group_name[is_held & is_wrong])
  if (isTRUE(length(rules$kept) > rules$size)) {
    abort_input(
      "`keep` names {length(rules$kept)} terms, but `size` is {rules$size}."
    )
  }
  labels <- rules$assays$labels
  is_first <- is_held &
    !duplicated(ifelse(is_held, rules$assays$origins %||% 0, NA))
  holders <- unique(cbind(labels, keys$group)[
    is_first & labels > 0,
    ,
    drop = FALSE
  ])
  shared <- holders[duplicated(holders[, 1L]), 1L]
  if (length(shared) > 0L) {
    abort_input(
      "`one.per` allows only one of {show_values(terms)}, but `keep` or the lack
      of a penalty puts them in the panel.",
      terms = held(labels == shared[1L])
    )
  }
  if (is.null(rules$budget)) {
    return(rules)
  }
  left <- (1 + 1e-12) * rules$budget - assay_cost(rules$assays, is_held)
  if (left < 0) {
    abort_input(
      "`budget` is {rules$budget}, but `keep` or the lack of a penalty puts
      {show_values(terms)} in the panel, at a `cost` of
      {assay_cost(rules$assays, is_held)}.",
      terms = held(rules$assays$costs > 0)
    )
  }
  is_open <- !keys$is_fixed & !rules$is_barred & !is.na(keys$group)
  costs <- rules$assays$costs *
    !duplicated(ifelse(is_open, rules$assays$origins, NA))
  affordable <- sum(
    cumsum(sort(rowsum(costs[is_open], keys$group[is_open]))) <= left
  )
  rules$size <- min(rules$size, affordable + length(rules$kept))
  rules
}
