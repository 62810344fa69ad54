# Draws the figure of docs/benchmarks.md from the saved results.

races <- utils::read.csv("inst/bench/results/real.csv")
titles <- c(
  hardridge_zero = "Hard-ridge, zero start",
  hardridge_warm = "Hard-ridge, warm start",
  lasso = "Lasso",
  tuning = "Default tuning, two threads"
)

grDevices::png("docs/benchmarks.png", 1500, 1100, res = 170)
par(mfrow = c(2, 2), mar = c(4, 4.2, 2, 1), las = 1, bty = "l")
for (task in names(titles)) {
  own <- races[races$task == task, ]
  is_apart <- own$family %in% c("cox", "multinomial")
  plot(
    1000 * own$ratio * own$gtisp,
    own$ratio,
    log = "xy",
    ylim = range(races$ratio[races$task %in% names(titles)]),
    pch = ifelse(is_apart, 1, 19),
    col = ifelse(own$ratio < 1, "#D55E00", "#0072B2"),
    axes = FALSE,
    main = titles[[task]],
    xlab = "The fastest peer's time, in milliseconds",
    ylab = "Its time over gtisp's"
  )
  axis(1, 10^(0:4), format(10^(0:4), big.mark = ",", trim = TRUE))
  axis(2, 10^(-1:2), 10^(-1:2))
  box()
  abline(h = 1, col = "grey50")
  if (task == names(titles)[1]) {
    families <- c("Gaussian, two-class, Poisson", "Cox, multinomial")
    legend("topleft", families, pch = c(19, 1), bty = "n")
  }
}
invisible(grDevices::dev.off())
