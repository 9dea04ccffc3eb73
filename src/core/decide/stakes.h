// What treating costs, what limits it, and the arm that estimated effects therefore call for.
#pragma once

#include <vector>

#include "core/base/record.h"

namespace ptcate {

// An arm per row; 0 is the control.
using Choices = std::vector<uint8_t>;

// What giving one treatment to a row takes from a limit: one column less another.
struct Load {
  static constexpr double kNothing = 0;

  PerRow<double> plus{&kNothing, 1}, minus{&kNothing, 1};

  double operator[](size_t row) const { return plus[row] - minus[row]; }
  bool varies() const { return plus.varies() || minus.varies(); }
};

// The columns that some limits' loads are made of.
struct Gauge {
  enum class Kind : uint8_t {
    kKnown,    // a rule reads them, as it does a price
    kGroups,   // they contrast groups, and sum to 0 over the rows
    kEffects,  // they are the noisy scores of an outcome's effects, by treatment
  };

  Kind kind = Kind::kKnown;
  Record columns;
  std::string outcome;    // whose effects they are
  PerRow<int32_t> group;  // from 0

  // A rule then goes by its own model of the columns, from the modifiers.
  bool is_learned() const { return kind != Kind::kKnown; }
};

// What a rule may not do: the mean load of the arms that it gives must stay within the bound.
struct Limit {
  std::vector<Load> load;  // by treatment, like the last two
  double bound = 0;
  size_t gauge = 0;
  Rows plus, minus;  // the gauge's columns, from 1, or 0 for none

  void read(const std::vector<PerRow<double>>& columns);
};

// Vectors over treatments leave out the control, which has no cost or load: j is arm j + 1.
struct Stakes {
  std::vector<PerRow<double>> cost;  // in outcome units
  double direction = 1;              // -1 where a lower outcome is better
  std::vector<Limit> limits;
  std::vector<Gauge> gauges = {};

  size_t treatments() const { return cost.size(); }

  // Before any limit.
  double benefit(double effect, size_t j, size_t row) const {
    return direction * effect - cost[j][row];
  }

  // The same for the effects of the given rows.
  Outputs benefits(Outputs effects, const Rows& rows) const {
    for (size_t j = 0; j < effects.size(); ++j) {
      for (size_t i = 0; i < rows.size(); ++i) effects[j][i] = benefit(effects[j][i], j, rows[i]);
    }
    return effects;
  }

  // Gives a gauge these columns, of so many rows, and its limits the loads that follow.
  void measure(size_t gauge, Record columns, size_t rows);
};

// The multipliers of the rows whose lot lies below `until`, and not below the last ticket's.
struct Ticket {
  double until = 1;
  Doubles multipliers;
};

// How a rule keeps its limits. A row gets the arm with the largest benefit less each multiplier
// times its load. Rows that tie there draw lots among slightly different multipliers, which leave
// all other rows as they were.
struct Tolls {
  Doubles multipliers;          // by limit: the benefit that a unit of its load must buy
  std::vector<Ticket> lottery;  // empty where those serve every row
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
