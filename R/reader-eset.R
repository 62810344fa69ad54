# Biobase's ExpressionSet and its relatives.

containers$eSet <- function(x) {
  assays <- Biobase::assayDataElementNames(x)
  assays <- assays[order(assays != "exprs")]
  list(
    assays = assays,
    samples = Biobase::pData(x),
    features = Biobase::fData(x),
    read = function(index, ...) {
      list(values = Biobase::assayDataElement(x, assays[index]))
    }
  )
}
