#include "core/evaluate/balance.h"

namespace ptcate {
namespace {

template <typename Value>
double mean_where_known(const Rows& rows, const Doubles& weight, const Value& value) {
  double sum = 0;
  double total = 0;
  for (size_t place = 0; place < rows.size(); ++place) {
    const double own = value(rows[place]);
    if (std::isnan(own)) continue;
    sum += weight[place] * own;
    total += weight[place];
  }
  return sum / total;
}

}  // namespace

Balance::Balance(const Contrast& contrast) {
  for (size_t i = 0; i < contrast.sampling.rows; ++i) {
    if (contrast.side[i] == Side::kNeither) continue;
    Arm& side = sides_[static_cast<size_t>(contrast.side[i])];
    side.rows.push_back(i);
    side.before.push_back(contrast.sampling.weight[i]);
    side.after.push_back(side.before.back() * contrast.noise[i]);
  }
}

StandardisedDifference Balance::difference(const PerRow<double>& values) const {
  // Measured from a known value, a constant column is exactly 0.
  double origin = std::nan("");
  for (size_t place = 0; place < sides_[0].rows.size() && std::isnan(origin); ++place)
    origin = values[sides_[0].rows[place]];
  const auto value = [&](size_t i) { return values[i] - origin; };
  StandardisedDifference gap{0, 0};
  double variance = 0;
  double sign = -1;
  for (const Arm& side : sides_) {
    const double mean = mean_where_known(side.rows, side.before, value);
    gap.before += sign * mean;
    gap.after += sign * mean_where_known(side.rows, side.after, value);
    variance +=
        mean_where_known(side.rows, side.before, [&](size_t i) { return square(value(i) - mean); });
    sign = 1;
  }
  if (variance == 0 && gap.before == 0) return gap;
  const double deviation = std::sqrt(variance / 2);
  return {gap.before / deviation, gap.after / deviation};
}

std::array<double, 2> Balance::effective_sizes() const {
  const auto size = [](const Doubles& weight) {
    return square(std::accumulate(weight.begin(), weight.end(), 0.0)) /
           std::inner_product(weight.begin(), weight.end(), weight.begin(), 0.0);
  };
  return {size(sides_[0].after), size(sides_[1].after)};
}

}  // namespace ptcate
