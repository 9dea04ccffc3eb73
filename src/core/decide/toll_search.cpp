#include "core/decide/toll_search.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/base/random.h"
#include "core/base/simplex.h"

namespace ptcate {
namespace {

constexpr double kKnownFine = 1e5, kLearnedFine = 1e3;
// Of the benefits' scale: how far the value may fall short of the best.
constexpr double kRoughGap = 1e-5, kExactGap = 1e-9;
// Of that scale too: how near a tie is. It is far more than R and SQL can differ by rounding.
constexpr double kTieWidth = 5e-4;
// No lots are drawn for a smaller share of the rows.
constexpr double kLeastTiedShare = 0.002;
constexpr double kNoExcess = 1e-9;

// Neither an absurd cost in some rows nor a benefit of 0 in most can spoil it.
double scale_of(const Outputs& benefits) {
  Doubles sizes;
  double gain = 0;
  for (const uint32_t i : spaced_rows(benefits[0].size(), 5000)) {
    double best = -HUGE_VAL;
    for (const Doubles& arm : benefits) best = std::max(best, arm[i]);
    gain += std::max(best, 0.0);
    sizes.push_back(std::isfinite(best) ? std::abs(best) : 0);
  }
  const auto middle = sizes.begin() + static_cast<ptrdiff_t>(sizes.size() / 2);
  std::nth_element(sizes.begin(), middle, sizes.end());
  const double scale = std::max(*middle, gain / static_cast<double>(sizes.size()));
  return scale > 0 ? scale : 1;
}

Doubles towards(Doubles from, const Doubles& to, double part) {
  for (size_t at = 0; at < from.size(); ++at) from[at] += part * (to[at] - from[at]);
  return from;
}

}  // namespace

TollSearch::TollSearch(const Offers& offers, const Doubles& weight)
    : offers_(offers), weight_(weight), scale_(scale_of(offers.benefits())), arms_(offers.size()) {
  for (size_t at = 0; at < offers.limits().size(); ++at) {
    double size = 0;
    double least = 0;
    for (size_t i = 0; i < offers.size(); ++i) {
      double lowest = 0;
      double highest = 0;
      for (const Load& load : offers.limits()[at].load) {
        lowest = std::min(lowest, load[i]);
        highest = std::max(highest, load[i]);
      }
      size += weight[i] * (highest - lowest);
      least += weight[i] * lowest;
    }
    sizes_.push_back(size > 0 ? size : 1);
    least_.push_back(least / sizes_.back());
    fines_.push_back(offers.is_learned(at) ? kLearnedFine : kKnownFine);
  }
  last_.loads.resize(sizes_.size());
  trials_.push_back(attempt(Doubles(sizes_.size())));
}

// No rule's load is more than 1 from 0, so a bound beyond 2 says no more.
void TollSearch::set_bounds(const Doubles& bounds) {
  bounds_ = bounds;
  for (size_t at = 0; at < bounds.size(); ++at)
    bounds_[at] = std::clamp(bounds[at] / sizes_[at], -2.0, 2.0);
}

Doubles TollSearch::in_own_units(Doubles multipliers) const {
  for (size_t at = 0; at < multipliers.size(); ++at) multipliers[at] *= scale_ / sizes_[at];
  return multipliers;
}

TollSearch::Trial TollSearch::attempt(const Doubles& multipliers) {
  check_interrupt();
  Choices arms = offers_.choices(in_own_units(multipliers));
  const auto add = [&](uint8_t arm, size_t i, double weight) {
    if (arm == 0) return;
    last_.value += weight * offers_.benefits()[arm - 1][i] / scale_;
    for (size_t at = 0; at < sizes_.size(); ++at)
      last_.loads[at] += weight * offers_.limits()[at].load[arm - 1][i] / sizes_[at];
  };
  for (size_t i = 0; i < arms.size(); ++i) {
    if (arms[i] == arms_[i]) continue;
    add(arms_[i], i, -weight_[i]);
    add(arms[i], i, weight_[i]);
  }
  arms_ = std::move(arms);
  last_.multipliers = multipliers;
  return last_;
}

double TollSearch::dual_value(const Trial& trial, const Doubles& multipliers) const {
  double value = trial.value;
  for (size_t at = 0; at < bounds_.size(); ++at)
    value -= multipliers[at] * (trial.loads[at] - bounds_[at]);
  return value;
}

// The last trial takes the chance that the others leave. Forgets old trials that have none.
TollSearch::Blend TollSearch::blend_of(std::vector<Trial>& trials) const {
  const Trial last = trials.back();
  const size_t others = trials.size() - 1;
  LinearProgramme programme{{}, {Doubles(others, 1)}, {1}};
  for (size_t k = 0; k < others; ++k) programme.objective.push_back(trials[k].value - last.value);
  Rows broken;
  for (size_t at = 0; at < bounds_.size(); ++at) {
    const auto breaks = [&](const Trial& own) { return own.loads[at] > bounds_[at] + kNoExcess; };
    if (std::none_of(trials.begin(), trials.end(), breaks)) continue;
    broken.push_back(at);
    Doubles& row = programme.rows.emplace_back();
    for (size_t k = 0; k < others; ++k) row.push_back(trials[k].loads[at] - last.loads[at]);
    programme.bounds.push_back(bounds_[at] + kNoExcess / 1000 - last.loads[at]);
  }
  // Fines would drown the small differences in value, so they enter only where they must.
  std::optional<LinearSolution> best = maximise(programme);
  bool needs_fines = !best;
  for (size_t r = 0; r < broken.size() && !needs_fines; ++r)
    needs_fines = best->prices[r + 1] > fines_[broken[r]];
  for (size_t r = 0; r < broken.size() && needs_fines; ++r) {
    programme.objective.push_back(-fines_[broken[r]]);
    for (size_t row = 0; row <= broken.size(); ++row)
      programme.rows[row].push_back(row == r + 1 ? -1 : 0);
  }
  if (needs_fines) best = maximise(programme);
  if (!best) throw std::runtime_error("the limits could not be weighed against each other");

  Blend blend{{}, {}, Doubles(bounds_.size()), Doubles(bounds_.size()), last.value + best->value};
  for (size_t r = 0; r < broken.size(); ++r) {
    blend.prices[broken[r]] = best->prices[r + 1];
    if (needs_fines) blend.excesses[broken[r]] = best->x[others + r];
  }
  best->x.resize(others);
  best->x.push_back(1 - std::accumulate(best->x.begin(), best->x.end(), 0.0));
  std::vector<Trial> kept;
  for (size_t k = 0; k <= others; ++k) {
    const bool is_drawn = best->x[k] > 1e-9;
    if (is_drawn) blend.trials.push_back(trials[k]);
    if (is_drawn) blend.chances.push_back(best->x[k]);
    if (is_drawn || k + 20 + 2 * broken.size() > others) kept.push_back(std::move(trials[k]));
  }
  trials = std::move(kept);
  return blend;
}

// The prices swing widely at first, so each trial goes only halfway to them from the best so far
// (Wentges, 1997), unless that has just taught nothing.
TollSearch::Blend TollSearch::converge(double tolerance) {
  const auto ceiling = [&](const Trial& trial) { return dual_value(trial, trial.multipliers); };
  Trial centre =
      *std::min_element(trials_.begin(), trials_.end(),
                        [&](const Trial& a, const Trial& b) { return ceiling(a) < ceiling(b); });
  bool has_taught = false;
  for (size_t round = 0;; ++round) {
    Blend blend = blend_of(trials_);
    const double gap = tolerance * std::max(1.0, std::abs(blend.value));
    if (ceiling(centre) - blend.value <= gap || round == 100 + 10 * bounds_.size()) return blend;
    trials_.push_back(attempt(towards(centre.multipliers, blend.prices, has_taught ? 0.5 : 1)));
    if (ceiling(trials_.back()) < ceiling(centre)) centre = trials_.back();
    has_taught = dual_value(trials_.back(), blend.prices) > blend.value + gap;
  }
}

// The same lottery from multipliers that all lie a tie's width from the best. Their directions are
// blurred, since one along a tie would leave its rows to rounding.
TollSearch::Blend TollSearch::drawn_together(const Blend& best) {
  Random random(Seed(0));
  std::vector<Trial> near;
  Doubles aim = best.prices;
  for (size_t round = 0; round < 20 + 4 * bounds_.size(); ++round) {
    const Doubles way = difference(aim, best.prices);
    double length = 0;
    for (const double step : way) length = std::max(length, std::abs(step));
    Doubles multipliers = best.prices;
    for (size_t at = 0; at < way.size(); ++at) {
      if (multipliers[at] == 0 && way[at] <= 0) continue;
      const double blur = 0.2 * (random.uniform() - 0.5);
      const double step = length > 1e-9 ? way[at] / length + blur : 1 + blur;
      multipliers[at] = std::max(multipliers[at] + kTieWidth * step, 0.0);
    }
    near.push_back(attempt(multipliers));
    Blend blend = blend_of(near);
    aim = std::exchange(blend.prices, best.prices);
    if (blend.value >= best.value - kRoughGap * kLeastTiedShare) return blend;
  }
  return best;
}

// A programme's solution splits a row for each limit, which is no tie.
bool TollSearch::has_ties(const Blend& blend) const {
  if (blend.trials.size() == 1) return false;
  const Choices first = offers_.choices(in_own_units(blend.trials[0].multipliers));
  std::vector<bool> differs(first.size());
  for (size_t k = 1; k < blend.trials.size(); ++k) {
    const Choices other = offers_.choices(in_own_units(blend.trials[k].multipliers));
    for (size_t i = 0; i < first.size(); ++i) differs[i] = differs[i] || other[i] != first[i];
  }
  const auto count = static_cast<size_t>(std::count(differs.begin(), differs.end(), true));
  return count > blend.trials.size() &&
         static_cast<double>(count) > kLeastTiedShare * static_cast<double>(first.size());
}

const TollSearch::Trial& TollSearch::safest(const Blend& blend) const {
  const auto merit = [&](const Trial& trial) {
    double value = trial.value;
    for (size_t at = 0; at < bounds_.size(); ++at)
      value -= fines_[at] * std::max(trial.loads[at] - bounds_[at], 0.0);
    return value;
  };
  return *std::max_element(blend.trials.begin(), blend.trials.end(),
                           [&](const Trial& a, const Trial& b) { return merit(a) < merit(b); });
}

// The safest ticket comes first, for a row that is decided alone and has no key.
Tolls TollSearch::tolls_of(const Blend& blend) const {
  const size_t first = &safest(blend) - blend.trials.data();
  Tolls tolls{in_own_units(blend.prices), {}};
  double until = 0;
  for (size_t step = 0; step < blend.trials.size(); ++step) {
    const size_t k = (first + step) % blend.trials.size();
    tolls.lottery.push_back({until += blend.chances[k], in_own_units(blend.trials[k].multipliers)});
  }
  tolls.lottery.back().until = 1;
  return tolls;
}

Tolls TollSearch::rough(const Doubles& bounds) {
  set_bounds(bounds);
  return tolls_of(converge(kRoughGap));
}

Tolls TollSearch::exact(const Doubles& bounds) {
  set_bounds(bounds);
  const Blend blend = drawn_together(converge(kExactGap));
  Tolls tolls = tolls_of(blend);
  if (!has_ties(blend)) tolls = {tolls.lottery[0].multipliers, {{1, tolls.lottery[0].multipliers}}};
  // A bound that leaves no room, such as a share of 0, must hold for any new row as well.
  const Doubles fines = in_own_units(fines_);
  for (size_t at = 0; at < bounds.size(); ++at) {
    if (offers_.is_learned(at) || bounds_[at] > least_[at] + kNoExcess) continue;
    for (Ticket& ticket : tolls.lottery) ticket.multipliers[at] += fines[at];
  }
  if (tolls.lottery.size() == 1 && tolls.lottery[0].multipliers == tolls.multipliers)
    tolls.lottery.clear();
  return tolls;
}

Doubles TollSearch::excesses(const Doubles& bounds, size_t yielding) {
  set_bounds(bounds);
  for (size_t at = 0; at < fines_.size(); ++at) fines_[at] = at == yielding ? 1 : kLearnedFine;
  trials_ = {attempt(Doubles(sizes_.size()))};
  Doubles beyond = converge(kExactGap).excesses;
  for (size_t at = 0; at < beyond.size(); ++at) {
    const double reached = (bounds_[at] + beyond[at]) * sizes_[at];
    beyond[at] = beyond[at] > 100 * kNoExcess ? reached - bounds[at] : 0;
  }
  return beyond;
}

}  // namespace ptcate
