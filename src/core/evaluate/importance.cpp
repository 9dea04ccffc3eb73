#include "core/evaluate/importance.h"

#include "core/evaluate/average_effect.h"
#include "core/evaluate/inference.h"

namespace ptcate {

double shuffled_change(const Sampling& sampling, const Outputs& effects,
                       const std::vector<Outputs>& shuffles) {
  double sum = 0;
  for (const Outputs& shuffled : shuffles) {
    for (size_t j = 0; j < effects.size(); ++j)
      sum += sampling.mean([&](size_t i) { return square(effects[j][i] - shuffled[j][i]); });
  }
  return sum / static_cast<double>(shuffles.size() * effects.size());
}

Estimate confirmed_change(const std::vector<Contrast>& contrasts, const Outputs& effects,
                          const std::vector<Outputs>& shuffles) {
  const Sampling& sampling = contrasts[0].sampling;
  const double size = std::sqrt(shuffled_change(sampling, effects, shuffles));
  if (size == 0) return {};
  Doubles averages;
  for (const Contrast& contrast : contrasts)
    averages.push_back(average_effect(contrast).estimate.value);
  const auto treatments = static_cast<double>(effects.size());
  Estimate confirmed = contrasts[0].estimate(sampling, [&](size_t i) {
    Contribution own{0, 0, 0};
    double squares = 0;
    for (size_t j = 0; j < effects.size(); ++j) {
      double change = 0;
      for (const Outputs& shuffled : shuffles)
        change += (effects[j][i] - shuffled[j][i]) / static_cast<double>(shuffles.size()) / size;
      const Contribution score = contrasts[j].effect(i);
      own.numerator +=
          2 * change * (score.numerator - averages[j] * score.denominator) / treatments;
      own.denominator += score.denominator / treatments;
      own.noise = std::max(own.noise, score.noise);
      squares += square(change) / treatments;
    }
    own.noise *= std::sqrt(squares);
    return own;
  });
  // Folds that train each other's models can double the variance.
  confirmed.std_error *= std::sqrt(2);
  return confirmed;
}

double reliance_p(const Estimate& confirmed, const Doubles& slope_p_values) {
  double direct = 1;
  for (const double adjusted : holm(slope_p_values)) direct = std::fmin(direct, adjusted);
  return combined_p(direct, std::fmin(one_sided_p(confirmed), 1));
}

std::vector<Importance> importances(const Doubles& changes, const Doubles& p_values) {
  require(changes.size() == p_values.size(), "the tests do not match the covariates");
  const double total = std::accumulate(changes.begin(), changes.end(), 0.0);
  std::vector<Importance> all(changes.size());
  for (size_t j = 0; j < all.size(); ++j) {
    if (changes[j] > 0)
      all[j] = {changes[j] / total, std::sqrt(changes[j]), p_values[j] < 1 - kUsualLevel};
  }
  return all;
}

}  // namespace ptcate
