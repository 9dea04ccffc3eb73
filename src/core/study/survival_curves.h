// The doubly robust chance of no event over time, of the outcome's own cause.
#pragma once

#include "core/evaluate/inference.h"
#include "core/fit/fit.h"

namespace ptcate {

struct Curve {
  Doubles chance, std_error, low, high;  // by time
};

// Under the selected rule, each treatment for all, and none, for ascending times. The study's
// record is a table of scores.
std::vector<Curve> survival_curves(const Study& study, const Settings& settings,
                                   const Doubles& times);

}  // namespace ptcate
