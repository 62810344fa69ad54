seeded_spectrum <- function(...) {
  withr::with_seed(1, gtisp_spectrum(...))
}

wave_at <- function(times, frequency, amplitude, phase) {
  amplitude * cos(2 * pi * frequency * times + phase)
}

without_a_third <- function(y, seed) {
  replace(y, withr::with_seed(seed, sample(length(y), length(y) / 3)), NA)
}

test_that("lines come back from uneven times, in any order", {
  withr::local_seed(1)
  times <- 1000 + runif(80, 0, 100)
  truth <- function(t) 7 + wave_at(t, 0.11, 5, 2) + wave_at(t, 0.73, 0.5, -1)
  y <- truth(times) + rnorm(80, sd = 0.02)
  spectrum <- gtisp_spectrum(y, times, frequencies = 100:1 / 100)
  lines <- data.frame(
    frequency = c(0.11, 0.73),
    period = 1 / c(0.11, 0.73),
    amplitude = c(5, 0.5),
    phase = c(2, -1)
  )
  expect_equal(coef(spectrum), lines, tolerance = 0.02)
  expect_equal(
    predict(spectrum, c(0, NA, 3.3)),
    truth(c(0, NA, 3.3)),
    tolerance = 0.005
  )
  expect_equal(predict(spectrum), as.vector(predict(spectrum$cv)))
})

test_that("close lines within one periodogram peak are resolved", {
  truth <- function(t) {
    wave_at(t, 0.25, 2, pi / 3) + wave_at(t, 0.252, 3, pi / 5)
  }
  errors <- vapply(
    1:7,
    function(seed) {
      y <- truth(1:100) + withr::with_seed(seed, rnorm(100, sd = sqrt(0.1)))
      spectrum <- seeded_spectrum(y, dfmax = 8)
      expect_true(all(125:126 %in% round(500 * spectrum$lines$frequency)))
      mean((predict(spectrum, 101:2100) - truth(101:2100))^2)
    },
    0
  )
  # The median error that She (2012) reports for this noise.
  expect_lt(median(errors), 0.12)
  spectrum <- seeded_spectrum(truth(1:100))
  expect_equal(spectrum$lines$amplitude, c(2, 3), tolerance = 0.01)
  expect_equal(spectrum$periodogram$frequency, 1:250 / 500)
  expect_equal(length(coef(spectrum$cv)), 1 + 499)
  expect_equal(summary(spectrum)$peaks$lines, 2)
  expect_output(print(summary(spectrum)), "Peaks")
})

test_that("nottem has a year and a half year, also with a third removed", {
  for (y in list(
    nottem,
    without_a_third(nottem, 1),
    without_a_third(nottem, 2)
  )) {
    peaks <- summary(seeded_spectrum(y))$peaks
    expect_equal(peaks$period[1:2], c(1, 0.5), tolerance = 0.01)
    angle <- 2 * pi * time(y)
    yearly <- coef(lm(y ~ cos(angle) + sin(angle)))[-1]
    expect_equal(peaks$amplitude[1], sqrt(sum(yearly^2)), tolerance = 0.05)
  }
})

test_that("one cycle gives one line, with its full amplitude", {
  lines <- seeded_spectrum(nottem)$lines
  expect_equal(lines$frequency[abs(lines$frequency - 1) < 0.3], 1)
  for (sd in c(0.3, 0.01)) {
    y <- 2 * cos(0.2 * pi * 1:100 + 1) + withr::with_seed(1, rnorm(100, 0, sd))
    lines <- seeded_spectrum(y)$lines
    expect_equal(lines$frequency, 0.1)
    expect_equal(lines$amplitude, 2, tolerance = sd / 4)
  }
})

test_that("sunspots have an 11-year cycle, also with a third removed", {
  gappy <- without_a_third(sunspot.year, 1)
  seen <- !is.na(gappy)
  spectra <- list(
    seeded_spectrum(sunspot.year),
    seeded_spectrum(gappy[seen], time(gappy)[seen])
  )
  for (spectrum in spectra) {
    strongest <- which.max(spectrum$lines$amplitude)
    expect_equal(spectrum$lines$period[strongest], 11, tolerance = 0.03)
    expect_equal(summary(spectrum)$peaks$period[1], 11, tolerance = 0.06)
  }
})

test_that("the origin and units of time and of y do not matter", {
  y <- wave_at(1:60, 0.1, 2, 1) + withr::with_seed(1, rnorm(60, sd = 0.5))
  plain <- seeded_spectrum(y)
  days <- as.Date("2020-01-01") + 1:60
  hours <- as.POSIXct("2020-01-01", tz = "UTC") + 3600 * (1:60)
  for (times in list(1:60 + 0.5, days, hours)) {
    spectrum <- seeded_spectrum(1e6 * y, times)
    step <- as.numeric(times[2]) - as.numeric(times[1])
    expect_equal(spectrum$lines$frequency * step, plain$lines$frequency)
    expect_equal(predict(spectrum, times) / 1e6, predict(plain))
    expect_clean_plot(spectrum)
    expect_clean_plot(spectrum, type = "series")
  }
  expect_output(print(spectrum), "per second")
  expect_error(predict(spectrum, days), "date-times")
})

