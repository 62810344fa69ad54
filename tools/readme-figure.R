# Draws the README's plot from the saved results of the real-data study.

source("inst/studies/real-data-sets.R")
tables <- readRDS("inst/studies/results/real-data.rds")$tables
gains <- tables$points
gains$rival <- sub("refitted |group ", "", gains$rival)
gains <- tapply(gains$points, gains[c("set", "model", "rival")], mean)
gains <- gains[order(rowSums(gains[, c("panel 5", "panel 10"), "lasso"])), , ]
sets <- tables$sets[match(rownames(gains), tables$sets$set), ]
rows <- seq_len(nrow(sets))
colours <- c(wins = "#0072B2", loses = "#D55E00", other = "grey45")
marks <- c(L0Learn = 1, abess = 4)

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

# A gain beyond the axis is drawn at its end, for the lasso as a triangle.
gain_panel <- function(gains, rival, title, limits = c(-10, 15)) {
  panel(limits, pretty(limits), paste("Points over", rival), title)
  segments(0, 0, 0, max(rows) + 0.5)
  shown <- pmin(pmax(gains, limits[1]), limits[2])
  for (other in names(marks)) {
    points(shown[, other], rows, pch = marks[[other]], col = colours[["other"]])
  }
  outcome <- colours[ifelse(gains[, "lasso"] < 0, "loses", "wins")]
  shape <- ifelse(shown == gains, 19, 17)[, "lasso"]
  points(shown[, "lasso"], rows, pch = shape, col = outcome)
}

key <- function(labels, ...) {
  legend("bottom", labels, ..., horiz = TRUE, bty = "n", inset = 0.97, xpd = NA)
}

dir.create("man/figures", showWarnings = FALSE)
png("man/figures/README-real-data.png", 1600, 1350, res = 144)
layout(t(1:4))
par(mar = c(4, 0.8, 2.5, 0.8), oma = c(0, 5, 0, 0), mgp = c(2.3, 0.7, 0))
par(cex = 0.8)

rival_key <- function() {
  shades <- colours[c("wins", "other", "other")]
  key(
    c("refitted lasso", names(marks)),
    pch = c(19, marks),
    col = shades,
    cex = 0.85,
    text.width = NA
  )
}

gain_panel(gains[, "panel 5", ], "each rival", "Five variables each")
rival_key()
is_fresh <- !sets$set %in% names(shaping_sources)
axis(
  2,
  rows,
  paste0(sets$set, ifelse(is_fresh, " *", "")),
  las = 1,
  tick = FALSE,
  gap.axis = -1
)
gain_panel(gains[, "panel 10", ], "each rival", "Ten variables each")
rival_key()
gain_panel(gains[, "default", ], "the lasso", "Each at its default")

sizes <- pmax(as.matrix(sets[c("size", "lasso_size")]), 1)
panel(range(sizes), c(1, 10, 100, 1000), "Variables", "Default size", "x")
segments(sizes[, 1], rows, sizes[, 2], col = "grey70")
points(sizes[, 2], rows, pch = 21, bg = "white", col = colours[["other"]])
points(sizes[, 1], rows, pch = 19)
key(c("gtisp", "lasso"), pch = c(19, 21), col = c("black", colours[["other"]]))
invisible(dev.off())
