# Which genes tell BCR/ABL from cytogenetically normal (NEG) B-cell leukemia?
# The data are those of Chiaretti et al. (2004), in Bioconductor's ALL package.

library(gtisp)
suppressPackageStartupMessages(library(Biobase))
data("ALL", package = "ALL")

b_cell <- startsWith(as.character(ALL$BT), "B")
samples <- ALL[, b_cell & ALL$mol.biol %in% c("BCR/ABL", "NEG")]
samples$mol.biol <- factor(samples$mol.biol, c("NEG", "BCR/ABL"))

# Keep the probe sets that are expressed and that vary.
expressed <- rowMeans(exprs(samples) > log2(100)) >= 0.25
varying <- apply(exprs(samples), 1, IQR) > 0.5
leukemia <- samples[expressed & varying, ]
cat(ncol(leukemia), "samples,", nrow(leukemia), "probe sets\n")

abl1_probes <- c("1636_g_at", "39730_at", "1635_at")
show_genes <- function(tuned) {
  beta <- coef(tuned)[-1, 1]
  beta <- beta[beta != 0]
  genes <- data.frame(
    probe = names(beta),
    coefficient = unname(beta),
    note = ifelse(names(beta) %in% abl1_probes, "ABL1, of the fusion gene", "")
  )
  cat("\nSelected probe sets (positive: higher in BCR/ABL)\n")
  print(genes[order(-abs(beta)), ], digits = 3, row.names = FALSE)
}

# The default averages sparse logistic regressions of every size, and keeps
# the fewest probe sets that reproduce the average.
cat("\n== The default tuning ==\n")
set.seed(1)
tuned <- cv.gtisp(leukemia, "mol.biol", family = "binomial")
print(tuned)
show_genes(tuned)
plot(tuned)

# The paper screens to 0.8 n probe sets, and chooses among hard-ridge models by
# 5-fold selective cross-validation with BIC.
cat("\n== The paper's tuning ==\n")
set.seed(1)
selective <- cv.gtisp(
  leukemia,
  "mol.biol",
  family = "binomial",
  screen = 0.8,
  method = "scv",
  criterion = "bic",
  nfolds = 5
)
print(selective)
show_genes(selective)
plot(selective)
plot(selective, "coefficients")