test_that("a line at the Nyquist frequency is fitted by its one atom", {
  y <- 3 * (-1)^(1:40) + withr::with_seed(1, rnorm(40, sd = 0.01))
  spectrum <- seeded_spectrum(y, 1:40 + 0.25)
  expect_equal(spectrum$lines$frequency, 0.5)
  expect_equal(spectrum$lines$amplitude, 3, tolerance = 0.01)
})

test_that("the periodogram is the variance that lm() explains", {
  withr::local_seed(1)
  times <- runif(30, 0, 20)
  y <- rnorm(30)
  w <- runif(30)
  spectrum <- gtisp_spectrum(y, times, c(0.1, 0.4), weights = w, dfmax = Inf)
  explained <- sapply(c(0.1, 0.4), function(f) {
    fit <- lm(y ~ cospi(2 * f * times) + sinpi(2 * f * times), weights = w)
    weighted.mean((fitted(fit) - weighted.mean(y, w))^2, w)
  })
  expect_equal(spectrum$periodogram$amplitude, sqrt(2 * explained))
})

test_that("counts with an exposure have their lines on the log scale", {
  withr::local_seed(1)
  exposure <- log(runif(100, 1, 3))
  y <- rpois(100, exp(3 + exposure + wave_at(1:100, 0.07, 0.6, 1)))
  spectrum <- gtisp_spectrum(y, family = "poisson", offset = exposure)
  expect_equal(spectrum$lines$frequency, 0.07)
  angle <- 2 * pi * 0.07 * (1:100)
  fit <- glm(y ~ cos(angle) + sin(angle), poisson, offset = exposure)
  # The default ridge shrinks a line by about its standard error.
  expect_equal(predict(spectrum), unname(fitted(fit)), tolerance = 0.03)
  plain <- gtisp_spectrum(y, family = "poisson", offset = exposure, eta = 0)
  expect_equal(predict(plain), unname(fitted(fit)), tolerance = 1e-4)
  expect_equal(
    predict(spectrum, 1:100, newoffset = exposure),
    predict(spectrum)
  )
  expect_error(predict(spectrum, 101), "`newoffset` is needed")
  expect_clean_plot(spectrum, type = "series")
})

test_that("a constant series has no lines", {
  spectrum <- seeded_spectrum(rep(2, 20))
  expect_equal(nrow(coef(spectrum)), 0)
  expect_equal(predict(spectrum, 21:22), c(2, 2))
  expect_output(print(summary(spectrum)), "Selected 0 of 50")
  expect_clean_plot(spectrum)
  expect_clean_plot(spectrum, type = "series")
})

test_that("bad input names its cause", {
  y <- cos(1:20)
  expect_error(gtisp_spectrum(cbind(y, y)), "one numeric series")
  expect_error(gtisp_spectrum(numeric()), "one numeric series")
  expect_error(gtisp_spectrum(y, 1:19), "19 values but `y` has 20")
  expect_error(gtisp_spectrum(y, c(1:19, NA)), "`times`.*row 20")
  expect_error(gtisp_spectrum(y, letters[1:20]), "numbers, dates")
  expect_error(gtisp_spectrum(c(y, Inf)), "`y`.*row 21")
  expect_error(gtisp_spectrum(y, rep(1:2, 10)), "distinct times")
  expect_error(gtisp_spectrum(y, frequencies = 0), "`frequencies`")
  expect_error(gtisp_spectrum(y, frequencies = 1), "constant at these times")
  expect_error(gtisp_spectrum(y, frequencies = 0.1, oversample = 2), "replaces")
  expect_error(gtisp_spectrum(y, family = "cox"), "one value per time")
  expect_error(gtisp_spectrum(y, oversampl. = 2), "Did you mean `oversample`")
  expect_error(
    gtisp_spectrum(y, oversample = 1e12),
    class = "gtisp_limit_error"
  )
  expect_error(gtisp_spectrum(numeric(1e5)), class = "gtisp_limit_error")
  expect_warning(
    seeded_spectrum(y, frequencies = c(0.3, 0.6), dfmax = Inf),
    class = "gtisp_alias_warning"
  )
})

test_that("pure noise seldom has a line", {
  withr::local_seed(1)
  lines <- replicate(20, nrow(gtisp_spectrum(rnorm(40))$lines))
  expect_lte(sum(lines > 0), 2)
})

test_that("a weak line is found beside a strong pair", {
  truth <- function(t) {
    wave_at(t, 0.25, 2, 1) +
      wave_at(t, 0.252, 3, 0.6) +
      wave_at(t, 0.12, 0.3, 0)
  }
  y <- truth(1:100) + withr::with_seed(1, rnorm(100, sd = 0.05))
  expect_equal(seeded_spectrum(y)$lines$frequency, c(0.12, 0.25, 0.252))
})

