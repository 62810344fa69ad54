# Draws the README's plot from the saved results of the real-data study.

tables <- readRDS("inst/studies/results/real-data.rds")$tables
sets <- tables$sets[order(tables$sets$five + tables$sets$ten), ]
rows <- seq_len(nrow(sets))
colours <- c(wins = "#0072B2", loses = "#D55E00", other = "grey45")

panel <- function(limits, ticks, label, title, log = "") {
  plot(
    NA,
    xlim = limits,
    ylim = range(rows),
    log = log,
    axes = FALSE,
    xlab = label,
    ylab = ""
  )
  abline(h = rows, col = "grey92")
  axis(1, ticks, ticks)
  mtext(title, line = 0.9, font = 2, cex = 0.85)
}

# A gain beyond the axis is drawn at its end, as a triangle.
gain_panel <- function(gains, limits, title) {
  panel(limits, pretty(limits), "Points gained over the lasso", title)
  abline(v = 0)
  shown <- pmin(pmax(gains, limits[1]), limits[2])
  outcome <- colours[ifelse(gains < 0, "loses", "wins")]
  points(shown, rows, pch = ifelse(shown == gains, 19, 17), col = outcome)
}

key <- function(labels, ...) {
  legend("bottom", labels, ..., horiz = TRUE, bty = "n", inset = 0.97, xpd = NA)
}

dir.create("man/figures", showWarnings = FALSE)
png("man/figures/README-real-data.png", 1600, 1150, res = 144)
layout(t(1:4))
par(mar = c(4, 0.8, 2.5, 0.8), oma = c(0, 5, 0, 0), mgp = c(2.3, 0.7, 0))
par(cex = 0.8)

gain_panel(sets$five, c(-10, 40), "Five variables each")
axis(2, rows, sets$set, las = 1, tick = FALSE, gap.axis = -1)
gain_panel(sets$ten, c(-10, 40), "Ten variables each")
gain_panel(sets$default, c(-10, 15), "Each at its default")

sizes <- pmax(as.matrix(sets[c("size", "lasso_size")]), 1)
panel(range(sizes), c(1, 10, 100, 1000), "Variables", "Default size", "x")
segments(sizes[, 1], rows, sizes[, 2], col = "grey70")
points(sizes[, 2], rows, pch = 21, bg = "white", col = colours[["other"]])
points(sizes[, 1], rows, pch = 19)
key(c("gtisp", "lasso"), pch = c(19, 21), col = c("black", colours[["other"]]))
invisible(dev.off())
