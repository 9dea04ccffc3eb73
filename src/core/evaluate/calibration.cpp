#include "core/evaluate/calibration.h"

#include <map>

#include "core/evaluate/groups.h"
#include "core/evaluate/inference.h"

namespace ptcate {
namespace {

std::map<int32_t, Rows> rows_by_fold(const PerRow<int32_t>& fold, size_t rows) {
  std::map<int32_t, Rows> members;
  for (size_t i = 0; i < rows; ++i) members[fold.empty() ? 0 : fold[i]].push_back(i);
  return members;
}

}  // namespace

std::vector<EffectGroup> calibration_groups(const Contrast& contrast, const PerRow<double>& effect,
                                            const PerRow<int32_t>& fold, double instability,
                                            size_t most) {
  const size_t rows = contrast.sampling.rows;
  const size_t count = std::clamp<size_t>(rows / 4, 1, most);
  std::vector<int32_t> place(rows);
  for (const auto& [which, members] : rows_by_fold(fold, rows)) {
    const Doubles positions = rank_positions(values_at(effect, members));
    for (size_t at = 0; at < members.size(); ++at)
      place[members[at]] =
          static_cast<int32_t>(std::ceil(static_cast<double>(count) * positions[at])) - 1;
  }
  const Grouping grouping{{place.data(), rows}, count};
  std::vector<EffectGroup> groups;
  for (size_t g = 0; g < count; ++g) {
    const Group group = grouping.rows_of(g, contrast.sampling);
    if (group.rows() == 0) continue;
    Estimate mean = contrast.estimate(group.sampling(), [&](size_t i) -> Contribution {
      return {contrast.effect(i).numerator, contrast.mass[i],
              contrast.noise[i] + Contrast::kVariation};
    });
    // The folds' rankings depend on each other's rows, as in the gain curve.
    const double outside = 1 - static_cast<double>(group.rows()) / static_cast<double>(rows);
    mean.std_error *= std::sqrt(1 + instability * outside);
    groups.push_back(
        {group.rows(), group.sampling().mean([&](size_t i) { return effect[i]; }), mean});
  }
  return groups;
}

Estimate calibration_slope(const Exposures& exposures, const PerRow<double>& effect,
                           const PerRow<int32_t>& fold, bool is_cross_fitted) {
  const auto& [sampling, exposure, outcome] = exposures;
  Doubles regressor(sampling.rows);
  Contribution constant{0, 0};
  double size = 0;
  double largest = 0;
  for (const auto& [which, members] : rows_by_fold(fold, sampling.rows)) {
    Contribution level{0, 1e-300};
    for (const uint32_t i : members) {
      level.numerator += sampling.weight[i] * square(exposure[i]) * effect[i];
      level.denominator += sampling.weight[i] * square(exposure[i]);
      constant.numerator += sampling.weight[i] * exposure[i] * outcome[i];
    }
    constant.denominator += level.denominator;
    for (const uint32_t i : members) {
      regressor[i] = exposure[i] == 0 ? 0 : effect[i] - level.numerator / level.denominator;
      size = std::max(size, std::abs(regressor[i]));
      largest = std::max(largest, std::abs(effect[i]));
    }
  }
  if (size <= 1e-9 * largest) return {0, HUGE_VAL};
  Doubles residual = outcome;
  for (size_t i = 0; i < sampling.rows; ++i) {
    regressor[i] *= exposure[i] / size;
    residual[i] -= exposure[i] * constant.numerator / constant.denominator;
  }
  const double information = sampling.mean([&](size_t i) { return square(regressor[i]); });
  const double slope =
      sampling.mean([&](size_t i) { return regressor[i] * residual[i]; }) / information;
  const Estimate spread = sampling.estimate(
      [&](size_t i) { return Contribution{regressor[i] * (residual[i] - slope * regressor[i])}; });
  // Folds that train each other's models can double the variance.
  const double error = spread.std_error / information * std::sqrt(is_cross_fitted ? 2 : 1);
  return {slope / size, error / size, spread.freedom};
}

double slope_p(const Estimate& slope) {
  return std::isinf(slope.std_error) ? 1 : one_sided_p(slope);
}

Finding calibration_finding(const Estimate& slope, double p_value) {
  if (!(p_value < 1 - kUsualLevel)) return Finding::kNoEvidence;
  if (!(slope_p(slope) < 1 - kUsualLevel)) return Finding::kNotFound;
  // Close to 1, or within chance of it and not far off.
  const double factor = std::abs(slope.value - 1) < 2 * slope.std_error ? 2 : 1.25;
  if (std::abs(std::log(slope.value)) < std::log(factor)) return Finding::kCalibrated;
  return slope.value < 1 ? Finding::kOverstated : Finding::kUnderstated;
}

}  // namespace ptcate
