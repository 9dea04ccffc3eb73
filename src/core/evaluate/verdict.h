// Whether targeting beats the best rule that ignores the covariates.
#pragma once

#include "core/evaluate/overlap.h"
#include "core/evaluate/rule_values.h"

namespace ptcate {

enum class Verdict : uint8_t { kBeats, kDoesNotBeat, kCannotTell };
// The rows that were judged.
enum class Scope : uint8_t { kAll, kSupported, kNone };

// What a verdict rests on: the values on all rows, and on those with support if they are fewer.
struct JudgedValues {
  RuleValues all;
  std::optional<RuleValues> supported;
  Overlap overlap;

  const RuleValues& on(Scope scope) const {
    return scope == Scope::kSupported && supported ? *supported : all;
  }
};

// Without the number of `modifiers` there is no ceiling, and a verdict concerns this rule alone.
JudgedValues judged_values(Scores scores, const Stakes& stakes, const LearnedRules& rules,
                           const Rows& gammas, std::optional<size_t> modifiers);

struct Judgement {
  Verdict verdict = Verdict::kCannotTell;
  Scope scope = Scope::kAll;
  std::string baseline;           // the key of the best blanket rule
  Estimate gain;                  // over that
  double distance = 0;            // in standard errors of the gain, from another verdict
  double ceiling = std::nan("");  // on the gain of any rule
};

// Of the rule at this place among the values.
Judgement judge(const JudgedValues& values, size_t rule);

}  // namespace ptcate
