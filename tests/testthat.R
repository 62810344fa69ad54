library(testthat)
library(gtisp)

test_check("gtisp")
