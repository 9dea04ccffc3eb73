#include "core/evaluate/rule_values.h"

namespace ptcate {

namespace {

// Adds the keys that limits call for, and finds the baseline among them.
void place_baseline(const Scores& scores, const Stakes& stakes, RuleValues& values) {
  values.baseline = best_blanket(scores, stakes);
  const Doubles& shares = values.baseline.shares;
  const size_t given = std::find(shares.begin(), shares.end(), 1.0) - shares.begin();
  const size_t lottery = values.blankets.size();
  values.best = values.blankets[given] == shares ? given : lottery;
  if (stakes.limits.empty()) {
    values.contenders = first_rows(scores.arms());
    return;
  }
  values.blankets.push_back(shares);
  values.baselines.emplace_back(kLottery);
  values.blankets.insert(values.blankets.end(), values.baseline.runners_up.begin(),
                         values.baseline.runners_up.end());
  values.baselines.resize(values.blankets.size());
  for (size_t b = lottery; b < values.blankets.size(); ++b) values.contenders.push_back(b);
}

}  // namespace

RuleValues rule_values(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
                       const Rows& gammas, const std::optional<Rival>& rival) {
  const Sampling& sampling = scores.sampling;
  const size_t treatments = stakes.treatments();
  RuleValues values;
  std::vector<Policy> policies;
  for (const uint32_t gamma : gammas) {
    policies.push_back(Policy::learned(rules, gamma));
    values.shares.push_back(rules.final_shares.empty()
                                ? arm_shares(sampling, rules.choices[gamma], treatments)
                                : rules.final_shares[gamma]);
    values.effect_mse.push_back(effect_error(scores, rules.effects[gamma]));
  }
  values.blankets = blanket_shares(sampling, stakes);
  for (size_t j = 0; j <= treatments; ++j) {
    values.baselines.push_back(j < treatments ? "arm " + std::to_string(j + 1) : kNone);
    values.shares.push_back(values.blankets[j]);
  }
  // No shares stand for the arms as observed.
  values.blankets.emplace_back();
  values.baselines.emplace_back(kObserved);
  values.shares.push_back(arm_shares(sampling, scores.arm, treatments));
  if (!rival) place_baseline(scores, stakes, values);

  std::vector<Policy> baselines;
  for (const Doubles& shares : values.blankets) baselines.push_back(Policy::lottery(shares));
  for (size_t b = 0; b < treatments + 2; ++b) policies.push_back(baselines[b]);
  if (rival) {
    policies.push_back(rival->policy);
    values.shares.push_back(rival->shares);
    baselines = {rival->policy};
    values.baselines = {kRival};
  }
  values.rules = policy_values(scores, stakes, policies, baselines);
  return values;
}

}  // namespace ptcate
