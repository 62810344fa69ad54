# Draws the README's plot from the saved results of the real-data study.

source("inst/studies/real-data-sets.R")
tables <- readRDS("inst/studies/results/real-data.rds")$tables
gains <- subset(tables$points, grepl("lasso", rival))
gains <- tapply(gains$points, gains[c("set", "model")], mean)
gains <- gains[order(gains[, "panel 5"] + gains[, "panel 10"]), ]
sets <- tables$sets[match(rownames(gains), tables$sets$set), ]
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
gain_panel <- function(gains, rival, title, limits = c(-10, 15)) {
  panel(limits, pretty(limits), paste("Points over the", rival), title)
  abline(v = 0)
  shown <- pmin(pmax(gains, limits[1]), limits[2])
  outcome <- colours[ifelse(gains < 0, "loses", "wins")]
  points(shown, rows, pch = ifelse(shown == gains, 19, 17), col = outcome)
}

key <- function(labels, ...) {
  legend("bottom", labels, ..., horiz = TRUE, bty = "n", inset = 0.97, xpd = NA)
}

dir.create("man/figures", showWarnings = FALSE)
png("man/figures/README-real-data.png", 1600, 1350, res = 144)
layout(t(1:4))
par(mar = c(4, 0.8, 2.5, 0.8), oma = c(0, 5, 0, 0), mgp = c(2.3, 0.7, 0))
par(cex = 0.8)

gain_panel(gains[, "panel 5"], "refitted lasso", "Five variables each")
is_fresh <- !sets$set %in% names(shaping_sources)
axis(
  2,
  rows,
  paste0(sets$set, ifelse(is_fresh, " *", "")),
  las = 1,
  tick = FALSE,
  gap.axis = -1
)
gain_panel(gains[, "panel 10"], "refitted lasso", "Ten variables each")
gain_panel(gains[, "default"], "lasso", "Each at its default")

sizes <- pmax(as.matrix(sets[c("size", "lasso_size")]), 1)
panel(range(sizes), c(1, 10, 100, 1000), "Variables", "Default size", "x")
segments(sizes[, 1], rows, sizes[, 2], col = "grey70")
points(sizes[, 2], rows, pch = 21, bg = "white", col = colours[["other"]])
points(sizes[, 1], rows, pch = 19)
key(c("gtisp", "lasso"), pch = c(19, 21), col = c("black", colours[["other"]]))
invisible(dev.off())
