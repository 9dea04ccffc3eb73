// Small dense linear programmes, by the two-phase simplex method with Bland's rule.
#pragma once

#include <optional>

#include "core/base/arrays.h"

namespace ptcate {

// The largest objective . x over x >= 0 with rows[r] . x <= bounds[r]. Any sign is allowed.
struct LinearProgramme {
  Doubles objective;
  Outputs rows;
  Doubles bounds;
};

struct LinearSolution {
  Doubles x;       // a vertex; 0 where nothing is gained by leaving it
  Doubles prices;  // by row, what one more unit of its bound adds to the value
  double value = 0;
};

// None if no x keeps every bound, or if the objective has no largest value.
std::optional<LinearSolution> maximise(const LinearProgramme& programme);

}  // namespace ptcate
