# The sets of the real-data study. Each is a function that returns list(x, y,
# family), so that a set that cannot be had is skipped and not fatal.

# Who made each set, and where it was taken from. The default tuning's constants
# were chosen on the first list.
shaping_sources <- c(
  all = "Chiaretti et al. 2004; package ALL",
  allelotype = "Weber et al. 2007; package plsRcox",
  alon = "Alon et al. 1999; package plsgenomics",
  ames = "De Cock 2011; package modeldata",
  arabidopsis = "Keurentjes et al. 2006; package qtl",
  arcene = "Guyon et al. 2004; scikit-feature",
  asthma = "Gonzalez and others; package SNPassoc",
  birthwt = "Hosmer and Lemeshow 1989; package grpreg",
  bloodbrain = "Mente and Lombardo 2005; package caret",
  boston2 = "Harrison and Rubinfeld 1978; package MASS",
  cervical = "Witten et al. 2010; package MLSeq",
  chemores = "Lazar et al. 2013; package PRIMsrc",
  crohn = "Gevers et al. 2014; package coda4microbiome",
  dhfr = "Sutherland and Weaver 2004; package caret",
  docvisits = "Heritier et al. 2009; package mpath",
  farkas = "Farkas et al. 2013; package GRridge",
  gasoline = "Kalivas 1997; package pls",
  glioma = "Nutt et al. 2003; scikit-feature",
  hatzis = "Hatzis et al. 2011; package biospear",
  heart = "Rousseauw et al. 1983; package ncvreg",
  hepatic = "Kuhn and Johnson 2013; package modeldata",
  lipidosis = "Goracci et al. 2013; package QSARdata",
  lymphoma = "Alizadeh et al. 2000; package spls",
  mdrr = "Svetnik et al. 2003; package caret",
  mice = "Valdar et al. 2006; package BGLR",
  nki70 = "van de Vijver et al. 2002; package penalized",
  pbc = "Mayo Clinic, Therneau and Grambsch 2000; package survival",
  pcmac = "Lang 1995, 20 Newsgroups; scikit-feature",
  peakvo2 = "Hsich et al. 2011; package randomForestSRC",
  quine = "Quine, in Aitkin 1978; package MASS",
  relathe = "Lang 1995, 20 Newsgroups; scikit-feature",
  retention = "Lee et al. 1979; package chemometrics",
  riboflavin = "DSM, in Buhlmann, Kalisch and Meier 2014; package hdi",
  rosenwald = "Rosenwald et al. 2002; package ROC632",
  rotterdam = "Foekens et al. 2000; package survival",
  sacurine = "Thevenot et al. 2015; package ropls",
  singh = "Singh et al. 2002; package spls",
  sonar = "Gorman and Sejnowski 1988; package mlbench",
  srbct = "Khan et al. 2001; package plsgenomics",
  stamey = "Stamey et al. 1989; package ncvreg",
  t2d = "Qin et al. 2012; package predomics",
  tablets = "IDRC shootout 2002; package ChemometricsWithRData",
  tcgamirna = "TCGA Network 2012; package mixOmics",
  tox = "TOX-171, collected by Li et al. 2017; scikit-feature",
  trim32 = "Scheetz et al. 2006; package abess",
  wheat = "CIMMYT, in Crossa et al. 2010; package BGLR"
)

fresh_sources <- c(
  cll = "Dietrich et al. 2018; package BloodCancerMultiOmics2017",
  colorectal = "Yu et al. 2017; package MMUPHin",
  der = "Der et al. 2014, GSE50081; package signatureSurvival",
  flt3 = "TARGET AML; package hdcuremodels",
  franzosa = "Franzosa et al. 2019; package IntegratedLearner",
  gbm = "TCGA Network 2008; package CancerSubtypes",
  gillet = "Gillet et al. 2012, GSE30009; package curatedOvarianData",
  golub = "Golub et al. 1999; package multtest",
  imvigor = "Mariathasan et al. 2018; package IOBR",
  karlan = "Karlan et al. 2014, GSE51088; package curatedOvarianData",
  melting = "Karthikeyan, Glen and Bender 2005; package QSARdata",
  wpbc = "Street, Mangasarian and Wolberg 1995; package TH.data"
)

source_of <- function(name, set) {
  sources <- c(shaping_sources, fresh_sources)
  known <- sources[intersect(name, names(sources))]
  unname(c(set[["source"]], known, paste0("the file ", name, ".rds"))[1])
}

checked_set <- function(set) {
  families <- c("gaussian", "binomial", "multinomial", "poisson", "cox")
  if (!is.list(set) || !isTRUE(set$family %in% families)) {
    stop("it needs `x`, `y` and one of the families ", toString(families))
  }
  if (set$family %in% c("binomial", "multinomial")) {
    set$y <- factor(set$y)
  }
  set
}

sets_in_folder <- function(folder) {
  files <- list.files(folder, "[.]rds$", full.names = TRUE)
  if (length(files) == 0) {
    stop("There is no .rds file in ", folder, ".", call. = FALSE)
  }
  # Their methods must be there before a sparse x or a survival time is used.
  is_installed(c("Matrix", "survival"))
  readers <- lapply(files, function(file) function() readRDS(file))
  stats::setNames(readers, sub("[.]rds$", "", basename(files)))
}

sets_in_packages <- function() {
  from <- function(package, name, build) {
    function() {
      if (!is_installed(package)) {
        stop("the package ", package, " is not installed", call. = FALSE)
      }
      build(load_data(name, package))
    }
  }
  set <- function(x, y, family) list(x = as.matrix(x), y = y, family = family)
  columns <- function(terms, data) stats::model.matrix(terms, data)[, -1]
  two_classes <- function(data) c(data, family = "binomial")
  list(
    all = from("ALL", "ALL", function(d) two_classes(all_fusion_data())),
    golub = from("multtest", "golub", function(d) two_classes(golub_data())),
    dhfr = from("caret", "dhfr", function(d) {
      set(d$dhfr[-1], d$dhfr$Y, "binomial")
    }),
    mdrr = from("caret", "mdrr", function(d) {
      set(d$mdrrDescr, d$mdrrClass, "binomial")
    }),
    sonar = from("mlbench", "Sonar", function(d) {
      set(d$Sonar[1:60], d$Sonar$Class, "binomial")
    }),
    bloodbrain = from("caret", "BloodBrain", function(d) {
      set(d$bbbDescr, d$logBBB, "gaussian")
    }),
    gasoline = from("pls", "gasoline", function(d) {
      set(unclass(d$gasoline$NIR), d$gasoline$octane, "gaussian")
    }),
    boston2 = from("MASS", "Boston", function(d) {
      set(columns(medv ~ .^2, d$Boston), log(d$Boston$medv), "gaussian")
    }),
    quine = from("MASS", "quine", function(d) {
      set(columns(Days ~ .^3, d$quine), d$quine$Days, "poisson")
    }),
    pbc = from("survival", "pbc", function(d) {
      trial <- stats::na.omit(d$pbc)
      times <- survival::Surv(trial$time, trial$status == 2)
      set(columns(~., trial[-(1:3)]), times, "cox")
    })
  )
}
