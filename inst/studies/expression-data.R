# The microarray data of the studies, as list(x, y) with samples in rows.
# ALL: Chiaretti et al. (2004), Blood 103, from Bioconductor's ALL package.
# golub: Golub et al. (1999), Science 286, from Bioconductor's multtest.

load_data <- function(name, package) {
  home <- new.env()
  utils::data(list = name, package = package, envir = home)
  home
}

# ALL's B-cell samples of the given molecular subtypes, on the probe sets that
# are above log2(100) in a quarter of them and have an IQR above 0.5. The filter
# does not see the labels.
all_b_cells <- function(subtypes) {
  loadNamespace("Biobase")
  arrays <- load_data("ALL", "ALL")$ALL
  arrays <- arrays[, startsWith(as.character(arrays$BT), "B")]
  arrays <- arrays[, arrays$mol.biol %in% subtypes]
  levels <- Biobase::exprs(arrays)
  expressed <- rowMeans(levels > log2(100)) >= 0.25
  variable <- apply(levels, 1, stats::IQR) > 0.5
  list(
    x = t(levels[expressed & variable, ]),
    y = factor(arrays$mol.biol, subtypes)
  )
}

# The paper's 79 x 2,391.
all_fusion_data <- function() {
  all_b_cells(c("NEG", "BCR/ABL"))
}

# The subtypes with five samples or more.
all_subtype_data <- function() {
  all_b_cells(c("NEG", "BCR/ABL", "ALL1/AF4", "E2A/PBX1"))
}

golub_data <- function() {
  golub <- load_data("golub", "multtest")
  x <- t(golub$golub)
  colnames(x) <- golub$golub.gnames[, 3]
  list(x = x, y = factor(golub$golub.cl, 0:1, c("ALL", "AML")))
}
