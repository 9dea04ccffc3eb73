#include "core/learn/curves/knots.h"

#include <cmath>

#include "core/kernels/kernels.h"

namespace ptcate {
namespace {

// Amounts that differ by less than this share of their range differ by rounding.
constexpr double kRounding = 1e-9;
// The share of the rows that makes an atom, among many distinct amounts and among few.
constexpr double kAtomShare = 0.1, kAtomShareAmongFew = 0.03;
// The share of the rows at each end that lies beyond the knots.
constexpr double kTailShare = 0.002;

double quantile_of(const Doubles& sorted, double share) {
  return sorted[std::lround(share * static_cast<double>(sorted.size() - 1))];
}

double position_among(const Doubles& sorted, double low, double high, double amount) {
  const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), amount);
  const auto below = static_cast<double>((first - sorted.begin()) + (last - sorted.begin())) / 2;
  return (below / static_cast<double>(sorted.size()) + (amount - low) / (high - low)) / 2;
}

// At even steps of position from `low` to `high`, each an amount that some row got.
Doubles even_steps(const Doubles& sorted, double low, double high, size_t count) {
  const auto position = [&](double amount) { return position_among(sorted, low, high, amount); };
  Doubles steps{low};
  for (size_t step = 1; step + 1 < count; ++step) {
    const double share = static_cast<double>(step) / static_cast<double>(count - 1);
    const double wanted = position(low) + share * (position(high) - position(low));
    const auto found = std::partition_point(
        sorted.begin(), sorted.end(), [&](double amount) { return position(amount) < wanted; });
    if (found != sorted.end() && *found > steps.back() && *found < high) steps.push_back(*found);
  }
  steps.push_back(high);
  return steps;
}

// Makes amounts that differ by rounding equal, and returns one of each.
Doubles merge_rounding(Doubles& sorted) {
  const double slack = kRounding * (quantile_of(sorted, 0.99) - quantile_of(sorted, 0.01));
  Doubles distinct{sorted[0]};
  for (double& amount : sorted) {
    if (amount - distinct.back() > slack) distinct.push_back(amount);
    amount = distinct.back();
  }
  return distinct;
}

}  // namespace

Knots::Knots(Doubles amounts, const Doubles& wanted) {
  std::sort(amounts.begin(), amounts.end());
  const Doubles distinct = merge_rounding(amounts);
  require(distinct.size() > 1, "the dose is constant");
  const auto rows = static_cast<double>(amounts.size());
  const bool are_few = distinct.size() <= kMostArms;
  Doubles atoms;
  Doubles rest;
  for (auto first = amounts.begin(), last = first; first != amounts.end(); first = last) {
    last = std::find_if(first, amounts.end(), [&](double amount) { return amount != *first; });
    if (static_cast<double>(last - first) >= rows * (are_few ? kAtomShareAmongFew : kAtomShare)) {
      atoms.push_back(*first);
    } else {
      rest.insert(rest.end(), first, last);
    }
  }
  amounts_ = distinct;
  if (!are_few) {
    double low = quantile_of(rest, kTailShare);
    double high = quantile_of(rest, 1 - kTailShare);
    for (const double amount : wanted) {
      low = std::clamp(amount, rest.front(), low);
      high = std::clamp(amount, high, rest.back());
    }
    const auto count = static_cast<size_t>(std::sqrt(static_cast<double>(rest.size())) / 3);
    amounts_ = even_steps(rest, low, high, std::clamp<size_t>(count, 5, kMostArms - atoms.size()));
    amounts_.insert(amounts_.end(), atoms.begin(), atoms.end());
    std::sort(amounts_.begin(), amounts_.end());
  }
  for (uint32_t knot = 0; knot < size(); ++knot) {
    const double amount = amounts_[knot];
    positions_.push_back(position_among(amounts, amounts_.front(), amounts_.back(), amount));
    if (std::binary_search(atoms.begin(), atoms.end(), amount)) atoms_.push_back(knot);
  }
  list_rungs();
}

Knots::Knots(const Record& stored)
    : amounts_(stored["amounts"].numbers()), positions_(stored["positions"].numbers()) {
  const Doubles is_atom = stored["is_atom"].numbers();
  require(size() >= 2 && size() <= kMostArms && positions_.size() == size() &&
              is_atom.size() == size() && std::is_sorted(amounts_.begin(), amounts_.end()),
          "the knots of the dose are malformed");
  for (uint32_t knot = 0; knot < size(); ++knot) {
    if (is_atom[knot] != 0) atoms_.push_back(knot);
  }
  list_rungs();
}

Record Knots::record() const {
  Doubles is_atom(size());
  for (const uint32_t knot : atoms_) is_atom[knot] = 1;
  Record stored;
  stored.add("amounts", Record(amounts_));
  stored.add("positions", Record(positions_));
  stored.add("is_atom", Record(std::move(is_atom)));
  return stored;
}

void Knots::list_rungs() {
  for (uint32_t knot = 0; knot < size(); ++knot) {
    if (atoms_.size() == size() || !std::binary_search(atoms_.begin(), atoms_.end(), knot))
      rungs_.push_back(knot);
  }
}

size_t Knots::atom_at(double amount) const {
  for (const uint32_t knot : atoms_) {
    if (std::abs(amount - amounts_[knot]) <= kRounding * (amounts_.back() - amounts_.front()))
      return knot;
  }
  return size();
}

Blend Knots::blend(double amount) const {
  const auto atom = static_cast<uint32_t>(atom_at(amount));
  if (atom < size()) return {atom, atom, 0};
  const auto above = std::partition_point(rungs_.begin(), rungs_.end(),
                                          [&](uint32_t knot) { return amounts_[knot] <= amount; });
  if (above == rungs_.begin()) return {*above, *above, 0};
  const uint32_t low = *(above - 1);
  if (above == rungs_.end()) return {low, low, 0};
  return {low, *above, (amount - amounts_[low]) / (amounts_[*above] - amounts_[low])};
}

}  // namespace ptcate
