// What each arm offers some rows, what it would take from the limits, and so the arms they get.
#pragma once

#include "core/decide/stakes.h"

namespace ptcate {

// A row's lot, in [0, 1), from a whole number that names it. Steps of the golden ratio spread any
// run of keys more evenly than chance would. Key 1 draws 0. R/sql-limits.R has the same arithmetic.
inline double lot_of(int64_t key) {
  constexpr int64_t kModulus = 2147483647, kStep = 1327217884;
  return static_cast<double>(((key - 1) % kModulus + kModulus) * kStep % kModulus) / kModulus;
}

// By gauge, a rule's own idea of the columns that it cannot read. Empty for the others.
using Expectations = std::vector<Outputs>;

// Everything here is by place in the given rows.
class Offers {
 public:
  // A gauge without `expected` columns keeps its own.
  Offers(const Stakes& stakes, Outputs effects, const Rows& rows, Expectations expected = {});

  size_t size() const { return benefits_[0].size(); }
  // By treatment, net of cost.
  const Outputs& benefits() const { return benefits_; }
  const std::vector<Limit>& limits() const { return limits_; }
  bool is_learned(size_t limit) const { return gauges_[limits_[limit].gauge].is_learned(); }

  // By treatment, net of the tolls too.
  Outputs net(const Doubles& multipliers) const;
  Choices choices(const Doubles& multipliers) const;
  // `key(place)` names the row for its lot.
  template <typename Key>
  Choices choices(const Tolls& tolls, const Key& key) const;

 private:
  Outputs benefits_;
  std::vector<Limit> limits_;
  std::vector<Gauge> gauges_;
};

template <typename Key>
Choices Offers::choices(const Tolls& tolls, const Key& key) const {
  if (tolls.lottery.empty()) return choices(tolls.multipliers);
  Choices arms = choices(tolls.lottery[0].multipliers);
  for (size_t at = 1; at < tolls.lottery.size(); ++at) {
    const Choices later = choices(tolls.lottery[at].multipliers);
    for (size_t i = 0; i < arms.size(); ++i) {
      if (later[i] != arms[i] && lot_of(key(i)) >= tolls.lottery[at - 1].until) arms[i] = later[i];
    }
  }
  return arms;
}

}  // namespace ptcate
