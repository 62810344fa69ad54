# Draws the README's plot from the saved results of the real-data study.

tables <- readRDS("inst/studies/results/real-data.rds")$tables
sets <- tables$sets[order(-tables$sets$default), ]
rows <- seq_len(nrow(sets))
colours <- c(wins = "#0072B2", loses = "#D55E00", other = "grey45")
outcome <- colours[ifelse(sets$default > 1, "loses", "wins")]

panel <- function(limits, ticks, label) {
  plot(
    NA,
    xlim = limits,
    ylim = range(rows),
    log = "x",
    axes = FALSE,
    xlab = label,
    ylab = ""
  )
  abline(h = rows, col = "grey92")
  axis(1, ticks, ticks)
}

dir.create("man/figures", showWarnings = FALSE)
png("man/figures/README-real-data.png", 1300, 900, res = 144)
layout(t(1:2), widths = c(1.45, 1))
par(mar = c(4, 5.5, 2.5, 1), mgp = c(2.3, 0.7, 0), cex = 0.85)

panel(
  range(sets$default, sets$average, 1.3),
  c(0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.3),
  "Test deviance, over cv.glmnet's"
)
abline(v = 1)
axis(2, rows, sets$set, las = 1, tick = FALSE)
points(sets$average, rows, pch = 4, col = colours[["other"]])
points(sets$default, rows, pch = 19, col = outcome)
legend(
  "bottomleft",
  c("cv.gtisp wins", "cv.gtisp loses", "its s = \"average\""),
  pch = c(19, 19, 4),
  col = colours,
  bg = "white",
  box.col = "grey80"
)

par(mar = c(4, 1, 2.5, 1))
sizes <- pmax(as.matrix(sets[c("size", "lasso_size")]), 1)
panel(range(sizes), c(1, 3, 10, 30, 100, 300, 1000), "Variables selected")
segments(sizes[, 1], rows, sizes[, 2], col = "grey70")
points(sizes[, 2], rows, pch = 21, bg = "white", col = colours[["other"]])
points(sizes[, 1], rows, pch = 19, col = outcome)
legend(
  "bottom",
  c("cv.gtisp", "cv.glmnet"),
  pch = c(19, 21),
  col = colours[c("wins", "other")],
  horiz = TRUE,
  bty = "n",
  inset = 1,
  xpd = TRUE
)
invisible(dev.off())
