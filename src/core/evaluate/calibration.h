// Whether the outcomes bear out one treatment's estimated effects.
//
// A fold's level differs from the others' by chance, and in the direction opposite to its own rows,
// so only differences within a fold count.
#pragma once

#include "core/evaluate/learned_rules.h"
#include "core/evaluate/scores.h"

namespace ptcate {

struct EffectGroup {
  size_t rows;
  double estimated;
  Estimate doubly_robust;
};

// At most `most` groups, from the lowest estimates to the highest. Rows that tie stay together.
std::vector<EffectGroup> calibration_groups(const Contrast& contrast, const PerRow<double>& effect,
                                            const PerRow<int32_t>& fold, double instability,
                                            size_t most);

// The slope of the true effect on the estimate (Chernozhukov, Demirer, Duflo and Fernandez-Val,
// 2018): 0 with an infinite error where the estimate is constant.
Estimate calibration_slope(const Exposures& exposures, const PerRow<double>& effect,
                           const PerRow<int32_t>& fold, bool is_cross_fitted);

// One-sided, against a slope of 0.
double slope_p(const Estimate& slope);

enum class Finding : uint8_t { kNoEvidence, kNotFound, kCalibrated, kOverstated, kUnderstated };

// `p_value` is that of the test that effects vary.
Finding calibration_finding(const Estimate& slope, double p_value);

}  // namespace ptcate
