// Rcpp writes an include of this name into RcppExports.cpp, which has no use for Eigen. Found
// first, this file spares the longest compilation of the build.
#pragma once

#include <Rcpp/Lightest>
