// The learned rules beside the blanket rules, which ignore the covariates.
#pragma once

#include <optional>
#include <string>

#include "core/evaluate/policy_value.h"

namespace ptcate {

// The keys of the baselines, beside "arm 1" and so on. They are part of the saved format.
constexpr const char* kNone = "none";
constexpr const char* kObserved = "observed";
constexpr const char* kRandom = "random";  // the selected rule's shares, given out by lot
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
  std::vector<std::string> baselines;  // the keys of each rule's gains
  Outputs shares;                      // by rule, then by treatment
  Doubles effect_mse;                  // by gamma
};

// By rule, each treatment's share under the blanket rules: that treatment alone, and then none.
Outputs blanket_shares(const Sampling& sampling, const Stakes& stakes);

// With a `rival`, gains are over that alone.
RuleValues rule_values(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
                       const Rows& gammas, const std::optional<Rival>& rival = {});

}  // namespace ptcate
