default_eta <- function(problem) {
  c(0.1, 0.02, 0.002)
}

screening_eta <- function(problem) {
  default_eta(problem)
}
