#include "core/identify/dose/association.h"

#include "core/identify/dose/dose.h"
#include "core/identify/dose/dosing.h"

namespace ptcate {

Association::Association(const Record& rows)
    : amount_(Dosing(rows).amount), after_(balancing_weights(rows)) {
  before_ = values_at(Sampling::from(rows).weight, first_rows(after_.size()));
  for (size_t i = 0; i < after_.size(); ++i) after_[i] *= before_[i];
}

// Welford's (1962) updates, under which a constant has exactly no variance.
double Association::correlation(const PerRow<double>& values, const Doubles& weight) const {
  double total = 0;
  std::array<double, 2> mean{};
  std::array<double, 3> products{};
  for (size_t i = 0; i < weight.size(); ++i) {
    if (std::isnan(values[i])) continue;
    const double kept = weight[i] * total / (total + weight[i]);
    const std::array<double, 2> gap{values[i] - mean[0], amount_[i] - mean[1]};
    total += weight[i];
    for (size_t a = 0; a < 2; ++a) {
      mean[a] += gap[a] * (weight[i] / total);
      products[a] += kept * square(gap[a]);
    }
    products[2] += kept * gap[0] * gap[1];
  }
  const double spread = std::sqrt(products[0]) * std::sqrt(products[1]);
  return spread > 0 ? products[2] / spread : 0;
}

std::array<double, 2> Association::correlations(const PerRow<double>& values) const {
  return {correlation(values, before_), correlation(values, after_)};
}

double Association::effective_size() const {
  return square(std::accumulate(after_.begin(), after_.end(), 0.0)) /
         std::inner_product(after_.begin(), after_.end(), after_.begin(), 0.0);
}

}  // namespace ptcate
