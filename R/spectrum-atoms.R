# The dictionary of a spectrum: its frequencies, and a cosine and a sine for
# each.

# The step of the lattice that the times lie on, or NULL. Any times recorded to
# a few decimals lie on some lattice, so a tenth of it must be filled.
lattice_step <- function(times) {
  gaps <- diff(sort(unique(times)))
  cells <- round(gaps / min(gaps))
  step <- sum(gaps) / sum(cells)
  is_lattice <- all(abs(gaps / step - cells) < 1e-4)
  if (is_lattice && usual_gap(times) <= 10 * step) step
}

# The mean gap between times, leaving out any long breaks in the record.
usual_gap <- function(times) {
  gaps <- diff(sort(unique(times)))
  mean(gaps[gaps <= 15 * stats::quantile(gaps, 0.75)])
}

# Evenly spaced up to `highest`, `oversample` times finer than a Fourier grid.
# Missing values keep their place in the span, so that they do not move it.
frequency_grid <- function(series, highest, oversample) {
  oversample <- check_number(oversample, "oversample", min = 0, open = TRUE)
  seen <- unique(series$times[series$observed])
  step <- lattice_step(seen) %||% usual_gap(seen)
  highest <- highest %||% (0.5 / step)
  highest <- check_number(highest, "max.frequency", min = 0, open = TRUE)
  span <- diff(range(series$times)) + step
  count <- ceiling(highest * span * oversample * (1 - 1e-9))
  check_dictionary_size(length(series$times), count)
  highest * seq_len(count) / count
}

as_frequencies <- function(frequencies, series) {
  frequencies <- check_numbers(frequencies, "frequencies", 0, open = TRUE)
  check_dictionary_size(length(series$times), length(frequencies))
  sort(unique(frequencies))
}

check_dictionary_size <- function(rows, count) {
  what <- "The dictionary, set by `oversample` and `max.frequency`"
  check_limit(count, 1e6, paste0(what, ", in frequencies"))
  check_dense_size(rows, 2 * count, what, alive = 2)
}

# On a lattice, frequencies that mirror each other about a multiple of half the
# sampling rate have the same atoms.
warn_aliases <- function(frequencies, times) {
  nyquist <- 0.5 / (lattice_step(times) %||% 0)
  zones <- range(frequencies) / nyquist
  if (floor(zones[1L] + 1e-6) + 1 < zones[2L] - 1e-6) {
    warn(
      "These times cannot tell a frequency from its mirror image about a
      multiple of {show_values(nyquist)}, and the frequencies span one. Lines
      may be aliases.",
      "gtisp_alias_warning"
    )
  }
}

# `elapsed` is time since the origin. Cosines and sines alternate.
wave_pairs <- function(elapsed, frequencies) {
  waves <- matrix(0, length(elapsed), 2L * length(frequencies))
  for (k in seq_along(frequencies)) {
    angle <- 2 * pi * frequencies[k] * elapsed
    waves[, 2L * k - 1:0] <- c(cos(angle), sin(angle))
  }
  waves
}

# An atom that is constant at the observed times, as the sine is at the Nyquist
# frequency, is dropped. The rest are scaled to mean square 1 over whole cycles,
# not over the sample: that would let a fraction of a slow cycle fit a trend
# with a huge amplitude at no cost.
new_dictionary <- function(series, frequencies) {
  x <- wave_pairs(series$times - series$origin, frequencies)
  varies <- function(j) diff(range(x[series$observed, j])) > 1e-5
  atoms <- which(vapply(seq_len(ncol(x)), varies, NA))
  if (length(atoms) == 0L) {
    abort_input("Every wave at `frequencies` is constant at these times.")
  }
  line <- atom_line(atoms)
  scale <- sqrt(tabulate(line)[line])
  x <- x[, atoms, drop = FALSE]
  for (j in seq_along(atoms)) {
    x[, j] <- scale[j] * x[, j]
  }
  colnames(x) <- paste0(ifelse(atoms %% 2L == 1L, "cos", "sin"), line)
  list(x = x, atoms = atoms, scale = scale)
}

# The index of an atom's frequency.
atom_line <- function(atoms) {
  (atoms + 1L) %/% 2L
}

# The Lomb-Scargle periodogram with a floating mean, as the amplitude of a wave
# that has the variance which each frequency explains by itself.
periodogram <- function(values, weights, elapsed, frequencies) {
  root <- sqrt(weights / sum(weights))
  centre <- function(v) root * (v - sum(root^2 * v))
  values <- centre(values)
  explained <- function(frequency) {
    angle <- 2 * pi * frequency * elapsed
    pair <- svd(cbind(centre(cos(angle)), centre(sin(angle))), nv = 0L)
    sum(crossprod(pair$u, values)[pair$d > 1e-6]^2)
  }
  sqrt(2 * vapply(frequencies, explained, 0))
}
