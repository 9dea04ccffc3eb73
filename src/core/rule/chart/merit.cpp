#include "core/rule/chart/merit.h"

#include <cmath>

namespace ptcate {
namespace {

double price_of(const CellBudget& budget, size_t arm) {
  return arm == 0 ? 0 : budget.price[arm - 1];
}

// An arm's summed benefit in a cell, before the budget's multiplier.
double gross_of(const CellBudget& budget, const double* cell, size_t arm) {
  return arm == 0 ? 0 : cell[arm] + budget.multiplier * price_of(budget, arm) * cell[0];
}

// The least multiplier at which a cell leaves its arm for a cheaper one, and that arm.
std::pair<double, uint8_t> downgrade(const CellBudget& budget, const double* cell, uint8_t arm) {
  std::pair<double, uint8_t> first{HUGE_VAL, arm};
  for (size_t other = 0; other <= budget.price.size(); ++other) {
    const double saving = (price_of(budget, arm) - price_of(budget, other)) * cell[0];
    if (saving <= 0) continue;
    const double rate = (gross_of(budget, cell, arm) - gross_of(budget, cell, other)) / saving;
    if (rate < first.first) first = {rate, other};
  }
  return first;
}

struct Spending {
  Choices arms;
  double by_lot = 0;  // what the rest of the funds buys among the last cells that had to yield
};

// Raises the multiplier until the budget holds.
Spending within_budget(const CellBudget& budget, const Doubles& cells, size_t width) {
  Choices arms(cells.size() / width);
  std::vector<std::pair<double, uint8_t>> next(arms.size(), {HUGE_VAL, 0});
  double spent = 0;
  for (size_t c = 0; c < arms.size(); ++c) {
    const double* cell = &cells[c * width];
    if (cell[0] < Merit::kNoWeight) continue;
    arms[c] = best_arm(width - 1, [&](size_t j) { return gross_of(budget, cell, j + 1); });
    next[c] = downgrade(budget, cell, arms[c]);
    spent += price_of(budget, arms[c]) * cell[0];
  }
  double last_rate = 0;
  while (spent > budget.funds) {
    const double rate = std::min_element(next.begin(), next.end())->first;
    if (!(rate < HUGE_VAL)) break;
    last_rate = rate;
    for (size_t c = 0; c < arms.size(); ++c) {
      if (next[c].first > rate + 1e-9 * std::abs(rate)) continue;
      spent -= (price_of(budget, arms[c]) - price_of(budget, next[c].second)) * cells[c * width];
      arms[c] = next[c].second;
      next[c] = downgrade(budget, &cells[c * width], arms[c]);
    }
  }
  return {std::move(arms), last_rate * std::max(budget.funds - spent, 0.0)};
}

}  // namespace

double Merit::of(const Doubles& cells, double to_beat) const {
  double fit = 0;
  double value = 0;
  for (size_t first = 0; first < cells.size(); first += width) {
    if (cells[first] < kNoWeight) continue;
    fit += fit_of(&cells[first], width);
    value += value_of(&cells[first], width);
  }
  if (!budget || gamma == 0) return blend(fit, value);
  // No rule within the budget is worth more than the Lagrangian.
  const double bound = blend(fit, value + budget->multiplier * budget->funds);
  if (bound <= to_beat) return bound;
  const auto [arms, by_lot] = within_budget(*budget, cells, width);
  value = by_lot;
  for (size_t c = 0; c < arms.size(); ++c) value += gross_of(*budget, &cells[c * width], arms[c]);
  return blend(fit, value);
}

Choices Merit::choices(const Doubles& cells) const {
  if (budget) return within_budget(*budget, cells, width).arms;
  Choices arms(cells.size() / width);
  for (size_t c = 0; c < arms.size(); ++c)
    arms[c] = best_arm(width - 1, [&](size_t j) { return cells[c * width + j + 1]; });
  return arms;
}

}  // namespace ptcate
