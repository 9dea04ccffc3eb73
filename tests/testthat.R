library(testthat)
library(ptcate)

test_check("ptcate")
