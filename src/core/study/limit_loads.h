// The loads of a limit on a further outcome, which only that outcome's own fit can give.
#pragma once

#include "core/identify/identification.h"

namespace ptcate {

bool limits_outcome(const Stakes& stakes, const std::string& name);

// What rule/limited.h needs of one outcome, from its `folds`. The scores are cross-fitted, so a
// fold's outcomes reach the others' through the nuisances. That moves one number of its rule, and
// only by the product of two errors.
Record harm_record(const Study& further, const std::vector<FoldFit>& folds,
                   const Clipping& clipping);

// The scores of a further outcome, from a fit's table. They borrow from `own`, which receives the
// table as that outcome sees it.
Scores further_scores(const Record& rows, const std::string& name, Record& own);

// The stakes with each such limit's loads as the fit's table has them.
Stakes measured_stakes(Stakes stakes, const Record& rows);

// The study with those stakes, as they hold for a baseline, which leaves no gap between groups.
Study as_judged(Study study, const Record& rows);

}  // namespace ptcate
