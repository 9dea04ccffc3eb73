// The gain from treating rows in order of priority.
#pragma once

#include <vector>

#include "core/evaluate/estimate.h"

namespace ptcate {

struct GainCurve {
  std::vector<Estimate> gain;  // over treating no one, at each share
  Estimate area;               // between the curve and the line of random targeting
};

// Rows that tie are treated in equal part, so their order cannot matter. Standard errors allow for
// the cut-off being estimated too.
GainCurve gain_curve(const PerRow<double>& priority, const PerRow<double>& benefit,
                     const Sampling& sampling, const Doubles& shares);

}  // namespace ptcate
