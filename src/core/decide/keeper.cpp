#include "core/decide/keeper.h"

#include <cmath>

#include "core/decide/toll_search.h"

namespace ptcate {
namespace {

// An estimated effect keeps this many standard errors from its bound: then the true one keeps it
// nine times in ten.
constexpr double kMargin = 1.28;
constexpr size_t kMostCorrections = 6;
// In standard errors, a miss that is not worth another correction.
constexpr double kSmallMiss = 0.1;

// By treatment, each row's chance of it.
Outputs shares_under(const Offers& offers, const Tolls& tolls) {
  Outputs shares(offers.benefits().size(), Doubles(offers.size()));
  double from = 0;
  for (const Ticket& ticket : tolls.lottery) {
    const Choices arms = offers.choices(ticket.multipliers);
    for (size_t i = 0; i < arms.size(); ++i) {
      if (arms[i] > 0) shares[arms[i] - 1][i] += ticket.until - from;
    }
    from = ticket.until;
  }
  return shares;
}

double weighted_sum(const Doubles& values, const Doubles& weight) {
  return std::inner_product(values.begin(), values.end(), weight.begin(), 0.0);
}

}  // namespace

Keeper::Keeper(const Stakes& stakes, const Rows& rows, const PerRow<double>& weight, Rows cluster)
    : stakes_(stakes), rows_(rows), weight_(values_at(weight, rows)), cluster_(std::move(cluster)) {
  const double total = std::accumulate(weight_.begin(), weight_.end(), 0.0);
  for (double& own : weight_) own /= total;
}

Doubles Keeper::shortfalls(size_t gauge, const Outputs& expected) const {
  Doubles gaps;
  for (size_t k = 0; k < expected.size(); ++k) {
    const Span<double> measured = stakes_.gauges[gauge].columns.parts()[k].record.span<double>();
    gaps.push_back(weighted_sum(
        difference(values_at({measured.data, measured.size}, rows_), expected[k]), weight_));
  }
  return gaps;
}

Outputs Keeper::centred(size_t gauge, Outputs expected) const {
  const Doubles gaps = shortfalls(gauge, expected);
  for (size_t k = 0; k < gaps.size(); ++k) {
    for (double& value : expected[k]) value += gaps[k];
  }
  return expected;
}

// Of their weighted mean.
double Keeper::error_of(Doubles values) const {
  const double mean = weighted_sum(values, weight_);
  Doubles totals(cluster_.empty() ? values.size()
                                  : *std::max_element(cluster_.begin(), cluster_.end()) + 1);
  for (size_t i = 0; i < values.size(); ++i)
    totals[cluster_.empty() ? i : cluster_[i]] += weight_[i] * (values[i] - mean);
  return std::sqrt(weighted_sum(totals, totals));
}

Keeper::Reading Keeper::read(const Offers& offers, size_t limit, const Outputs& shares) const {
  const Limit& real = stakes_.limits[limit];
  const bool is_contrast = stakes_.gauges[real.gauge].kind == Gauge::Kind::kGroups;
  Doubles measured(rows_.size());
  Doubles surprise(rows_.size());
  Reading reading;
  for (size_t j = 0; j < shares.size(); ++j) {
    // A share that is the same for all makes no gap between groups, and no error in one.
    const double level = is_contrast ? weighted_sum(shares[j], weight_) : 0;
    for (size_t i = 0; i < rows_.size(); ++i) {
      const double load = real.load[j][rows_[i]];
      const double expected = offers.limits()[limit].load[j][i];
      reading.expected += weight_[i] * shares[j][i] * expected;
      reading.measured += weight_[i] * shares[j][i] * load;
      measured[i] += (shares[j][i] - level) * load;
      surprise[i] += (shares[j][i] - level) * (load - expected);
    }
  }
  reading.error = error_of(std::move(measured));
  if (!is_contrast) {
    reading.measured += kMargin * reading.error;
    return reading;
  }
  // A gap that chance alone could have put between model and rows is not worth closing.
  const double gap = reading.measured - reading.expected;
  const double noise = square(error_of(std::move(surprise)));
  reading.measured -= square(gap) > noise ? noise / gap : gap;
  return reading;
}

Tolls Keeper::tolls(const Offers& offers) const {
  TollSearch search(offers, weight_);
  Doubles bounds;
  Rows learned;
  for (size_t at = 0; at < stakes_.limits.size(); ++at) {
    bounds.push_back(stakes_.limits[at].bound);
    if (!offers.is_learned(at)) continue;
    learned.push_back(at);
    // A model that is 0 but for rounding must not break a bound of 0.
    if (stakes_.gauges[stakes_.limits[at].gauge].kind == Gauge::Kind::kGroups) bounds[at] += 1e-6;
  }
  Doubles best = bounds;
  Doubles aim = bounds;
  double least_miss = HUGE_VAL;
  double pace = 1;
  for (size_t round = 0; round < kMostCorrections && !learned.empty(); ++round) {
    const Tolls tolls = search.rough(bounds);
    const Outputs shares = shares_under(offers, tolls);
    Doubles next = bounds;
    double miss = 0;
    for (const uint32_t at : learned) {
      const Reading reading = read(offers, at, shares);
      const double beyond = reading.measured - stakes_.limits[at].bound;
      next[at] = reading.expected - beyond;
      // Room that is left unused is a lesser fault than a broken limit.
      const double fault = beyond > 0 ? beyond : tolls.multipliers[at] > 0 ? -beyond / 2 : 0;
      miss = std::max(miss, fault / std::max(reading.error, 1e-9));
    }
    if (miss < least_miss) {
      least_miss = miss;
      best = bounds;
      aim = next;
    } else {
      pace /= 2;
    }
    if (least_miss < kSmallMiss) break;
    for (const uint32_t at : learned) bounds[at] = best[at] + pace * (aim[at] - best[at]);
  }
  return search.exact(best);
}

}  // namespace ptcate
