// One more table of the first stage, beside those of scores.h, for effects that rest on no
// confounder being hidden.
#pragma once

#include "core/base/arrays.h"

namespace ptcate {

// Of one treatment's Contrast.
struct Weighting {
  Doubles residual;          // the outcome less its mean, given the covariates and the row's arm
  Doubles control, treated;  // the weight that the row's outcome would have, had it got that arm
};

}  // namespace ptcate
