# Generated from src/rust/src by devtools::document(). Do not edit.

#' @useDynLib gtisp, .registration = TRUE
NULL

core_paths <- function(x, jobs, control) .Call(wrap__core_paths, x, jobs, control)
core_screen <- function(x, jobs, control) .Call(wrap__core_screen, x, jobs, control)
core_average <- function(x, job, control) .Call(wrap__core_average, x, job, control)
core_panels <- function(x, job, control) .Call(wrap__core_panels, x, job, control)
core_deviance <- function(response, link, held_out) .Call(wrap__core_deviance, response, link, held_out)
core_saturated <- function(response) .Call(wrap__core_saturated, response)
core_family <- function(response, link, direction) .Call(wrap__core_family, response, link, direction)
core_threshold <- function(t, rule, lambda, eta, gamma, power) .Call(wrap__core_threshold, t, rule, lambda, eta, gamma, power)
core_resume <- function() .Call(wrap__core_resume)
core_panic <- function(threads) .Call(wrap__core_panic, threads)
core_ranges <- function(x, job) .Call(wrap__core_ranges, x, job)
core_means <- function(x, job) .Call(wrap__core_means, x, job)
core_worth <- function(x, job) .Call(wrap__core_worth, x, job)
core_decode <- function(x, job) .Call(wrap__core_decode, x, job)
core_encode <- function(counts) .Call(wrap__core_encode, counts)
core_survey <- function(x) .Call(wrap__core_survey, x)
core_tile_sums <- function(x, job) .Call(wrap__core_tile_sums, x, job)
core_standardize <- function(sums, job) .Call(wrap__core_standardize, sums, job)
core_tile_product <- function(x, job) .Call(wrap__core_tile_product, x, job)
core_lanczos <- function(job) .Call(wrap__core_lanczos, job)

core_trim <- function() .Call(wrap__core_trim)
