// Conversions between R's lists and the core's types. Views borrow from the R objects they are
// given.
#pragma once

#include <Rcpp/Lightest>
#include <functional>
#include <string>

#include "core/evaluate/policy_value.h"
#include "core/fit/fit.h"

namespace ptcate {

// Throws unless the vector is NULL, which gives an empty view, or has the right type and 1 or
// `rows` values.
PerRow<double> reals_in(SEXP values, size_t rows);
PerRow<int32_t> integers_in(SEXP values, size_t rows);

Column column_from(SEXP values, size_t rows);
Table table_from(const Rcpp::List& design);
Study study_from(const Rcpp::List& data);
Sampling sampling_from(const Rcpp::List& rows);
Scored scored_from(const Rcpp::List& rows);

Activation activation_from(const std::string& name);
PseudoOutcome pseudo_outcome_from(const std::string& name);
Settings settings_from(const Rcpp::List& settings);

// These throw unless every model is whole, finite, and reads only the first `columns` covariates.
std::vector<Model> models_from(const Rcpp::List& stored, size_t columns);
Ensemble ensemble_from(const Rcpp::List& stored, size_t columns);
FoldFit fold_from(const Rcpp::List& stored, const Study& study);
Rcpp::List to_r(const Path& path);
Rcpp::List to_r(const FoldFit& fold);

// Runs `work` on threads while this one serves R's interrupts and calls `progress`, unless that is
// NULL.
void run_from_r(int threads, SEXP progress, const std::function<void()>& work);

}  // namespace ptcate
