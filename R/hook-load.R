# Those packages are only suggested, and may be loaded before or after this one.
.onLoad <- function(...) {
  hooks <- list(parsnip = register_parsnip, mlr3 = register_mlr3)
  for (package in names(hooks)) {
    setHook(packageEvent(package, "onLoad"), hooks[[package]])
    if (isNamespaceLoaded(package)) {
      # As R runs a hook: a failure is shown, and gtisp still loads.
      try(hooks[[package]]())
    }
  }
}
