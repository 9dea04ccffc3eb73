// Whether targeting beats the best rule that gives one arm to everyone.
#pragma once

#include "core/evaluate/overlap.h"
#include "core/evaluate/rule_values.h"

namespace ptcate {

// What a verdict rests on: the values on all rows, and on those with support if they are fewer.
struct JudgedValues {
  RuleValues all;
  std::optional<RuleValues> supported;
  Overlap overlap;
};

JudgedValues judged_values(Scores scores, const Stakes& stakes, const LearnedRules& rules,
                           const Rows& gammas);

enum class Verdict : uint8_t { kBeats, kDoesNotBeat, kCannotTell };
// The rows that were judged.
enum class Scope : uint8_t { kAll, kSupported, kNone };

struct Judgement {
  Verdict verdict = Verdict::kCannotTell;
  Scope scope = Scope::kAll;
  std::string baseline;  // the key of the best blanket rule
  Estimate gain;         // over that
  double distance = 0;   // in standard errors, from another verdict
};

// Of the rule at this place among the values.
Judgement judge(const JudgedValues& values, size_t rule);

}  // namespace ptcate
