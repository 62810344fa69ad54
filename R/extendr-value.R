# The core returns its failures as values. They become R conditions here.

core_value <- function(result) {
  if (is.null(result)) {
    # R was leaving the routine, say on an interrupt, and goes on doing so.
    core_resume()
  }
  error <- result[["error"]]
  if (is.null(error)) {
    return(result[["value"]])
  }
  switch(
    error$kind,
    memory = abort_limit("There is not enough free memory for this fit."),
    panic = abort(
      "Internal error in gtisp; please report it: {error$message}",
      "gtisp_internal_error"
    ),
    abort_input("{error$message}")
  )
}

# One value for each model in `link`, of all rows or of those `held_out`.
total_deviance <- function(response, link, held_out = NULL) {
  core_value(core_deviance(response, link, held_out))
}

# The loss at one `link`, with its derivatives and each row's share.
family_at <- function(response, link, direction = NULL) {
  core_value(core_family(response, link, direction))
}
