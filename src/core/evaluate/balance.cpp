#include "core/evaluate/balance.h"

#include "core/evaluate/inference.h"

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

// Lines are screened on some rows, and the few that stand out are measured on all.
constexpr size_t kScreenedRows = 10000, kMostMeasured = 5;
constexpr double kScreenedErrors = 2.5;
// Beyond this standardised difference, an estimate leans on the outcome model.
constexpr double kLargeDifference = 0.25;

// Of a standardised difference between these rows' arms, had they been given at random.
double error_in_trial(const Contrast& contrast, const Rows& rows) {
  std::array<double, 3> counts{};
  for (const uint32_t i : rows) ++counts[static_cast<size_t>(contrast.side[i])];
  return std::max(std::sqrt(1 / counts[0] + 1 / counts[1]), contrast.least_imbalance_error);
}

// By line, the size of its standardised difference, or 0 if that is well within chance.
Doubles screened_differences(const Contrast& contrast, const Table& covariates,
                             const Terms& lines) {
  Rows rows;
  std::array<double, 2> totals{};
  for (const uint32_t i : spaced_rows(contrast.sampling.rows, kScreenedRows)) {
    if (contrast.side[i] == Side::kNeither) continue;
    rows.push_back(i);
    totals[static_cast<size_t>(contrast.side[i])] +=
        contrast.sampling.weight[i] * contrast.noise[i];
  }
  Doubles gaps(lines.size());
  Doubles means = gaps;
  Doubles squares = gaps;
  const double error = error_in_trial(contrast, rows);
  Block block(covariates);
  Floats values(Block::kRows);
  std::array<Floats, 2> weights;  // signed by side, and plain
  for_blocks(rows.size(), Block::kRows, [&](size_t start, size_t count) {
    block.move_to(&rows[start], count);
    for (Floats& weight : weights) set_zeros(weight, Block::kRows);
    for (size_t at = 0; at < count; ++at) {
      const size_t i = rows[start + at];
      const auto side = static_cast<size_t>(contrast.side[i]);
      const double share = contrast.sampling.weight[i] * contrast.noise[i] / totals[side];
      weights[0][at] = static_cast<float>(side == 0 ? -share : share);
      weights[1][at] = 1;
    }
    const std::array<const float*, 3> others{weights[0].data(), weights[1].data(), values.data()};
    for (size_t j = 0; j < lines.size(); ++j) {
      block.evaluate(lines[j], values.data());
      std::array<double, 3> sums{};
      kernels().inner_products(values.data(), others.data(), 3, block.length(), sums.data());
      gaps[j] += sums[0];
      means[j] += sums[1] / static_cast<double>(rows.size());
      squares[j] += sums[2] / static_cast<double>(rows.size());
    }
  });
  for (size_t j = 0; j < lines.size(); ++j) {
    const double size = std::abs(gaps[j]) / std::sqrt(squares[j] - square(means[j]) + 1e-6);
    gaps[j] = size > kScreenedErrors * error ? size : 0;
  }
  return gaps;
}

// In the column's own units, and NaN where it is missing.
Doubles line_values(const Table& covariates, const Factor& line) {
  const Column& column = covariates.columns[line.column];
  Doubles values(covariates.rows);
  for (size_t i = 0; i < values.size(); ++i) {
    values[i] = column.value(i);
    if (line.shape == Shape::kMissing) values[i] = std::isnan(values[i]) ? 1 : 0;
    if (line.shape == Shape::kLevel && !std::isnan(values[i]))
      values[i] = values[i] == line.knot ? 1 : 0;
  }
  return values;
}

