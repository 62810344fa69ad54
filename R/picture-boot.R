# The pictures of a bootstrap.

boot_pictures <- function(boot, type, top) {
  boot <- upgrade(boot)
  type <- check_choice(type, "type", c("frequency", "coefficients"))
  top <- top %||% if (type == "frequency") 30L else 8L
  frequencies <- frequency_picture(boot, top)
  estimates <- if (type == "coefficients") top_estimates(boot, top)
  if (NROW(estimates) == 0L) {
    return(list(frequencies))
  }
  is_norm <- is_multivariate(boot$family)
  label <- if (is_norm) "Norm of coefficients" else "Coefficient"
  Map(
    histogram_picture,
    asplit(estimates, 1L),
    shown_names(rownames(estimates), boot),
    label
  )
}

histogram_picture <- function(values, name, label) {
  zeros <- sum(values == 0)
  breaks <- pretty(c(0, values), 12L)
  counts <- graphics::hist(values[values != 0], breaks, plot = FALSE)$counts
  gap <- 0.04 * diff(breaks)
  new_picture(
    layer("boxes", breaks[-length(breaks)] + gap, 0, breaks[-1L] - gap, counts),
    layer("segments", 0, 0, 0, zeros, colour = "grey50", size = 4),
    x = breaks,
    y = c(0, counts, zeros),
    xlab = label,
    ylab = "Fits",
    main = short_names(name)
  )
}
