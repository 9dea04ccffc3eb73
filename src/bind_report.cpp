// Bindings for the tables of a study's report, from the table of scores, `rows`. Most concern one
// treatment, `arm`, against the control. Groups are numbered from 0.
#include <array>

#include "convert_results.h"
#include "core/evaluate/balance.h"
#include "core/evaluate/calibration.h"
#include "core/evaluate/heterogeneity.h"
#include "core/evaluate/importance.h"
#include "core/evaluate/projection.h"
#include "core/evaluate/subgroups.h"

using ptcate::column_of;
using ptcate::computed;
using ptcate::record_from;
using ptcate::to_r;
using ptcate::with_missing;
using Rcpp::List;
using Rcpp::Named;

namespace {

ptcate::Contrast contrast_from(SEXP table, size_t arm, const std::string& target = "all") {
  const ptcate::Record rows = record_from(table);
  return computed(1, [&] { return ptcate::identification_of(rows).contrast(rows, arm, target); });
}

ptcate::Grouping grouping_from(SEXP group, size_t groups, const ptcate::Contrast& contrast) {
  return {record_from(group).codes(contrast.sampling.rows, 0, groups), groups};
}

std::vector<ptcate::Outputs> shuffles_from(const List& shuffles, size_t rows) {
  std::vector<ptcate::Outputs> effects;
  for (SEXP shuffled : shuffles) effects.push_back(ptcate::outputs_in(shuffled, rows));
  return effects;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_average_effects(SEXP rows, const std::string& target) {
  const ptcate::Record table = record_from(rows);
  return to_r(computed(1, [&] { return ptcate::average_effects(table, target); }));
}

// Returns the `effects`, as logs if `is_ratio`, and their `test`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_group_effects(SEXP rows, size_t arm, const std::string& target, bool is_ratio,
                             SEXP group, size_t groups) {
  const ptcate::Contrast contrast = contrast_from(rows, arm, target);
  const ptcate::Grouping grouping = grouping_from(group, groups, contrast);
  const ptcate::Scale scale = is_ratio ? ptcate::Scale::kLogRatio : ptcate::Scale::kDifference;
  const ptcate::GroupEffects result =
      computed(1, [&] { return ptcate::group_effects(contrast, grouping, scale); });
  List effects = to_r(result.effects);
  effects["is_thin"] = column_of(result.sizes, &ptcate::GroupSize::is_thin);
  const ptcate::EqualityTest& test = result.test;
  return List::create(
      Named("effects") = effects,
      Named("test") = List::create(Named("statistic") = with_missing({test.statistic}),
                                   Named("df") = test.contrasts,
                                   Named("df_error") = with_missing({test.freedom}),
                                   Named("p_value") = with_missing({test.p_value})));
}

// [[Rcpp::export(rng = false)]]
std::vector<bool> cpp_thin_groups(SEXP rows, size_t arm, SEXP group, size_t groups) {
  const ptcate::Contrast contrast = contrast_from(rows, arm);
  return column_of(ptcate::group_sizes(contrast, grouping_from(group, groups, contrast)),
                   &ptcate::GroupSize::is_thin);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_least_group_size() {
  return List::create(Named("rows") = ptcate::kLeastGroupRows,
                      Named("clusters") = ptcate::kLeastGroupClusters);
}

// For the leaves of a rule, each of which was picked from so many `rivals`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_searched_effects(SEXP rows, size_t arm, SEXP group,
                                const std::vector<double>& rivals, double level) {
  const ptcate::Contrast contrast = contrast_from(rows, arm);
  const ptcate::Grouping grouping = grouping_from(group, rivals.size(), contrast);
  const auto effects =
      computed(1, [&] { return ptcate::searched_effects(contrast, grouping, rivals, level); });
  const auto ends = column_of(effects, &ptcate::SearchedEffect::interval);
  List out = to_r(column_of(effects, &ptcate::SearchedEffect::estimate));
  out["conf_low"] = with_missing(column_of(ends, &ptcate::Interval::low));
  out["conf_high"] = with_missing(column_of(ends, &ptcate::Interval::high));
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_project_effect(SEXP rows, size_t arm, const std::string& target, SEXP columns) {
  const ptcate::Contrast contrast = contrast_from(rows, arm, target);
  ptcate::Outputs regressors = ptcate::outputs_in(columns, contrast.sampling.rows);
  const auto slopes =
      computed(1, [&] { return ptcate::project_effect(contrast, std::move(regressors)); });
  const std::vector<ptcate::Estimate> estimates = column_of(slopes, &ptcate::Slope::estimate);
  List out = to_r(estimates);
  // Always there, so that the results of several calls can be stacked.
  out["weakness"] = column_of(estimates, &ptcate::Estimate::weakness);
  out["covariance"] = column_of(estimates, &ptcate::Estimate::covariance);
  out["p_value"] = with_missing(column_of(estimates, ptcate::two_sided_p));
  out["is_thin"] = column_of(slopes, &ptcate::Slope::is_thin);
  out["unit"] = column_of(slopes, &ptcate::Slope::unit);
  return out;
}

// `columns_of(j)` gives the numeric columns of variable j, from 1, so that only one variable is
// expanded at a time. Returns their differences `before` and `after`, and the `effective` sizes.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_balance(SEXP rows, size_t arm, const std::string& target,
                       const Rcpp::Function& columns_of, int variables) {
  const ptcate::Contrast contrast = contrast_from(rows, arm, target);
  const ptcate::Balance balance(contrast);
  std::vector<ptcate::StandardisedDifference> gaps;
  for (int j = 1; j <= variables; ++j) {
    const List columns = columns_of(j);
    for (const auto& values : record_from(columns).columns(columns.size(), contrast.sampling.rows))
      gaps.push_back(balance.difference(values));
  }
  const auto [control, treated] = balance.effective_sizes();
  return List::create(
      Named("before") = with_missing(column_of(gaps, &ptcate::StandardisedDifference::before)),
      Named("after") = with_missing(column_of(gaps, &ptcate::StandardisedDifference::after)),
      Named("effective") = ptcate::Doubles{control, treated});
}

// Returns an `arm`, from 1, with its `shares` as seen and as expected; or nothing.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_stray_share(SEXP rows, size_t arms) {
  const ptcate::Record table = record_from(rows);
  const ptcate::Sampling sampling = ptcate::Sampling::from(table);
  const auto stray = ptcate::stray_share(sampling, table["arm"].codes(sampling.rows, 0, arms),
                                         table["propensity"].columns(arms, sampling.rows));
  if (!stray) return {};
  return List::create(Named("arm") = stray->arm + 1,
                      Named("shares") = ptcate::Doubles{stray->seen, stray->expected});
}