// The error is at least that of arms that are alike, since a rare value may miss a small arm.
double difference_p(const Contrast& contrast, Doubles values) {
  const Sampling& sampling = contrast.sampling;
  const auto is_compared = [&](size_t i) {
    return contrast.side[i] != Side::kNeither && !std::isnan(values[i]);
  };
  std::array<Contribution, 3> sums{{{0, 0, 0}, {0, 0, 0}, {0, 0, 0}}};  // by side, and of both
  for (size_t i = 0; i < values.size(); ++i) {
    if (!is_compared(i)) continue;
    const double weight = sampling.weight[i] * contrast.noise[i];
    for (const size_t at : {static_cast<size_t>(contrast.side[i]), size_t{2}}) {
      sums[at].numerator += weight * values[i];
      sums[at].denominator += weight;
      sums[at].noise += square(weight);
    }
  }
  const double centre = sums[2].numerator / sums[2].denominator;
  const double total =
      sampling.mean([&](size_t i) { return is_compared(i) ? contrast.noise[i] : 0; });
  Estimate gap = sampling.estimate([&](size_t i) -> Contribution {
    if (!is_compared(i)) return {0, 1, 0};
    const auto side = static_cast<size_t>(contrast.side[i]);
    const double weight = contrast.noise[i] / total * sums[2].denominator / sums[side].denominator;
    return {(side == 0 ? -weight : weight) * (values[i] - centre), 1, weight};
  });
  const double variance = sampling.mean([&](size_t i) {
    return is_compared(i) ? contrast.noise[i] * square(values[i] - centre) / total : 0;
  });
  const double alike = variance * (sums[0].noise / square(sums[0].denominator) +
                                   sums[1].noise / square(sums[1].denominator));
  gap.std_error = std::max(gap.std_error, std::sqrt(alike));
  return two_sided_p(gap);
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

std::vector<Imbalance> imbalances(const Contrast& contrast, const Table& covariates,
                                  const Terms& lines, bool is_trial, double level) {
  const double least = is_trial ? 0 : kLargeDifference;
  const Doubles screened = screened_differences(contrast, covariates, lines);
  Rows order = first_rows(lines.size());
  std::stable_sort(order.begin(), order.end(),
                   [&](uint32_t a, uint32_t b) { return screened[a] > screened[b]; });
  order.resize(std::min(order.size(), kMostMeasured));
  std::vector<Imbalance> found;
  for (const uint32_t j : order) {
    if (!(screened[j] > 0.7 * least)) break;
    const Doubles values = line_values(covariates, lines[j][0]);
    const double after = Balance(contrast).difference({values.data(), values.size()}).after;
    if (!(std::abs(after) >= least)) continue;
    const double p_value =
        is_trial ? difference_p(contrast, values)
                 : two_sided_p({after, error_in_trial(contrast, first_rows(values.size()))});
    if (p_value * static_cast<double>(lines.size()) < level)
      found.push_back({lines[j][0].column, after});
  }
  std::stable_sort(found.begin(), found.end(), [](const Imbalance& a, const Imbalance& b) {
    return std::abs(a.difference) > std::abs(b.difference);
  });
  return found;
}

std::optional<StrayShare> stray_share(const Sampling& sampling, const PerRow<int32_t>& given,
                                      const std::vector<PerRow<double>>& chances) {
  constexpr double kHarmlessGap = 0.02;
  for (size_t arm = chances.size(); arm-- > 0;) {
    const PerRow<double>& chance = chances[arm];
    const double seen =
        sampling.mean([&](size_t i) { return static_cast<size_t>(given[i]) == arm ? 1 : 0; });
    const double expected = sampling.mean([&](size_t i) { return chance[i]; });
    Doubles spreads(sampling.cluster.empty() ? sampling.rows : sampling.clusters);
    double total = 0;
    for (size_t i = 0; i < sampling.rows; ++i) {
      spreads[sampling.cluster.empty() ? i : sampling.cluster[i]] +=
          sampling.weight[i] * std::sqrt(chance[i] * (1 - chance[i]));
      total += sampling.weight[i];
    }
    const double error =
        std::sqrt(std::inner_product(spreads.begin(), spreads.end(), spreads.begin(), 0.0)) / total;
    if (std::abs(seen - expected) > std::max(kHarmlessGap, 4 * error))
      return StrayShare{arm, seen, expected};
  }
  return std::nullopt;
}

}  // namespace ptcate
