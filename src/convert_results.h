// Estimates as plain R lists, and back. The layout is documented in ?ptcate_format.
#pragma once

#include "convert.h"
#include "core/study/results.h"

namespace ptcate {

// With NA for NaN.
Doubles with_missing(Doubles values);

// Returns the columns `estimate`, `std_error` and `df`.
Rcpp::List to_r(const std::vector<Estimate>& estimates);
std::vector<Estimate> estimates_from(const Record& columns);

Rcpp::List to_r(const std::vector<AverageEffect>& effects);
Rcpp::List to_r(const Overlap& overlap);
Rcpp::List to_r(const RuleValues& values);
Rcpp::List to_r(const Judgement& judgement);
Rcpp::List to_r(const Results& results);

// As much of stored results as the verdict on one rule reads.
JudgedValues judged_values_from(const Record& results, size_t rule);

}  // namespace ptcate
