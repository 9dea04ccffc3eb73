// Bindings for means, intervals and tests of any values.
#include "convert_results.h"
#include "core/evaluate/groups.h"
#include "core/evaluate/inference.h"
#include "core/identify/unconfounded/unconfounded.h"

using ptcate::record_from;
using ptcate::with_missing;
using Rcpp::List;
using Rcpp::Named;

// The weighted mean of `values` in each group, which are numbered from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_means(SEXP rows, SEXP values, SEXP group, size_t groups) {
  const ptcate::Sampling sampling = ptcate::Sampling::from(record_from(rows));
  const ptcate::PerRow<double> column = record_from(values).column<double>(sampling.rows);
  const ptcate::Grouping grouping{record_from(group).codes(sampling.rows, 0, groups), groups};
  std::vector<ptcate::Estimate> means;
  for (size_t g = 0; g < groups; ++g) {
    means.push_back(grouping.rows_of(g, sampling).sampling().estimate([&](size_t i) {
      return ptcate::Contribution{column[i]};
    }));
  }
  return ptcate::to_r(means);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_intervals(SEXP estimates, double level) {
  const std::vector<ptcate::Interval> ends = ptcate::column_of(
      ptcate::estimates_from(record_from(estimates)),
      [level](const ptcate::Estimate& own) { return ptcate::interval_of(own, level); });
  return List::create(
      Named("conf_low") = with_missing(ptcate::column_of(ends, &ptcate::Interval::low)),
      Named("conf_high") = with_missing(ptcate::column_of(ends, &ptcate::Interval::high)));
}

// [[Rcpp::export(rng = false)]]
double cpp_critical_value(double level, double freedom) {
  return ptcate::critical_value(level, freedom);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_holm(const std::vector<double>& p_values) {
  return with_missing(ptcate::holm(p_values));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_pseudo_outcomes(SEXP rows, const std::string& type) {
  return ptcate::pseudo_outcomes(record_from(rows), ptcate::pseudo_outcome_from(type));
}
