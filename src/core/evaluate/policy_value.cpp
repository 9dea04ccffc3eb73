#include "core/evaluate/policy_value.h"

#include <map>

namespace ptcate {
namespace {

// The allowance for a dispute is a bound. Between two learned rules, simulated errors reached about
// this share of it.
constexpr double kPairedShare = 0.4;
// The folds' rules stand in for the final one in full while they depart from its usual arm at most
// this many times as often.
constexpr double kMostDepartures = 2;

// Each row's outcome under a policy, net of cost.
struct NetScores {
  const Scores& scores;
  const Stakes& stakes;

  double net(size_t k, size_t i) const { return scores.net(stakes, k, i); }

  double under(const Policy& policy, size_t i) const {
    if (policy.kept == 1) return following(policy, i);
    return net(policy.usual, i) + policy.kept * (following(policy, i) - net(policy.usual, i));
  }

  double following(const Policy& policy, size_t i) const {
    if (policy.shares.empty()) {
      if (!policy.choices.empty()) return net(policy.choices[i], i);
      return scores.net_observed(stakes, i);
    }
    // Summed so that a share of 0 or 1 gives an arm's own score exactly.
    double sum = 0;
    double control = 1;
    for (size_t j = 0; j < policy.shares.size(); ++j) {
      const double share = policy.shares[j][i];
      if (share != 0) sum += share * net(j + 1, i);
      control -= share;
    }
    sum += control * net(0, i);
    return policy.choices.empty() ? sum
                                  : sum + (net(policy.choices[i], i) - net(policy.replaced[i], i));
  }

  double allowance(const Votes* votes) const {
    if (votes == nullptr || votes->shares.empty()) return 0;
    return scores.sampling.allowance([&](size_t i) {
      const Dispute dispute(*votes, i);
      return dispute.deviation * (net(dispute.upper, i) - net(dispute.lower, i));
    });
  }

  // Two rules that are learned from the same rows waver together, and that part cancels in their
  // difference. Returns the share that is left, from how each fold strays from its fit's votes.
  double unshared_dispute(const Policy& first, const Policy& second) const {
    const Policy first_mean{{}, {}, first.votes->shares};
    const Policy second_mean{{}, {}, second.votes->shares};
    double apart = 0;
    double total = 0;
    for (size_t i = 0; i < scores.sampling.rows; ++i) {
      const double a =
          scores.sampling.weight[i] * first.kept * (following(first, i) - under(first_mean, i));
      const double b =
          scores.sampling.weight[i] * second.kept * (following(second, i) - under(second_mean, i));
      apart += square(a - b);
      total += square(a) + square(b);
    }
    return total > 0 ? std::min(apart / total, 1.0) : 1;
  }
};

}  // namespace

double Policy::share(size_t j, size_t i) const {
  const auto gives = [j](uint8_t arm) { return arm == j + 1 ? 1.0 : 0.0; };
  double own = shares.empty() ? 0 : shares[j][i];
  if (!choices.empty()) own += gives(choices[i]) - (shares.empty() ? 0 : gives(replaced[i]));
  return kept * own + (1 - kept) * gives(usual);
}

Policy Policy::learned(const LearnedRules& rules, size_t gamma) {
  Policy policy{rules.choices.at(gamma), rules.choices[rules.selected], rules.shares, &rules.votes};
  if (rules.final_shares.empty()) return policy;
  Doubles shown = rules.final_shares[gamma];
  shown.insert(shown.begin(), 1 - std::accumulate(shown.begin(), shown.end(), 0.0));
  const auto usual =
      static_cast<uint8_t>(std::max_element(shown.begin(), shown.end()) - shown.begin());
  const double allowed = kMostDepartures * (1 - shown[usual]);
  if (allowed >= 1) return policy;
  const double departures = rules.sampling.mean([&](size_t i) {
    if (usual > 0) return 1 - policy.share(usual - 1, i);
    double treated = 0;
    for (size_t j = 0; j + 1 < shown.size(); ++j) treated += policy.share(j, i);
    return treated;
  });
  policy.usual = usual;
  if (departures > allowed) policy.kept = allowed / departures;
  if (allowed < 1e-12) policy.kept = 0;
  return policy;
}

Policy Policy::lottery(const Doubles& shares) {
  Policy policy;
  for (const double& share : shares) policy.shares.emplace_back(&share, 1);
  return policy;
}

std::vector<PolicyValue> policy_values(const Scores& scores, const Stakes& stakes,
                                       const std::vector<Policy>& policies,
                                       const std::vector<Policy>& baselines) {
  const NetScores net{scores, stakes};
  std::map<const Votes*, double> allowances;
  for (const std::vector<Policy>* list : {&policies, &baselines}) {
    for (const Policy& policy : *list) {
      if (allowances.count(policy.votes) == 0)
        allowances[policy.votes] = net.allowance(policy.votes);
    }
  }
  std::vector<PolicyValue> values(policies.size());
  run_jobs(values.size(), [&](size_t job) {
    const Policy& policy = policies[job];
    const double extra = square(policy.kept) * allowances.at(policy.votes);
    Doubles own(scores.sampling.rows);
    for (size_t i = 0; i < own.size(); ++i) own[i] = net.under(policy, i);
    values[job].value = scores.sampling.estimate(
        [&](size_t i) {
          return Contribution{own[i], 1, scores.noise[i]};
        },
        extra);
    for (const Policy& baseline : baselines) {
      const auto gain = [&](size_t i) {
        return Contribution{stakes.direction * (own[i] - net.under(baseline, i)), 1,
                            scores.noise[i]};
      };
      const double rival = square(baseline.kept) * allowances.at(baseline.votes);
      const double share =
          extra > 0 && rival > 0 ? kPairedShare * net.unshared_dispute(policy, baseline) : 1;
      values[job].gain.push_back(scores.sampling.estimate(gain, share * (extra + rival)));
    }
  });
  return values;
}

double effect_error(const Scores& scores, const std::vector<PerRow<double>>& effects) {
  double sum = 0;
  for (size_t j = 0; j < effects.size(); ++j) {
    sum += scores.sampling.mean([&](size_t i) {
      const double reach = scores.reach.empty() ? 1 : scores.reach[i];
      return square(scores.score[j + 1][i] - scores.score[0][i] - reach * effects[j][i]);
    });
  }
  return sum / static_cast<double>(effects.size());
}

}  // namespace ptcate
