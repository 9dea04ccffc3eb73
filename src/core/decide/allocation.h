// Spending a budget on the best arms: the greedy solution of the multiple-choice knapsack problem's
// linear relaxation (Sinha and Zoltners, 1979).
#pragma once

#include "core/decide/stakes.h"

namespace ptcate {

// Rows that compete for what one limit allows.
struct Claims {
  const Limit& limit;       // whose loads are the prices
  const Rows& rows;         // in the limit and in the two views
  const Outputs& benefits;  // by treatment, then by place in `rows`
  PerRow<double> weight;
  PerRow<int32_t> fold;  // optional: rows of different folds have effects from different models

  double price(uint8_t arm, size_t place) const {
    return arm == 0 ? 0 : limit.load[arm - 1][rows[place]];
  }
};

// Moving one row to a dearer arm, along the upper concave hull of its arms.
struct Upgrade {
  double rate;  // benefit per unit spent
  // The shares of its fold's greatest spend at which the upgrades of this rate start and end.
  double start, end;
  uint32_t place;
  uint8_t from, to;

  double position() const { return (start + end) / 2; }
};

// Every upgrade, gainful or not, by fold and then by falling rate. Ties keep the rows' order.
std::vector<Upgrade> rank_upgrades(const Claims& claims);

struct Allocation {
  Choices choices;
  double cutoff = 0;  // the rate of the first gainful upgrade that the budget could not buy
};

// Buys gainful upgrades while the budget lasts, from each fold at the same pace.
Allocation allocate(const Claims& claims);

}  // namespace ptcate
