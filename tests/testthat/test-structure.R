# What keeps the R layer honest, though R's own code checks cannot see it.

internals <- asNamespace("gtisp")

test_that("the lists of argument names are those of the constructors", {
  names_of <- function(...) {
    setdiff(
      unlist(lapply(list(...), formalArgs)),
      c("...", "x", "y", "family", "foldid")
    )
  }
  expect_setequal(
    c(matrix_arguments, "control"),
    names_of(as_problem, model_options)
  )
  expect_setequal(names_of(gtisp_control), control_arguments)
  expect_setequal(names_of(gtisp.default), c(matrix_arguments, path_arguments))
})

test_that("the defaults that help pages show are those of the constructors", {
  makers <- c(as_problem, model_options, path_request, tuning_request)
  defaults <- Filter(Negate(is.null), unlist(lapply(makers, formals), FALSE))
  for (method in c(
    gtisp.default,
    gtisp.formula,
    cv.gtisp.default,
    cv.gtisp.formula
  )) {
    shown <- intersect(formalArgs(method), names(defaults))
    expect_identical(as.list(formals(method))[shown], defaults[shown])
  }
})

# The calls in `code` whose first argument is a message's template.
template_calls <- function(code) {
  makers <- c(
    "fill_in",
    "abort",
    "abort_input",
    "abort_limit",
    "abort_threshold",
    "warn",
    "inform",
    "signal"
  )
  if (!is.call(code)) {
    return(list())
  }
  inner <- lapply(Filter(is.call, as.list(code)), template_calls)
  is_template <- is_call_to(code, makers) && is.character(code[[2]])
  c(if (is_template) list(code), unlist(inner, recursive = FALSE))
}

test_that("every name in a message's template is defined", {
  skip_if_not_installed("codetools")
  undefined <- character()
  count <- 0
  for (f in Filter(is.function, as.list(internals))) {
    for (call in template_calls(body(f))) {
      fields <- regmatches(call[[2]], gregexpr("[{][^?{}][^{}]*[}]", call[[2]]))
      code <- lapply(fields[[1]], str2lang)
      used <- lapply(code, function(code) {
        unlist(codetools::findGlobals(as.function(list(code)), merge = FALSE))
      })
      tokens <- utils::getParseData(parse(
        text = deparse(f),
        keep.source = TRUE
      ))
      known <- tokens$text[startsWith(tokens$token, "SYMBOL")]
      unknown <- setdiff(unlist(used), known)
      undefined <- c(
        undefined,
        unknown[!vapply(unknown, exists, NA, internals)]
      )
      count <- count + 1
    }
  }
  expect_gt(count, 150)
  expect_identical(undefined, character())
})

test_that("a user's text is never read as a template", {
  d <- simulate_data("binomial", p = 3)
  for (text in c("{stop('run')}", "{?s} {.val 1}", "a  {{b}} %s", "}{")) {
    x <- d$x
    colnames(x)[2] <- text
    expect_refusal(gtisp(replace(x, 105, NA), d$y), text)
    expect_refusal(gtisp(x, d$y, penalty = text), text)
    expect_refusal(
      do.call(gtisp, c(list(x, d$y), stats::setNames(list(1), text))),
      text
    )
    expect_refusal(
      gtisp(x, d$y, penalty = function(t, lambda) stop(text)),
      text
    )
    fit <- gtisp(x, c("no", text)[d$y + 1], "binomial")
    expect_refusal(predict(fit, d$x), text)
    expect_match(printed(fit), gsub(" +", " ", text), fixed = TRUE)
  }
})