// Returns the `groups`, the `test` and its slope's `df`. `modifiers` is the design of cross-fitted
// rows, and else NULL.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_calibration(SEXP rows, size_t arm, size_t gamma, size_t most_groups, SEXP modifiers,
                           int seed) {
  const ptcate::Record table = record_from(rows);
  const ptcate::LearnedRules rules(table);
  const ptcate::Contrast contrast = contrast_from(rows, arm);
  const ptcate::PerRow<double>& effect = rules.effects.at(gamma - 1).at(arm - 1);
  const bool is_cross_fitted = Rf_isNull(modifiers) == 0;
  const ptcate::Table design =
      is_cross_fitted ? ptcate::table_from(modifiers) : ptcate::Table{contrast.sampling.rows, {}};
  ptcate::require(design.rows == contrast.sampling.rows, "the covariates do not match the rows");
  std::vector<ptcate::EffectGroup> groups;
  ptcate::Estimate slope;
  const double p_value = computed(1, [&] {
    const ptcate::Exposures exposures = ptcate::identification_of(table).exposures(table, arm);
    groups = ptcate::calibration_groups(contrast, effect, rules.fold, rules.instability[arm - 1],
                                        most_groups);
    slope = ptcate::calibration_slope(exposures, effect, rules.fold, is_cross_fitted);
    if (!is_cross_fitted) return ptcate::slope_p(slope);
    const ptcate::Seed flips(static_cast<uint64_t>(seed));
    return ptcate::combined_p(ptcate::test_covariates(exposures, design, flips),
                              ptcate::slope_p(slope));
  });
  List by_group = to_r(column_of(groups, &ptcate::EffectGroup::doubly_robust));
  by_group["rows"] =
      column_of(groups, [](const ptcate::EffectGroup& own) { return static_cast<int>(own.rows); });
  by_group["estimated"] = column_of(groups, &ptcate::EffectGroup::estimated);
  return List::create(
      Named("groups") = by_group,
      Named("test") =
          List::create(Named("slope") = slope.value, Named("std_error") = slope.std_error,
                       Named("statistic") = slope.value / slope.std_error,
                       Named("p_value") = p_value, Named("slope_p_value") = ptcate::slope_p(slope)),
      Named("df") = slope.freedom);
}

// [[Rcpp::export(rng = false)]]
std::string cpp_calibration_finding(double slope, double std_error, double df, double p_value) {
  constexpr std::array<const char*, 5> kFindings{"none", "unfound", "calibrated", "overstated",
                                                 "understated"};
  return kFindings[static_cast<size_t>(
      ptcate::calibration_finding({slope, std_error, df}, p_value))];
}

// `effects` are by treatment, and `shuffles` a list of such. `rows` needs only its sampling.
// [[Rcpp::export(rng = false)]]
double cpp_shuffled_change(SEXP rows, SEXP effects, const Rcpp::List& shuffles) {
  const ptcate::Sampling sampling = ptcate::Sampling::from(record_from(rows));
  return ptcate::shuffled_change(sampling, ptcate::outputs_in(effects, sampling.rows),
                                 shuffles_from(shuffles, sampling.rows));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_importances(const std::vector<double>& changes,
                           const std::vector<double>& p_values) {
  const std::vector<ptcate::Importance> all = ptcate::importances(changes, p_values);
  return List::create(Named("importance") = column_of(all, &ptcate::Importance::share),
                      Named("effect_change") = column_of(all, &ptcate::Importance::typical_change),
                      Named("stands_out") = column_of(all, &ptcate::Importance::stands_out));
}

// Returns the confirmed change, which is unknown without `shuffles`, and the `p_value`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_reliance(SEXP rows, SEXP effects, const Rcpp::List& shuffles,
                        const std::vector<double>& slope_p_values) {
  ptcate::Estimate confirmed = ptcate::Estimate::unknown();
  if (shuffles.size() > 0) {
    std::vector<ptcate::Contrast> contrasts;
    for (R_xlen_t arm = 1; arm <= Rf_xlength(effects); ++arm)
      contrasts.push_back(contrast_from(rows, arm));
    const size_t count = contrasts.at(0).sampling.rows;
    confirmed = ptcate::confirmed_change(contrasts, ptcate::outputs_in(effects, count),
                                         shuffles_from(shuffles, count));
  }
  List out = to_r(std::vector{confirmed});
  out["p_value"] = ptcate::reliance_p(confirmed, slope_p_values);
  return out;
}