test_that("the arguments of cv.gtisp() reach the search", {
  y <- wave_at(1:40, 0.1, 2, 1) + withr::with_seed(1, rnorm(40, sd = 0.5))
  tuned <- seeded_spectrum(y, eta = 0.02, criterion = "ebic", nfolds = 4)$cv
  expect_equal(unique(tuned$candidates$eta), 0.02)
  expect_equal(c(tuned$criterion, max(tuned$foldid)), c("ebic", "4"))
  lasso <- seeded_spectrum(y, penalty = "lasso", nlambda = 20)
  expect_equal(lasso$cv$method, "cv")
  expect_equal(summary(lasso)$peaks$frequency[1], 0.1, tolerance = 0.02)
  y <- y + wave_at(1:40, 0.3, 2, 0)
  expect_warning(seeded_spectrum(y, dfmax = 1), class = "gtisp_cap_warning")
})

test_that("fitted values and residuals add up to the series", {
  y <- 2 + wave_at(1:60, 0.1, 3, 1)
  spectrum <- seeded_spectrum(replace(y, 7, NA), oversample = 2, eta = 1e-6)
  expect_equal(fitted(spectrum), y, tolerance = 0.05)
  expect_equal(fitted(spectrum) + residuals(spectrum), replace(y, 7, NA))
})

test_that("the summary describes the returned model under every criterion", {
  y <- withr::with_seed(1, sin(1:60) + rnorm(60, sd = 0.5))
  for (criterion in c("none", "1se")) {
    spectrum <- withr::with_seed(
      1,
      gtisp_spectrum(
        y,
        penalty = "lasso",
        criterion = criterion,
        oversample = 1
      )
    )
    explained <- 1 - sum(residuals(spectrum)^2) / sum((y - mean(y))^2)
    expect_equal(summary(spectrum)$dev.ratio, explained, tolerance = 1e-6)
  }
})

test_that("co2 has a trend, and is forecast to rise", {
  spectrum <- seeded_spectrum(window(co2, end = c(1990, 12)), max.frequency = 3)
  expect_length(spectrum$trend, 2)
  expect_equal(summary(spectrum)$peaks$period[1], 1, tolerance = 0.01)
  later <- window(co2, 1991, c(1993, 12))
  expect_equal(predict(spectrum, time(later)), c(later), tolerance = 0.01)
  expect_true(all(diff(predict(spectrum, 1991:2000)) > 0))
  expect_match(printed(spectrum), "Trend of degree 2")
})

test_that("a trend is found where there is one, and a slow wave stays a wave", {
  withr::local_seed(1)
  times <- 2000 + sort(runif(90, 0, 50))
  grid <- 1:60 / 100
  fit <- function(y, ...) {
    gtisp_spectrum(y + rnorm(90, sd = 0.1), times, grid, ...)
  }
  wave <- wave_at(times, 0.3, 1, 1)
  for (method in list(NULL, "scv")) {
    rising <- fit(wave + 0.2 * (times - 2000), method = method)
    expect_identical(coef(rising)$frequency, 0.3)
    expect_equal(
      predict(rising, c(2000, 2060), "trend"),
      c(0, 12),
      tolerance = 0.02
    )
  }
  for (phase in 0:3) {
    expect_length(fit(wave + wave_at(times, 0.04, 3, phase))$trend, 0)
  }
  expect_identical(nrow(coef(fit(0.2 * times))), 0L)
  expect_length(fit(wave, trend = 3)$trend, 3)
  expect_length(fit(wave, trend = TRUE)$trend, 1)
  expect_length(fit(wave + times, trend = FALSE, size = 3)$trend, 0)
  expect_refusal(fit(wave, trend = 6), "`trend`")
  expect_refusal(fit(wave, trend = "linear"), "`trend`")
})

test_that("a series' own index gives the times", {
  skip_if_not_installed("zoo")
  days <- as.Date("2020-01-01") + 7 * (0:59)
  y <- cos(2 * pi * (0:59) / 10) + sin(1:60) / 20
  indices <- list(days, as.POSIXct(days), zoo::as.yearmon(2000 + (0:59) / 12))
  periods <- c(70, 70 * 86400, 10 / 12)
  for (i in 1:3) {
    lines <- coef(gtisp_spectrum(zoo::zoo(y, indices[[i]]), size = 1))
    expect_equal(lines$period, periods[i], tolerance = 0.01)
  }
})

test_that("long breaks in a record do not lower the highest frequency", {
  withr::local_seed(1)
  regular <- list(c(1:30, 1021:1050), c(1:20, 301:320, 701:720))
  for (times in c(regular, list(regular[[1]] + runif(60, -0.2, 0.2)))) {
    y <- 2 * cos(2 * pi * 0.2 * times) + rnorm(60, sd = 0.3)
    spectrum <- gtisp_spectrum(y, times, oversample = 2, size = 1)
    expect_equal(max(spectrum$periodogram$frequency), 0.5, tolerance = 0.02)
    expect_equal(coef(spectrum)$frequency, 0.2, tolerance = 0.05)
  }
})
