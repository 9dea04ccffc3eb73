// What treating costs, what limits it, and the arm that estimated effects therefore call for.
#pragma once

#include <vector>

#include "core/base/arrays.h"

namespace ptcate {

// An arm per row; 0 is the control.
using Choices = std::vector<uint8_t>;

// What a rule may not do: the mean load of the arms that it gives must stay within the bound.
struct Limit {
  std::vector<PerRow<double>> load;  // by treatment
  double bound = 0;
};

// Vectors over treatments leave out the control, which has no cost or load: j is arm j + 1.
struct Stakes {
  std::vector<PerRow<double>> cost;  // in outcome units
  double direction = 1;              // -1 where a lower outcome is better
  std::vector<Limit> limits;

  size_t treatments() const { return cost.size(); }

  // A limit's multiplier is the benefit that a unit of its load must buy. Without `multipliers`
  // the limits are ignored.
  double benefit(double effect, size_t j, size_t row, const Doubles& multipliers = {}) const {
    double net = direction * effect - cost[j][row];
    for (size_t at = 0; at < multipliers.size(); ++at)
      net -= multipliers[at] * limits[at].load[j][row];
    return net;
  }

  // The same for the effects of the given rows.
  Outputs benefits(Outputs effects, const Rows& rows, const Doubles& multipliers = {}) const {
    for (size_t j = 0; j < effects.size(); ++j) {
      for (size_t i = 0; i < rows.size(); ++i)
        effects[j][i] = benefit(effects[j][i], j, rows[i], multipliers);
    }
    return effects;
  }
};

// The arm with the largest positive `benefit(j)`, else the control. Ties go to the earlier arm.
template <typename Benefit>
uint8_t best_arm(size_t treatments, const Benefit& benefit) {
  uint8_t arm = 0;
  double best = 0;
  for (size_t j = 0; j < treatments; ++j) {
    const double value = benefit(j);
    arm = value > best ? j + 1 : arm;
    best = std::max(best, value);
  }
  return arm;
}

template <typename Columns>
Choices best_arms(const Columns& benefits) {
  Choices choices(benefits[0].size());
  for (size_t i = 0; i < choices.size(); ++i)
    choices[i] = best_arm(benefits.size(), [&](size_t j) { return benefits[j][i]; });
  return choices;
}

// By arm, the chances of the smooth rule: the softmax of each row's `sharpness` times its benefits.
Outputs smooth_choices(Outputs benefits, const PerRow<double>& sharpness);

}  // namespace ptcate
