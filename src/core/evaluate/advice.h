// What to do today, how sure that is, and what would settle it.
//
// A rule's gain is that of a lottery with its shares, plus what it earns by choosing the rows. The
// first is an average effect, and well estimated. The second is 0 unless effects vary, and is not
// below 0 if they do, so its noisy estimate is weighed with the evidence that they vary.
#pragma once

#include "core/evaluate/verdict.h"

namespace ptcate {

struct Advice {
  bool follows_rule = false;     // or else the baseline
  bool is_same = false;          // the rule is the baseline
  double chance = std::nan("");  // that the rule beats the baseline
  double expected_gain = std::nan("");
  // With which a new study of this rule would find that it beats the baseline, four times in five.
  double rows_needed = std::nan("");
};

// For the selected rule, from values at every gamma and the scores of the rows that were judged.
// `variation_p` tests whether effects vary.
Advice advise(const Scores& scores, const Stakes& stakes, const LearnedRules& rules,
              const JudgedValues& values, const Judgement& judgement, double variation_p);

}  // namespace ptcate
