#include "core/evaluate/verdict.h"

#include "core/evaluate/groups.h"
#include "core/evaluate/inference.h"

namespace ptcate {
namespace {

// A gain is negligible below this share of the gap between the best blanket rule and the worst.
constexpr double kNegligibleShare = 0.1;

bool has_support_in_every_arm(const Scores& scores) {
  std::vector<size_t> rows(scores.arms());
  for (size_t i = 0; i < scores.sampling.rows; ++i)
    rows[scores.arm[i]] += scores.is_supported(i) ? 1 : 0;
  return *std::min_element(rows.begin(), rows.end()) >= 2;
}

// Targeting must beat every blanket rule, so that picking the best from the data cannot bias the
// verdict.
Judgement judge_on(const RuleValues& values, size_t rule, Scope scope) {
  Judgement own{Verdict::kCannotTell, scope, kNone, {HUGE_VAL}};
  double largest = -HUGE_VAL;
  double least_lead = HUGE_VAL;
  bool beats_all = true;
  for (size_t b = 0; b < values.baselines.size(); ++b) {
    if (values.baselines[b] == kObserved) continue;
    const Estimate& gain = values.rules.at(rule).gain[b];
    const double low = interval_of(gain).low;
    beats_all = beats_all && low > 0;
    least_lead = std::min(least_lead, gain.std_error > 0 ? low / gain.std_error : -HUGE_VAL);
    if (values.baselines[b] == kRandom) continue;
    largest = std::max(largest, gain.value);
    // The last among equals, so that treating no one wins a tie.
    if (gain.value > own.gain.value) continue;
    own.gain = gain;
    own.baseline = values.baselines[b];
  }
  const double excess = interval_of(own.gain).high - kNegligibleShare * (largest - own.gain.value);
  if (excess <= 0) own.verdict = Verdict::kDoesNotBeat;
  if (beats_all) own.verdict = Verdict::kBeats;
  own.distance = std::fmin(std::abs(least_lead), std::abs(excess) / own.gain.std_error);
  return own;
}

}  // namespace

JudgedValues judged_values(Scores scores, const Stakes& stakes, const LearnedRules& rules,
                           const Rows& gammas) {
  JudgedValues values{rule_values(scores, stakes, rules, gammas), {}, overlap_of(scores)};
  if (values.overlap.count > 0 && has_support_in_every_arm(scores)) {
    const Group supported(scores.sampling, [&](size_t i) { return scores.is_supported(i); });
    scores.sampling = supported.sampling();
    values.supported = rule_values(scores, stakes, rules, gammas);
  }
  return values;
}

// No "beats" rests on rows without support. Where they are many, nothing else does.
Judgement judge(const JudgedValues& values, size_t rule) {
  Judgement on_all = judge_on(values.all, rule, Scope::kAll);
  if (!values.supported) {
    if (!values.overlap.is_poor) return on_all;
    return {Verdict::kCannotTell, Scope::kNone, on_all.baseline, Estimate::unknown(), HUGE_VAL};
  }
  Judgement on_supported = judge_on(*values.supported, rule, Scope::kSupported);
  if (values.overlap.lacks_most()) {
    on_supported.verdict = Verdict::kCannotTell;
    on_supported.distance = HUGE_VAL;
  }
  const bool is_doubted =
      on_all.verdict == Verdict::kBeats && on_supported.verdict != Verdict::kBeats;
  return values.overlap.is_poor || is_doubted ? on_supported : on_all;
}

}  // namespace ptcate
