#include "core/evaluate/policy_value.h"

#include <limits>

namespace ptcate {

std::vector<RuleValue> policy_values(const Scored& rows, const Sampling& sampling,
                                     const Stakes& stakes,
                                     const std::vector<const double*>& effects,
                                     const PerRow<double>& instability) {
  Doubles control(sampling.rows);
  Doubles effect(sampling.rows);
  for (size_t i = 0; i < sampling.rows; ++i) {
    control[i] = rows[i].control_score();
    effect[i] = rows[i].treated_score() - control[i];
  }
  const auto net_effect = [&](size_t i) { return effect[i] - stakes.direction * stakes.cost[i]; };
  const auto blanket_outcome = [&](size_t rule, size_t i) {
    if (rule == kObserved) return rows.y[i] - stakes.direction * stakes.cost[i] * rows.arm[i];
    return rule == kAll ? control[i] + net_effect(i) : control[i];
  };
  const double allowance = instability.empty() ? 0 : sampling.variance([&](size_t i) {
    return std::sqrt(instability[i]) * net_effect(i);
  });

  const auto evaluate = [&](const auto& treats, const auto& outcome, double extra) {
    RuleValue rule{sampling.mean(treats),
                   sampling.estimate(outcome, extra),
                   {},
                   std::numeric_limits<double>::quiet_NaN()};
    for (size_t baseline = 0; baseline < kBlanketCount; ++baseline) {
      rule.gain[baseline] = sampling.estimate(
          [&](size_t i) { return stakes.direction * (outcome(i) - blanket_outcome(baseline, i)); },
          extra);
    }
    return rule;
  };
  std::vector<RuleValue> values(effects.size() + kBlanketCount);
  run_jobs(values.size(), [&](size_t job) {
    if (job >= effects.size()) {
      const size_t rule = job - effects.size();
      values[job] = evaluate(
          [&](size_t i) { return rule == kObserved ? rows.arm[i] : (rule == kAll ? 1 : 0); },
          [&](size_t i) { return blanket_outcome(rule, i); }, 0);
      return;
    }
    const auto treats = [&](size_t i) {
      return static_cast<double>(stakes.direction * effects[job][i] > stakes.cost[i]);
    };
    values[job] = evaluate(
        treats, [&](size_t i) { return control[i] + treats(i) * net_effect(i); }, allowance);
    values[job].effect_mse =
        sampling.mean([&](size_t i) { return square(effect[i] - effects[job][i]); });
  });
  return values;
}

}  // namespace ptcate
