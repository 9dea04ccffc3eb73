// Stand-ins for a censored outcome whose mean is right, given the covariates and the arm, if either
// the event's model or the censoring's is (Rubin and van der Laan, 2007). In the doubly robust
// score of an arm they give that of Cui, Kosorok, Sverdrup, Wager and Zhu (2023).
#pragma once

#include "core/outcome/outcome.h"

namespace ptcate {

// Reads each row's `time` and `status`, the `horizon` and the `estimand`.
std::unique_ptr<Outcome> censored_outcome(const Record& record, size_t rows);

// The risk of one `cause` among so many `causes`, or the time lost to it. An event of another cause
// is an outcome that was seen, never censoring.
std::unique_ptr<Outcome> competing_outcome(const Record& record, size_t rows);

}  // namespace ptcate
