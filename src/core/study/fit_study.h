// A whole fit.
//
//   study -> outcome -> identification -> scores -> rule under limits -> estimates
//
// The rows are split again while the verdict could still turn on the split, and the splits are
// averaged into one table. No split's predictions for a row depend on that row, so nor does their
// mean.
#pragma once

#include "core/outcome/outcome.h"
#include "core/study/fold_runner.h"
#include "core/study/further.h"
#include "core/study/results.h"
#include "core/study/support.h"

namespace ptcate {

struct Plan {
  Settings settings;
  Clipping clipping;              // without its `least`, which depends on the rows
  std::optional<size_t> repeats;  // the number of splits, if that is not left to the verdict
};

struct Fit {
  Path path;
  std::vector<FoldFit> folds;  // of the first split
  EffectSpread spread;
  Support support;
  Record rows;  // the fields that the fit adds to the study's record, or replaces
  Results results;
  std::vector<std::vector<FoldFit>> further_folds;  // by further outcome, like the next
  std::vector<FurtherResults> further_results;
  double least_propensity = 0;
  size_t unseen = 0;  // outcomes
};

Fit fit_study(const Study& study, const Outcome& outcome, const Identification& identification,
              Plan plan, FoldRunner& runner);

}  // namespace ptcate
