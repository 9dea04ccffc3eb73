// A treatment's effect within groups of rows, and a test that it is the same in all of them.
#pragma once

#include "core/evaluate/average_effect.h"
#include "core/evaluate/groups.h"
#include "core/evaluate/inference.h"

namespace ptcate {

// Wald's test as an F statistic, by the approximation of Tipton and Pustejovsky (2015) to
// Hotelling's distribution. NaN without two groups, or with too few clusters for so many.
struct EqualityTest {
  double statistic = std::nan("");
  double contrasts = 0;
  double freedom = std::nan("");
  double p_value = std::nan("");
};

struct GroupEffects {
  std::vector<AverageEffect> effects;  // unknown in a thin group, and for a ratio in an empty one
  std::vector<GroupSize> sizes;
  EqualityTest test;
};

GroupEffects group_effects(const Contrast& contrast, const Grouping& grouping, Scale scale);

struct SearchedEffect {
  Estimate estimate;
  Interval interval;
};

// For groups that a search over these rows picked, each from so many `rivals`. A search can
// exaggerate how a group differs from the rest: by no more than a bound that holds for all its
// rivals at once, and by no more than the whole difference.
std::vector<SearchedEffect> searched_effects(const Contrast& contrast, const Grouping& grouping,
                                             const Doubles& rivals, double level);

}  // namespace ptcate
