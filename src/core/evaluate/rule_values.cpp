#include "core/evaluate/rule_values.h"

namespace ptcate {

Outputs blanket_shares(const Sampling& sampling, const Stakes& stakes) {
  Outputs shares(stakes.treatments() + 1, Doubles(stakes.treatments()));
  for (size_t j = 0; j < stakes.treatments(); ++j) {
    shares[j][j] = 1;
    for (const Limit& limit : stakes.limits) {
      const double load = sampling.mean([&](size_t i) { return limit.load[j][i]; });
      shares[j][j] = std::fmin(shares[j][j], limit.bound / load);
    }
  }
  return shares;
}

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
  const Outputs blankets = blanket_shares(sampling, stakes);
  std::vector<Policy> baselines;
  for (size_t j = 0; j <= treatments; ++j) {
    baselines.push_back(Policy::lottery(blankets[j]));
    values.baselines.push_back(j < treatments ? "arm " + std::to_string(j + 1) : kNone);
    values.shares.push_back(blankets[j]);
  }
  baselines.emplace_back();
  values.baselines.emplace_back(kObserved);
  values.shares.push_back(arm_shares(sampling, scores.arm, treatments));
  policies.insert(policies.end(), baselines.begin(), baselines.end());

  // A limit may be best spent on a mix of arms, which is no targeting either.
  const Doubles mix = arm_shares(sampling, rules.choices[rules.selected], treatments);
  if (rival) {
    policies.push_back(rival->policy);
    values.shares.push_back(rival->shares);
    baselines = {rival->policy};
    values.baselines = {kRival};
  } else if (!stakes.limits.empty() && treatments > 1) {
    baselines.push_back(Policy::lottery(mix));
    values.baselines.emplace_back(kRandom);
  }
  values.rules = policy_values(scores, stakes, policies, baselines);
  return values;
}

}  // namespace ptcate
