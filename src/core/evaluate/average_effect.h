// A treatment's average effect, as a difference or a ratio.
#pragma once

#include "core/evaluate/scores.h"

namespace ptcate {

enum class Scale : uint8_t { kDifference, kLogRatio };

struct AverageEffect {
  Estimate estimate = Estimate::unknown();  // also for a ratio of means that are not above 0
  double unsupported = 0;                   // the share of the population without counterparts
  bool is_identified = true;
  std::vector<Part> clusters;
};

// Over the `rows` rows to which `sampling` gives weight.
AverageEffect average_effect(const Contrast& contrast, const Sampling& sampling, size_t rows,
                             Scale scale);

inline AverageEffect average_effect(const Contrast& contrast) {
  return average_effect(contrast, contrast.sampling, contrast.sampling.rows, Scale::kDifference);
}

}  // namespace ptcate
