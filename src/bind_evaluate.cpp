// Bindings for pseudo-outcomes and evaluation. `rows` is the list that R's scored_rows() returns.
#include <stdexcept>

#include "convert.h"
#include "core/evaluate/ranking.h"

namespace {

// A matrix with one column per estimate.
Rcpp::NumericMatrix to_matrix(const std::vector<ptcate::Estimate>& estimates) {
  Rcpp::NumericMatrix out(2, static_cast<int>(estimates.size()));
  for (size_t j = 0; j < estimates.size(); ++j) {
    out(0, j) = estimates[j].value;
    out(1, j) = estimates[j].std_error;
  }
  return out;
}

ptcate::PerRow<double> required_reals(SEXP values, size_t rows) {
  if (static_cast<size_t>(Rf_xlength(values)) != rows || rows == 0)
    throw std::invalid_argument("a per-row vector has the wrong length");
  return ptcate::reals_in(values, rows);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_pseudo_outcomes(const Rcpp::List& rows, const std::string& type) {
  const ptcate::Scored scored = ptcate::scored_from(rows);
  const ptcate::PseudoOutcome kind = ptcate::pseudo_outcome_from(type);
  Rcpp::NumericVector out(Rcpp::as<R_xlen_t>(rows["count"]));
  for (R_xlen_t i = 0; i < out.size(); ++i) out[i] = scored[i].pseudo_outcome(kind);
  return out;
}

// Returns the weighted mean and its standard error.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_mean(const Rcpp::List& rows, SEXP values) {
  const ptcate::Sampling sampling = ptcate::sampling_from(rows);
  const ptcate::PerRow<double> view = required_reals(values, sampling.rows);
  const ptcate::Estimate mean = sampling.estimate([&view](size_t i) { return view[i]; });
  return {mean.value, mean.std_error};
}

// Returns a row per rule: the share treated, the effect's error, then the value and the gain over
// each blanket rule, each followed by its standard error.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_policy_values(const Rcpp::List& rows, double direction, int threads) {
  const ptcate::Sampling sampling = ptcate::sampling_from(rows);
  const ptcate::Scored scored = ptcate::scored_from(rows);
  const ptcate::Stakes stakes{ptcate::reals_in(rows["cost"], sampling.rows), direction};
  const ptcate::PerRow<double> instability = ptcate::reals_in(rows["instability"], sampling.rows);
  if (stakes.cost.empty()) throw std::invalid_argument("the cost is missing");
  std::vector<const double*> effects;
  for (SEXP effect : Rcpp::as<Rcpp::List>(rows["effects"])) {
    required_reals(effect, sampling.rows);
    effects.push_back(REAL(effect));
  }
  std::vector<ptcate::RuleValue> rules;
  ptcate::run_from_r(threads, R_NilValue, [&] {
    rules = ptcate::policy_values(scored, sampling, stakes, effects, instability);
  });

  Rcpp::NumericMatrix out(static_cast<int>(rules.size()), 4 + 2 * ptcate::kBlanketCount);
  for (size_t i = 0; i < rules.size(); ++i) {
    const ptcate::RuleValue& rule = rules[i];
    ptcate::Doubles cells{rule.share_treated, i < effects.size() ? rule.effect_mse : NA_REAL,
                          rule.value.value, rule.value.std_error};
    for (const ptcate::Estimate& gain : rule.gain)
      cells.insert(cells.end(), {gain.value, gain.std_error});
    for (size_t j = 0; j < cells.size(); ++j) out(i, j) = cells[j];
  }
  return out;
}

// Returns the gain at each share and then the area, with standard errors in the second row.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_gain_curve(const Rcpp::List& rows, SEXP priority, SEXP benefit,
                                   const std::vector<double>& shares, int threads) {
  const ptcate::Sampling sampling = ptcate::sampling_from(rows);
  const ptcate::PerRow<double> order = required_reals(priority, sampling.rows);
  const ptcate::PerRow<double> reward = required_reals(benefit, sampling.rows);
  ptcate::GainCurve curve;
  ptcate::run_from_r(threads, R_NilValue,
                     [&] { curve = ptcate::gain_curve(order, reward, sampling, shares); });
  curve.gain.push_back(curve.area);
  return to_matrix(curve.gain);
}
