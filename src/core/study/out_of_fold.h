// What the models that did not see each row make of it, and how much the folds' rules disagree.
#pragma once

#include "core/identify/identification.h"

namespace ptcate {

struct OutOfFold {
  // The identification's, and by treatment the `votes`: the share of the folds' rules and the final
  // one that give it. Under limits that are learned, the `loads` that the rules expected.
  Predictions predictions;
  // By gamma. The place of the final model's selected gamma holds each fold's own choice.
  std::vector<Outputs> effects;  // then by treatment
  std::vector<Choices> choices;
};

// The folds' paths are the start of the final one.
OutOfFold out_of_fold(const Study& study, const Identification& identification,
                      const std::vector<FoldFit>& folds, const Path& final_path);

// By treatment, the share of the variance of a row's rank by effect that is sampling noise: the
// jackknife over the folds' models, at most 1.
Doubles rank_instability(const Study& study, const std::vector<FoldFit>& folds);

// By gamma, the weighted share of the rows to which the rule gives each treatment.
Outputs rule_shares(const Study& study, const Path& path);

// The arm that the selected rule gives each row.
Choices rule_choices(const Study& study, const Path& path);

}  // namespace ptcate
