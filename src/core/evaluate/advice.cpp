#include "core/evaluate/advice.h"

#include "core/base/distributions.h"
#include "core/evaluate/inference.h"

namespace ptcate {
namespace {

constexpr double kPower = 0.8;
// Where effects vary, a p-value has the density a p^(a - 1). This a is a test with even chances of
// finding it at the 5% level.
constexpr double kVaryingShape = 0.25;
// A rule is not worth its trouble for less than this many standard errors of an average effect.
constexpr double kLeastGain = 0.1;
constexpr size_t kGridPoints = 400;

// From even odds.
double chance_of_variation(double p_value) {
  const double odds = kVaryingShape * std::pow(std::max(p_value, 1e-100), kVaryingShape - 1);
  return odds / (1 + odds);
}

double chance_above_zero(double value, const Estimate& noise) {
  if (noise.std_error > 0) return student_tail(-value / noise.std_error, noise.freedom);
  return value > 0 ? 1 : 0;
}

// The two parts of a policy's gain, whose errors are correlated where the noise differs by row.
struct GainParts {
  Estimate untargeted;  // the gain if each arm's effect were the same for all
  double earned_error;  // of the rest
};

GainParts gain_parts(const Scores& scores, const Stakes& stakes, const Policy& policy,
                     const Doubles& baseline) {
  Doubles shares;
  double saved = 0;
  const double paid =
      scores.reach.empty() ? 1 : scores.sampling.mean([&](size_t i) { return scores.reach[i]; });
  for (size_t j = 0; j < stakes.treatments(); ++j) {
    shares.push_back(scores.sampling.mean([&](size_t i) { return policy.share(j, i); }));
    saved += scores.sampling.mean(
        [&](size_t i) { return (shares[j] - policy.share(j, i)) * stakes.cost[j][i] * paid; });
  }
  const Policy lottery = Policy::lottery(shares);
  Estimate gain = policy_values(scores, stakes, {lottery}, {Policy::lottery(baseline)})[0].gain[0];
  // No lottery beats the best one, unless it breaks a limit that the rule keeps by choosing rows.
  gain.value = std::min(gain.value, 0.0) + saved;
  return {gain, policy_values(scores, stakes, {policy}, {lottery})[0].gain[0].std_error};
}

// With a flat prior on what choosing the rows earns, from 0 up, if effects vary.
void weigh(const Estimate& gain, const GainParts& parts, double varies, Advice& advice) {
  const auto& [untargeted, error] = parts;
  const double earned = gain.value - untargeted.value;
  // Given what is earned, the whole gain has this slope on it and this much noise left.
  const double covariance =
      (square(gain.std_error) + square(error) - square(untargeted.std_error)) / 2;
  const double slope = error > 0 ? covariance / square(error) : 1;
  const Estimate left{0, std::sqrt(std::max(square(gain.std_error) - slope * covariance, 0.0)),
                      gain.freedom};
  const double likeliest = std::max(earned, 0.0);
  const double first = std::max(likeliest - 5 * error, 0.0);
  const double step = (likeliest + 5 * error - first) / kGridPoints;
  const double nearest =
      error > 0 ? square((std::max(first + step / 2, earned) - earned) / error) : 0;
  double total = 0;
  double mean = 0;
  double chance = 0;
  for (size_t at = 0; at < kGridPoints; ++at) {
    const double value = first + (static_cast<double>(at) + 0.5) * step;
    const double density =
        error > 0 ? std::exp((nearest - square((value - earned) / error)) / 2) : 1;
    total += density;
    const double whole = gain.value + slope * (value - earned);
    mean += density * whole;
    chance += density * chance_above_zero(whole, left);
  }
  advice.expected_gain = varies * mean / total + (1 - varies) * untargeted.value;
  advice.chance =
      varies * chance / total + (1 - varies) * chance_above_zero(untargeted.value, untargeted);
}

// The share of the rows that a rule with these shares moves off the blanket rule, were it a
// lottery.
double moved_share(const Doubles& shares, const Doubles& blanket) {
  const auto control = [](const Doubles& all) {
    return 1 - std::accumulate(all.begin(), all.end(), 0.0);
  };
  return 1 - std::inner_product(shares.begin(), shares.end(), blanket.begin(),
                                control(shares) * control(blanket));
}

// A new study scores one fixed rule, so the folds' disagreement adds nothing to its errors.
double rows_to_confirm(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
                       const RuleValues& values) {
  const PerRow<uint8_t>& choices = rules.choices[rules.selected];
  std::vector<Policy> rivals;
  for (const uint32_t b : values.contenders) rivals.push_back(Policy::lottery(values.blankets[b]));
  const PolicyValue fixed = policy_values(scores, stakes, {{choices, {}, {}}}, rivals)[0];
  const Doubles held_out = arm_shares(scores.sampling, choices, stakes.treatments());
  Doubles leads;
  for (size_t at = 0; at < rivals.size(); ++at) {
    const uint32_t b = values.contenders[at];
    const Estimate& gain = values.rules[rules.selected].gain[b];
    // The noise grows with the rows that a rule moves, and the folds' rules move more or fewer.
    const double moved = moved_share(values.shares[rules.selected], values.blankets[b]) /
                         moved_share(held_out, values.blankets[b]);
    const double error = fixed.gain[at].std_error * std::sqrt(moved);
    leads.push_back(gain.value / (error > 0 ? error : gain.std_error));
    if (!(leads.back() > 0)) return std::nan("");
  }
  const double critical = critical_value(kUsualLevel, HUGE_VAL);
  double low = 1e-4;
  double high = 1e12;
  while (high > 1.001 * low) {
    const double multiple = std::sqrt(low * high);
    double power = 1;
    for (const double lead : leads)
      power *= student_tail(critical - lead * std::sqrt(multiple), HUGE_VAL);
    (power < kPower ? low : high) = multiple;
  }
  return std::ceil(high * static_cast<double>(scores.sampling.rows));
}

}  // namespace

Advice advise(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
              const JudgedValues& values, const Judgement& judgement, double variation_p) {
  Advice advice;
  const RuleValues& judged = values.on(judgement.scope);
  const Doubles& baseline = judged.baseline.shares;
  const Estimate& gain = judgement.gain;
  advice.is_same = gain.value == 0 && gain.std_error == 0;
  advice.follows_rule = !judged.baseline.keeps_limits && !advice.is_same;
  if (advice.is_same || values.overlap.lacks_most() || std::isnan(gain.std_error)) return advice;

  const bool beats = judgement.verdict == Verdict::kBeats;
  weigh(gain, gain_parts(scores, stakes, Policy::learned(rules, rules.selected), baseline),
        beats ? 1 : chance_of_variation(variation_p), advice);
  double error = 0;
  for (size_t k = 0; k < scores.arms(); ++k)
    error = std::max(error, judged.rules[rules.selected].gain[k].std_error);
  const bool pays = advice.expected_gain > kLeastGain * error && advice.chance > 0.5;
  advice.follows_rule |= beats || (judgement.verdict == Verdict::kCannotTell && pays);
  advice.rows_needed = rows_to_confirm(scores, stakes, rules, judged);
  return advice;
}

}  // namespace ptcate
