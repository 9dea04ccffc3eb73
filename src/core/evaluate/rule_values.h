// The learned rules beside the blanket rules, which ignore the covariates.
#pragma once

#include <optional>
#include <string>

#include "core/evaluate/baseline.h"
#include "core/evaluate/policy_value.h"

namespace ptcate {

// The keys of the baselines, beside "arm 1" and so on. They are part of the saved format.
constexpr const char* kNone = "none";
constexpr const char* kObserved = "observed";
constexpr const char* kLottery = "lottery";  // under limits, the best blanket rule
constexpr const char* kRival = "baseline";

// A rule of the user's own, or another fit's.
struct Rival {
  Policy policy;
  Doubles shares;  // by treatment
};

// The rules are those at some gammas, each treatment for as many as the limits allow, none, the
// arms as observed, and the rival if there is one.
struct RuleValues {
  std::vector<PolicyValue> rules;
  // The keys of each rule's gains: the treatments, none, observed, and under limits the lottery and
  // its runners-up, whose keys are empty.
  std::vector<std::string> baselines;
  Outputs shares;      // by rule, then by treatment
  Doubles effect_mse;  // by gamma

  // The rest is empty with a rival.
  Baseline baseline;
  Outputs blankets;               // by key, each treatment's share
  size_t best = 0;                // the baseline's place among the keys
  Rows contenders;                // the places of those that might be the best
  double ceiling = std::nan("");  // see gain_ceiling()
};

// With a `rival`, gains are over that alone.
RuleValues rule_values(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
                       const Rows& gammas, const std::optional<Rival>& rival = {});

}  // namespace ptcate
