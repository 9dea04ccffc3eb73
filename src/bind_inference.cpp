// Bindings for means, intervals and tests of any values.
#include "convert_results.h"
#include "core/evaluate/groups.h"
#include "core/evaluate/inference.h"
#include "core/identify/unconfounded/unconfounded.h"
#include "core/nuisance/agreeing_outcomes.h"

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
Rcpp::List cpp_ratios(SEXP log_ratios, double level) {
  using ptcate::column_of;
  const std::vector<ptcate::Ratio> ratios =
      column_of(ptcate::estimates_from(record_from(log_ratios)),
                [level](const ptcate::Estimate& own) { return ptcate::ratio_of(own, level); });
  const std::vector<ptcate::Interval> ends = column_of(ratios, &ptcate::Ratio::interval);
  return List::create(
      Named("estimate") = with_missing(column_of(ratios, &ptcate::Ratio::value)),
      Named("std_error") = with_missing(column_of(ratios, &ptcate::Ratio::std_error)),
      Named("conf_low") = with_missing(column_of(ends, &ptcate::Interval::low)),
      Named("conf_high") = with_missing(column_of(ends, &ptcate::Interval::high)));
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

// Returns one vector per arm.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_agreeing_outcomes(const Rcpp::List& mu, const Rcpp::List& effects,
                                 const std::vector<double>& shares,
                                 const std::vector<double>& range) {
  ptcate::require(mu.size() == effects.size() + 1 &&
                      shares.size() == static_cast<size_t>(mu.size()) && range.size() == 2 &&
                      range[0] < range[1],
                  "the outcomes do not match the effects");
  const size_t rows = Rf_xlength(mu[0]);
  return ptcate::to_r(ptcate::agreeing_outcomes(
      ptcate::outputs_in(mu, rows), ptcate::outputs_in(effects, rows), shares, range[0], range[1]));
}
