# Terms that mean something else in another package. Most would run here too,
# and be fitted as plain columns.

formula_operators <- c("(", "+", "-", ":", "*", "/", "%in%", "^")

special_terms <- list(
  list(
    names = c(
      "|",
      "||",
      "frailty",
      "frailty.gamma",
      "frailty.gaussian",
      "frailty.t",
      "Error",
      "re",
      "random"
    ),
    advice = "gtisp has no random effects. Add the grouping variable as a
      factor, or write a logical or as I(a | b)."
  ),
  list(
    names = c("pspline", "s", "te", "ti", "t2", "lo", "pb"),
    advice = "gtisp has no penalized smooths. Use a fixed basis, such as
      splines::ns(x, 4), which is selected as a group."
  ),
  list(
    names = "ridge",
    advice = "Write the variable itself, and give it `penalty = \"ridge\"`."
  ),
  list(
    names = "cluster",
    advice = "gtisp gives no standard errors. Leave it out, and keep clusters
      together with the argument `cluster`."
  ),
  list(names = "tt", advice = "gtisp has no effects that vary with time."),
  list(names = "strata", advice = "strata() must be a term of its own.")
)

check_special_terms <- function(term, env) {
  if (!is.call(term)) {
    return(invisible())
  }
  if (is_call_to(term, c("+", "-")) && length(term) == 3L) {
    return(lapply(formula_parts(term)$terms, check_special_terms, env))
  }
  if (is_call_to(term, formula_operators)) {
    return(lapply(as.list(term)[-1L], check_special_terms, env))
  }
  advice <- special_advice(term[[1L]], env)
  if (!is.null(advice)) {
    abort_input("The formula cannot hold `{deparse1(term)}`. {fill_in(advice)}")
  }
}

# NULL for any other function, or one of that name that the user has written.
special_advice <- function(head, env) {
  is_qualified <- is_call_to(head, c("::", ":::"))
  name <- deparse1(if (is_qualified) head[[3L]] else head)
  if (is_qualified && name == "offset") {
    return("R takes it for a predictor unless it is written as offset().")
  }
  found <- if (!is_qualified) get0(name, env, "function")
  is_own <- typeof(found) == "closure" && !isNamespace(environment(found))
  if (!is_own) {
    Find(function(special) name %in% special$names, special_terms)$advice
  }
}
