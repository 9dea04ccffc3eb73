// The best linear projection of a treatment's effect: least squares of its doubly robust scores
// (Semenova and Chernozhukov, 2021), with the jackknife's errors, which are those called HC3.
#pragma once

#include "core/evaluate/scores.h"

namespace ptcate {

struct Slope {
  // Unknown if it is thin or, as in lm(), for a column that those before it determine.
  Estimate estimate = Estimate::unknown();
  // A column of two values rests on the rows with each, and any other on those where it is not 0.
  bool is_thin = false;
  double unit = 1;  // a typical change in the column
};

std::vector<Slope> project_effect(const Contrast& contrast, Outputs columns);

}  // namespace ptcate
