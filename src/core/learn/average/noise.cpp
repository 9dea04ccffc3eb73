#include "core/learn/average/noise.h"

#include <cmath>

#include "core/learn/additive/additive.h"

namespace ptcate {
namespace {

constexpr size_t kMostRows = 20000;
// No row's noise is trusted to be further than this from the usual, in logs.
constexpr double kMostLogSize = 2.5;
// The share of the variance that Huber's scores may keep and still be worth a second average.
constexpr double kMostVarianceKept = 0.8;
// In median absolute residuals: 1.7 standard deviations of normal noise.
constexpr double kHuberBound = 2.5;
constexpr int kMostHalfPowers = 6;
// No explanation holds exactly, so rows without noise must not settle the effects of all the
// others. Each row's variance counts as larger by this share of the mean one.
constexpr double kMisfit = 0.1;

Doubles powers(const Doubles& log_sizes, double power) {
  Doubles values(log_sizes.size());
  for (size_t i = 0; i < values.size(); ++i) values[i] = std::exp(power * log_sizes[i]);
  return values;
}

double median_of(Doubles values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

double median_size(Doubles values) {
  for (double& value : values) value = std::abs(value);
  return median_of(std::move(values));
}

}  // namespace

Doubles log_noise_sizes(const Table& table, const Units& units, const Doubles& residual) {
  const Rows places = spaced_rows(units.size(), kMostRows);
  Units fitted = units.subset(places);
  fitted.forget_arms();
  Doubles logs = pick(residual, places);
  // The offset keeps a residual near 0 from being an outlier.
  const double offset = median_size(logs) / 2 + 1e-150;
  for (double& value : logs) value = std::log(std::abs(value) + offset);
  const Sample sample(table, std::move(fitted), logs);
  logs = std::move(
      predict(fit_additive(sample, bin_covariates(table, sample.rows)), table, units.rows)[0]);
  // It also damps their differences.
  for (double& value : logs)
    value = std::clamp(1.5 * (value - sample.centre), -kMostLogSize, kMostLogSize);
  return logs;
}

Doubles log_noise_sizes(const Doubles& chances) {
  // A risk that is estimated near 0 may be a good deal higher.
  constexpr double kFloor = 0.1;
  const double rate =
      std::accumulate(chances.begin(), chances.end(), 0.0) / static_cast<double>(chances.size());
  const double usual = std::max(rate * (1 - rate), 1e-9);
  Doubles logs;
  logs.reserve(chances.size());
  for (const double chance : chances)
    logs.push_back(std::log(std::max(chance * (1 - chance), 0.0) / usual + kFloor) / 2);
  return logs;
}

double variance_of_mean(const Doubles& residual, const Doubles& precision,
                        const Doubles& leverage) {
  double squares = 0;
  double total = 0;
  for (size_t i = 0; i < residual.size(); ++i) {
    squares += leverage[i] * square(precision[i] * residual[i]);
    total += leverage[i] * precision[i];
  }
  return squares / square(total);
}

double independent_variance(const Doubles& weighted, const Floats& weight) {
  double modelled = 0;
  for (size_t i = 0; i < weighted.size(); ++i)
    modelled += square(weighted[i]) / (weight[i] + 1e-30);
  return std::max(sum_of_squared_totals(weighted, {}), modelled) + 1e-30;
}

Doubles precisions(const Doubles& log_sizes, const Doubles& residual, const Doubles& leverage) {
  const Doubles step = powers(log_sizes, 0.5);
  Doubles variances(residual.size(), 1);
  Doubles best = variances;
  double least = variance_of_mean(residual, best, leverage);
  for (int steps = 0; steps < kMostHalfPowers; ++steps) {
    double mean = 0;
    for (size_t i = 0; i < variances.size(); ++i)
      mean += (variances[i] *= step[i]) / static_cast<double>(variances.size());
    Doubles next(variances.size());
    for (size_t i = 0; i < next.size(); ++i) next[i] = 1 / (variances[i] / mean + kMisfit);
    const double variance = variance_of_mean(residual, next, leverage);
    if (!(variance < least)) break;
    least = variance;
    best = std::move(next);
  }
  return best;
}

Doubles tamed_residuals(const Doubles& log_sizes, const Doubles& residual,
                        const Doubles& leverage) {
  const Doubles sizes = powers(log_sizes, 1);
  Doubles standard = residual;
  for (size_t i = 0; i < standard.size(); ++i) standard[i] /= sizes[i];
  const double centre = median_of(standard);
  for (double& value : standard) value -= centre;
  const double bound = kHuberBound * median_size(standard);
  const auto inside =
      static_cast<double>(std::count_if(standard.begin(), standard.end(), [bound](double value) {
        return std::abs(value) <= bound;
      }));
  const double gain = static_cast<double>(standard.size()) / inside;
  for (double& value : standard) value = gain * std::clamp(value, -bound, bound);
  const double mean =
      std::accumulate(standard.begin(), standard.end(), 0.0) / static_cast<double>(standard.size());
  for (size_t i = 0; i < standard.size(); ++i) standard[i] = sizes[i] * (standard[i] - mean);
  const auto variance = [&](const Doubles& values) {
    return variance_of_mean(values, precisions(log_sizes, values, leverage), leverage);
  };
  return bound > 0 && variance(standard) < kMostVarianceKept * variance(residual) ? standard
                                                                                  : Doubles();
}

Outputs fit_to_body(const Table& table, Units units, const Doubles& log_sizes,
                    const Doubles& residual) {
  const Doubles leverage(units.weight.begin(), units.weight.end());
  const Doubles body = tamed_residuals(log_sizes, residual, leverage);
  if (body.empty()) return {};
  const Doubles precision = precisions(log_sizes, body, leverage);
  for (size_t i = 0; i < units.size(); ++i) units.weight[i] *= static_cast<float>(precision[i]);
  units.normalise_weights();
  return predict(fit_additive({table, units, body}, bin_covariates(table, units.rows)), table,
                 units.rows);
}

}  // namespace ptcate
