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

// How many standard errors `margin` is; a margin without error cannot be crossed.
double errors_in(double margin, const Estimate& gain) {
  if (gain.std_error > 0) return margin / gain.std_error;
  return margin > 0 ? HUGE_VAL : -HUGE_VAL;
}

// How far a rule is past the line of each verdict, in standard errors.
struct Standing {
  Judgement judgement;
  double beats = HUGE_VAL, fails = -HUGE_VAL;

  // Targeting must beat every blanket rule that might be the best, so that picking one from the
  // data cannot bias the verdict.
  Standing(const RuleValues& values, size_t rule, Scope scope) {
    const std::vector<Estimate>& gains = values.rules.at(rule).gain;
    for (const uint32_t b : values.contenders)
      beats = std::min(beats, errors_in(interval_of(gains[b]).low, gains[b]));
    const Estimate& gain = gains.at(values.best);
    double gap = 0;
    for (size_t b = 0; b < gains.size() && values.baselines[b] != kObserved; ++b)
      gap = std::max(gap, gains[b].value - gain.value);
    const double high = interval_of(gain).high;
    // A rule that has learned nothing gains nothing, which does not show that no rule could.
    if (!(values.ceiling > kNegligibleShare * gap) && !std::isnan(high))
      fails = -errors_in(high - kNegligibleShare * gap, gain);
    judgement = {Verdict::kCannotTell,          scope, values.baselines[values.best], gain, 0,
                 std::max(values.ceiling, high)};
  }

  Judgement settled() const {
    Judgement own = judgement;
    if (fails >= 0) own.verdict = Verdict::kDoesNotBeat;
    if (beats > 0) own.verdict = Verdict::kBeats;
    own.distance = beats > 0 ? beats : std::min(-beats, std::abs(fails));
    return own;
  }
};

}  // namespace

JudgedValues judged_values(Scores scores, const Stakes& stakes, const LearnedRules& rules,
                           const Rows& gammas, std::optional<size_t> modifiers) {
  const auto valued = [&] {
    RuleValues values = rule_values(scores, stakes, rules, gammas);
    if (modifiers) values.ceiling = gain_ceiling(scores, stakes, values.baseline, *modifiers);
    return values;
  };
  JudgedValues values{valued(), {}, overlap_of(scores)};
  if (values.overlap.count > 0 && has_support_in_every_arm(scores)) {
    const Group supported(scores.sampling, [&](size_t i) { return scores.is_supported(i); });
    scores.sampling = supported.sampling();
    values.supported = valued();
  }
  return values;
}

// No "beats" rests on rows without support. Where they are many, nothing else does.
Judgement judge(const JudgedValues& values, size_t rule) {
  Standing all(values.all, rule, Scope::kAll);
  if (!values.supported) {
    if (!values.overlap.is_poor) return all.settled();
    return {Verdict::kCannotTell, Scope::kNone, all.judgement.baseline, Estimate::unknown(),
            HUGE_VAL};
  }
  Standing supported(*values.supported, rule, Scope::kSupported);
  if (values.overlap.lacks_most()) supported.beats = supported.fails = -HUGE_VAL;
  if (values.overlap.is_poor || (all.beats > 0 && supported.beats <= 0)) return supported.settled();
  all.beats = std::min(all.beats, supported.beats);
  return all.settled();
}

}  // namespace ptcate
