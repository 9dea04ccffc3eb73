#include "convert_results.h"

#include <array>

#include "core/evaluate/inference.h"

namespace ptcate {
namespace {

using Rcpp::List;
using Rcpp::Named;

// The key "random" is a mix of arms that a rule had to beat, and is never the baseline.
RuleValues gains_from(const Record& stored, size_t judged) {
  RuleValues values;
  for (const auto& [key, columns] : stored["gain"].parts()) {
    const std::vector<Estimate> gains = estimates_from(columns);
    if (values.rules.empty()) values.rules.resize(gains.size());
    for (size_t rule = 0; rule < values.rules.size(); ++rule)
      values.rules[rule].gain.push_back(gains.at(rule));
    const size_t place = values.baselines.size();
    values.baselines.push_back(key);
    if (key == kObserved) continue;
    values.contenders.push_back(place);
    const std::vector<Estimate>& own = values.rules.at(judged).gain;
    if (key != "random" && own[place].value <= own[values.best].value) values.best = place;
  }
  return values;
}

// R numbers them from 1.
template <typename Columns>
std::vector<int> columns_to_r(const Columns& columns) {
  return column_of(columns, [](uint32_t column) { return static_cast<int>(column) + 1; });
}

List imbalances_to_r(const std::vector<Imbalance>& found) {
  return List::create(Named("column") = columns_to_r(column_of(found, &Imbalance::column)),
                      Named("difference") = column_of(found, &Imbalance::difference));
}

List answer_to_r(const Answer& answer) {
  const auto number = [](double value) { return with_missing({value}); };
  const Advice& advice = answer.advice;
  const Variation& variation = answer.variation;
  return List::create(
      Named("follows_rule") = advice.follows_rule, Named("is_same") = advice.is_same,
      Named("chance") = number(advice.chance),
      Named("expected_gain") = number(advice.expected_gain),
      Named("rows_needed") = number(advice.rows_needed),
      Named("stability") = number(answer.stability),
      Named("variation") = List::create(
          Named("p_value") = number(variation.p_value), Named("is_clear") = variation.is_clear(),
          Named("treatment") = static_cast<int>(variation.treatment) + 1,
          Named("columns") = columns_to_r(variation.columns),
          Named("with_risk") = variation.with_risk, Named("low") = number(variation.range.low),
          Named("high") = number(variation.range.high)),
      Named("determined") =
          List::create(Named("share") = number(answer.determined.share),
                       Named("columns") = columns_to_r(answer.determined.columns)));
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
    if (values.baselines[b].empty()) continue;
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
                      Named("effect_mse") = values.effect_mse,
                      Named("baseline_shares") = values.baseline.shares,
                      Named("keeps_limits") = values.baseline.keeps_limits);
}

List to_r(const Judgement& judgement) {
  constexpr std::array<const char*, 3> kVerdicts{"beats", "does not beat", "cannot tell"};
  constexpr std::array<const char*, 3> kScopes{"all", "supported", "none"};
  return List::create(Named("verdict") = kVerdicts[static_cast<size_t>(judgement.verdict)],
                      Named("scope") = kScopes[static_cast<size_t>(judgement.scope)],
                      Named("baseline") = judgement.baseline,
                      Named("gain") = to_r(std::vector{judgement.gain}),
                      Named("ceiling") = with_missing({judgement.ceiling}));
}

List to_r(const Results& results) {
  List effects;
  for (const auto& [target, averages] : results.effects) effects[target] = to_r(averages);
  List out = List::create(Named("all") = to_r(results.values.all),
                          Named("overlap") = to_r(results.values.overlap),
                          Named("judgement") = to_r(results.judgement), Named("effects") = effects);
  if (results.values.supported) out["supported"] = to_r(*results.values.supported);
  if (results.answer) out["answer"] = answer_to_r(*results.answer);
  List imbalance;
  for (const auto& [target, found] : results.imbalance) imbalance[target] = imbalances_to_r(found);
  out["imbalance"] = imbalance;
  return out;
}

JudgedValues judged_values_from(const Record& results, size_t rule) {
  JudgedValues values{gains_from(results["all"], rule), {}, {}};
  if (!results["supported"].empty()) values.supported = gains_from(results["supported"], rule);
  values.overlap.share = results["overlap"]["share"].number();
  values.overlap.is_poor = results["overlap"]["is_poor"].number() != 0;
  return values;
}

}  // namespace ptcate
