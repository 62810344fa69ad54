# Draws the README's plot from the saved results of the six-designs study.

table <- readRDS("inst/studies/results/six-designs.rds")$tables$designs
designs <- rev(unique(table$design))
colours <- c(glmnet = "grey70", gtisp = "#0072B2")

panel <- function(column, label, names) {
  cells <- list(table$method, factor(table$design, designs))
  values <- tapply(table[[column]], cells, mean)[names(colours), ]
  places <- barplot(
    values,
    beside = TRUE,
    horiz = TRUE,
    col = colours,
    border = NA,
    axisnames = names,
    las = 1,
    xlim = c(0, 1.15 * max(values)),
    xlab = label
  )
  text(values, places, round(values), pos = 4, offset = 0.3, cex = 0.85)
}

dir.create("man/figures", showWarnings = FALSE)
png("man/figures/README-designs.png", 1300, 560, res = 144)
layout(t(1:2), widths = c(1.3, 1))
par(mar = c(4, 7.5, 0.5, 1), mgp = c(2.3, 0.7, 0))
panel("excess", "Test deviance, % above the true model's", TRUE)
par(mar = c(4, 1, 0.5, 1))
panel("size", "Variables selected", FALSE)
legend(
  "topright",
  c("cv.gtisp", "cv.glmnet"),
  fill = rev(colours),
  border = NA,
  bty = "n"
)
invisible(dev.off())
