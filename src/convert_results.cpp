#include "convert_results.h"

#include <array>

#include "core/evaluate/inference.h"

namespace ptcate {
namespace {

using Rcpp::List;
using Rcpp::Named;

RuleValues gains_from(const Record& stored) {
  RuleValues values;
  for (const auto& [key, columns] : stored["gain"].parts()) {
    const std::vector<Estimate> gains = estimates_from(columns);
    values.baselines.push_back(key);
    if (values.rules.empty()) values.rules.resize(gains.size());
    for (size_t rule = 0; rule < values.rules.size(); ++rule)
      values.rules[rule].gain.push_back(gains.at(rule));
  }
  return values;
}

}  // namespace

Doubles with_missing(Doubles values) {
  for (double& value : values) value = std::isnan(value) ? NA_REAL : value;
  return values;
}

List to_r(const std::vector<Estimate>& estimates) {
  const auto freedom = [](const Estimate& own) {
    return std::isnan(own.std_error) ? NA_REAL : own.freedom;
  };
  List out =
      List::create(Named("estimate") = with_missing(column_of(estimates, &Estimate::value)),
                   Named("std_error") = with_missing(column_of(estimates, &Estimate::std_error)),
                   Named("df") = column_of(estimates, freedom));
  const auto is_plain = [](const Estimate& own) { return own.weakness == 0; };
  if (std::all_of(estimates.begin(), estimates.end(), is_plain)) return out;
  out["weakness"] = column_of(estimates, &Estimate::weakness);
  out["covariance"] = column_of(estimates, &Estimate::covariance);
  return out;
}

std::vector<Estimate> estimates_from(const Record& columns) {
  const Doubles value = columns["estimate"].numbers();
  const Doubles std_error = columns["std_error"].numbers();
  const Doubles freedom = columns["df"].numbers();
  Doubles weakness = columns["weakness"].numbers();
  Doubles covariance = columns["covariance"].numbers();
  weakness.resize(value.size());
  covariance.resize(value.size());
  std::vector<Estimate> estimates;
  for (size_t at = 0; at < value.size(); ++at)
    estimates.push_back(
        {value[at], std_error.at(at), freedom.at(at), weakness[at], covariance[at]});
  return estimates;
}

List to_r(const std::vector<AverageEffect>& effects) {
  List out = to_r(column_of(effects, &AverageEffect::estimate));
  out["unsupported"] = column_of(effects, &AverageEffect::unsupported);
  out["is_identified"] = column_of(effects, &AverageEffect::is_identified);
  if (out.containsElementNamed("weakness"))
    out["is_weak"] = column_of(column_of(effects, &AverageEffect::estimate), is_weak);
  return out;
}

List to_r(const Overlap& overlap) {
  return List::create(
      Named("share") = overlap.share, Named("count") = static_cast<int>(overlap.count),
      Named("arms") = std::vector<int>(overlap.arms.begin(), overlap.arms.end()),
      Named("is_poor") = overlap.is_poor, Named("lacks_most") = overlap.lacks_most(),
      Named("is_unfollowed") = overlap.is_unfollowed);
}

List to_r(const RuleValues& values) {
  List gains;
  for (size_t b = 0; b < values.baselines.size(); ++b) {
    gains[values.baselines[b]] =
        to_r(column_of(values.rules, [b](const PolicyValue& rule) { return rule.gain[b]; }));
  }
  Rcpp::NumericMatrix shares(static_cast<int>(values.shares.size()),
                             static_cast<int>(values.shares[0].size()));
  for (size_t rule = 0; rule < values.shares.size(); ++rule) {
    for (size_t j = 0; j < values.shares[rule].size(); ++j)
      shares(rule, j) = values.shares[rule][j];
  }
  return List::create(Named("value") = to_r(column_of(values.rules, &PolicyValue::value)),
                      Named("gain") = gains, Named("shares") = shares,
                      Named("effect_mse") = values.effect_mse);
}

List to_r(const Judgement& judgement) {
  constexpr std::array<const char*, 3> kVerdicts{"beats", "does not beat", "cannot tell"};
  constexpr std::array<const char*, 3> kScopes{"all", "supported", "none"};
  return List::create(Named("verdict") = kVerdicts[static_cast<size_t>(judgement.verdict)],
                      Named("scope") = kScopes[static_cast<size_t>(judgement.scope)],
                      Named("baseline") = judgement.baseline,
                      Named("gain") = to_r(std::vector{judgement.gain}));
}

List to_r(const Results& results) {
  List effects;
  for (const auto& [target, averages] : results.effects) effects[target] = to_r(averages);
  List out = List::create(Named("all") = to_r(results.values.all),
                          Named("overlap") = to_r(results.values.overlap),
                          Named("judgement") = to_r(results.judgement), Named("effects") = effects);
  if (results.values.supported) out["supported"] = to_r(*results.values.supported);
  return out;
}

JudgedValues judged_values_from(const Record& results) {
  JudgedValues values{gains_from(results["all"]), {}, {}};
  if (!results["supported"].empty()) values.supported = gains_from(results["supported"]);
  values.overlap.share = results["overlap"]["share"].number();
  values.overlap.is_poor = results["overlap"]["is_poor"].number() != 0;
  return values;
}

}  // namespace ptcate
