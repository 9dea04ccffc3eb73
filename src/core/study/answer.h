// What a printout says beyond the verdict. It needs the covariates and the folds' models, so it is
// worked out at the fit, on some of the rows where they are many.
#pragma once

#include "core/evaluate/advice.h"
#include "core/evaluate/inference.h"
#include "core/identify/identification.h"

namespace ptcate {

struct TrainedFit {
  const Study& study;
  const Path& path;
  const std::vector<FoldFit>& folds;
  Seed seed;
};

// Whether effects vary. All but the p-value concern the treatment with the clearest evidence.
struct Variation {
  double p_value = 1;
  size_t treatment = 0;
  Rows columns;            // the modifiers with which its effect clearly varies, the clearest first
  bool with_risk = false;  // whether it does with the outcome that is expected under the control
  Interval range{};        // of its estimated effects, for nine rows in ten

  bool is_clear() const { return p_value < 1 - kUsualLevel; }
};

// Covariates that all but determine the outcome may have been measured after it.
struct Determination {
  double share = 0;  // of the outcome's variance within arms that the covariates predict
  Rows columns;      // that go most with it; none unless the share is nearly all
};

struct Answer {
  Advice advice;
  Variation variation;
  // The share of rows whose decision another sample of this size would be expected to keep.
  double stability = 0;
  Determination determined;
};

// `lines` are the covariates' plain terms.
Answer answer_of(const Record& rows, const TrainedFit& trained, const Scores& scores,
                 const JudgedValues& values, const Judgement& judgement, const Terms& lines);

}  // namespace ptcate
