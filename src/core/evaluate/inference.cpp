#include "core/evaluate/inference.h"

#include "core/base/distributions.h"

namespace ptcate {

double critical_value(double level, double freedom) {
  return student_quantile((1 - level) / 2, freedom);
}

Interval interval_of(const Estimate& estimate, double level) {
  const double critical = critical_value(level, estimate.freedom);
  const double room = 1 - square(critical) * estimate.weakness;
  if (room <= 0) return {-HUGE_VAL, HUGE_VAL};
  const double shift = critical * estimate.covariance;
  const double margin = critical * std::hypot(shift, std::sqrt(room) * estimate.std_error) / room;
  const double centre = estimate.value - critical * shift / room;
  return {centre - margin, centre + margin};
}

double one_sided_p(const Estimate& estimate) {
  return student_tail(estimate.value / estimate.std_error_at(0), estimate.freedom);
}

double two_sided_p(const Estimate& estimate) {
  // An estimate of exactly 0 is no evidence, even without noise.
  if (estimate.value == 0) return 1;
  return 2 * student_tail(std::abs(estimate.value) / estimate.std_error_at(0), estimate.freedom);
}

Doubles holm(const Doubles& p_values) {
  Rows order;
  for (size_t at = 0; at < p_values.size(); ++at) {
    if (!std::isnan(p_values[at])) order.push_back(at);
  }
  std::sort(order.begin(), order.end(),
            [&](uint32_t a, uint32_t b) { return p_values[a] < p_values[b]; });
  Doubles adjusted = p_values;
  double largest = 0;
  for (size_t rank = 0; rank < order.size(); ++rank) {
    largest = std::max(largest, static_cast<double>(order.size() - rank) * p_values[order[rank]]);
    adjusted[order[rank]] = std::min(largest, 1.0);
  }
  return adjusted;
}

}  // namespace ptcate
