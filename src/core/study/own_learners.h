// Cross-fits the learners that the caller runs, on the same folds as ours.
#pragma once

#include "core/study/fold_runner.h"

namespace ptcate {

// The change to a study's record that supplies their `mu` or `propensity`, with a column per fold,
// if it has a learner in that role. Column k predicts fold k from the other folds, and each half of
// those from the other half, so that nothing in it depends on the outcomes of fold k.
Record own_predictions(const Study& study, const Settings& settings, FoldRunner& runner, Role role);

}  // namespace ptcate
