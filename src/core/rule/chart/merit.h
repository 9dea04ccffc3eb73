// The paper's objective for a rule that is constant on cells, turned into a merit to maximise.
//
// Targets are t = (T - c) / s. A cell's best effect is its mean at every gamma, and the decision
// follows from that, so the indicator needs no smoothing: a cell of weight W and sums S earns
// (1 - gamma) * mean of S^2 / W over the treatments + gamma * max(0, largest S).
#pragma once

#include <optional>

#include "core/decide/stakes.h"

namespace ptcate {

// A budget buys whole cells, and with what is left a part of the next, by lot.
struct CellBudget {
  Doubles price;      // by treatment
  double funds;       // for all the weight
  double multiplier;  // that the targets are already net of
};

struct Merit {
  // A weight below this is what rounding leaves of an empty cell.
  static constexpr double kNoWeight = 1e-7;

  size_t width;  // of a cell's sums, as in the Grid
  double gamma;
  double penalty;  // what a question must earn
  std::optional<CellBudget> budget;

  double blend(double fit, double value) const { return (1 - gamma) * fit + gamma * value; }
  // Of consecutive cells, before any penalty. It may be overstated if it is at most `to_beat`.
  double of(const Doubles& cells, double to_beat) const;
  Choices choices(const Doubles& cells) const;
};

inline double fit_of(const double* cell, size_t width) {
  double squares = 0;
  for (size_t k = 1; k < width; ++k) squares += square(cell[k]);
  return squares / (cell[0] * static_cast<double>(width - 1));
}

inline double value_of(const double* cell, size_t width) {
  double best = 0;
  for (size_t k = 1; k < width; ++k) best = std::max(best, cell[k]);
  return best;
}

}  // namespace ptcate
