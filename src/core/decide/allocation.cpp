#include "core/decide/allocation.h"

#include <cmath>

#include "core/base/jobs.h"

namespace ptcate {
namespace {

void add_upgrades(const Claims& claims, uint32_t place, std::vector<Upgrade>& out) {
  const auto benefit = [&](uint8_t arm) { return arm == 0 ? 0 : claims.benefits[arm - 1][place]; };
  for (uint8_t at = 0;;) {
    Upgrade best{-HUGE_VAL, 0, 0, place, at, at};
    for (size_t arm = 1; arm <= claims.benefits.size(); ++arm) {
      const double gain = benefit(arm) - benefit(at);
      const double spend = claims.price(arm, place) - claims.price(at, place);
      if (spend < 0 || (spend == 0 && gain <= 0)) continue;
      const double rate = spend > 0 ? gain / spend : HUGE_VAL;
      if (rate <= best.rate) continue;
      best.rate = rate;
      best.to = arm;
    }
    if (best.to == at) return;
    // Rounding must not put a row's later upgrade before its earlier one.
    if (at > 0) best.rate = std::min(best.rate, out.back().rate);
    out.push_back(best);
    at = best.to;
  }
}

double spend_of(const Claims& claims, const Upgrade& step) {
  return claims.weight[claims.rows[step.place]] *
         (claims.price(step.to, step.place) - claims.price(step.from, step.place));
}

// Sorts one fold's upgrades and places them.
void rank(const Claims& claims, Upgrade* first, Upgrade* last) {
  check_interrupt();
  std::stable_sort(first, last, [](const Upgrade& a, const Upgrade& b) { return a.rate > b.rate; });
  double spent = 0;
  for (Upgrade* tie = first; tie != last;) {
    const double start = spent;
    Upgrade* next = tie;
    for (; next != last && next->rate == tie->rate; ++next) spent += spend_of(claims, *next);
    for (; tie != next; ++tie) {
      tie->start = start;
      tie->end = spent;
    }
  }
  for (Upgrade* step = first; step != last && spent > 0; ++step) {
    step->start /= spent;
    step->end /= spent;
  }
}

// The slack keeps 0.29 * 100 from rounding down to 28.
double funds_of(const Claims& claims) {
  double total = 0;
  for (const uint32_t row : claims.rows) total += claims.weight[row];
  return claims.limit.bound * total * (1 + 1e-12);
}

}  // namespace

std::vector<Upgrade> rank_upgrades(const Claims& claims) {
  std::vector<Rows> folds;
  for (uint32_t place = 0; place < claims.rows.size(); ++place) {
    const size_t fold = claims.fold.empty() ? 0 : claims.fold[claims.rows[place]];
    folds.resize(std::max(folds.size(), fold + 1));
    folds[fold].push_back(place);
  }
  std::vector<Upgrade> upgrades;
  upgrades.reserve(claims.rows.size());
  std::vector<size_t> bounds{0};
  for (const Rows& places : folds) {
    for (const uint32_t place : places) add_upgrades(claims, place, upgrades);
    bounds.push_back(upgrades.size());
  }
  run_jobs(folds.size(), [&](size_t fold) {
    rank(claims, upgrades.data() + bounds[fold], upgrades.data() + bounds[fold + 1]);
  });
  return upgrades;
}

Allocation allocate(const Claims& claims) {
  std::vector<Upgrade> upgrades = rank_upgrades(claims);
  std::stable_sort(upgrades.begin(), upgrades.end(),
                   [](const Upgrade& a, const Upgrade& b) { return a.position() < b.position(); });
  Allocation allocation{Choices(claims.rows.size())};
  double funds = funds_of(claims);
  for (const Upgrade& step : upgrades) {
    if (step.rate <= 0 || allocation.choices[step.place] != step.from) continue;
    if (spend_of(claims, step) <= funds) {
      funds -= spend_of(claims, step);
      allocation.choices[step.place] = step.to;
    } else if (allocation.cutoff == 0) {
      allocation.cutoff = step.rate;
    }
  }
  return allocation;
}

}  // namespace ptcate
