// Stand-ins for an outcome that is missing at random given the covariates and the arm: censoring at
// one point in time, before anything is seen (Robins, Rotnitzky and Zhao, 1994).
#pragma once

#include "core/outcome/outcome.h"

namespace ptcate {

// Reads each row's `is_lost`. The study's outcome is read only where that is 0.
std::unique_ptr<Outcome> dropout_outcome(const Record& record, size_t rows);

}  // namespace ptcate
