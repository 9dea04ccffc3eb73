#include "core/learn/average/regression_average.h"

#include <array>
#include <cmath>

#include "core/learn/average/basis.h"
#include "core/learn/average/noise.h"

namespace ptcate {
namespace {

// The variance that all covariates together add, in sampling variances of the mean, and its chance.
constexpr std::array<std::pair<double, double>, 6> kDenseSizes{
    {{0, 0.4}, {4, 0.18}, {12, 0.18}, {36, 0.145}, {120, 0.07}, {800, 0.025}}};
// The prior variance of the level about its estimate: as good as flat.
constexpr double kLevelVariance = 1e3;
// Variation that no column holds cannot be seen, so it keeps this prior variance.
constexpr double kRoughVariance = 1;
// A column's noise counts as larger than usual from this ratio on.
constexpr double kLeastExcess = 1.2;

// The basis on the population's table and scores, and then the scale as one more column.
class Design {
 public:
  Design(const Population& population, const Units& units, const Doubles& target)
      : population_(population),
        table_(with_scores()),
        sample(table_, units, target),
        basis(sample, population.scores.size(), population.rows) {
    if (population.scale.empty()) return;
    scale_.assign(population.scale.begin(), population.scale.end());
  }

  size_t size() const { return basis.size() + (scale_.empty() ? 0 : 1); }

  // Calls visit(start, block, columns) on the rows at some places. There is room for one more
  // column, and for padding.
  template <typename Visit>
  void for_each_block(const Rows& places, const Visit& visit) const {
    const Rows rows = pick(population_.rows, places);
    Block block(table_);
    Floats columns(padded(size() + 1) * Block::kRows);
    for_blocks(rows.size(), Block::kRows, [&](size_t start, size_t count) {
      block.move_to(&rows[start], count);
      if (count < Block::kRows) std::fill(columns.begin(), columns.end(), 0.F);
      basis.evaluate(block, columns.data());
      for (size_t i = 0; i < count && !scale_.empty(); ++i)
        columns[basis.size() * block.length() + i] = scale_[places[start + i]];
      visit(start, block, columns.data());
    });
  }

 private:
  Table with_scores() {
    Table table = population_.table;
    for (const Doubles& score : population_.scores) {
      Doubles& by_row = scores_.emplace_back(table.rows);
      for (size_t i = 0; i < score.size(); ++i) by_row[population_.rows[i]] = score[i];
      const ColumnSummary summary = summarise({score.data()}, score.size());
      table.columns.push_back(
          {by_row.data(), nullptr, summary.centre, summary.scale == 0 ? HUGE_VAL : summary.scale});
    }
    return table;
  }

  const Population& population_;
  Outputs scores_;
  Table table_;
  Floats scale_;

 public:
  Sample sample;
  Basis basis;
};

struct Moments {
  Square products;  // of the columns and the standardised target, as weighted means
  Doubles noise;    // by line, the mean of its square times `squares`
};

// `squares` holds each row's weight times its squared residual, with a mean of at most 1.
Moments sums_of(const Design& design, const Rows& places, const Floats& squares) {
  const Sample& sample = design.sample;
  const Rows& lines = design.basis.lines();
  const size_t size = design.size() + 1;
  const size_t width = padded(size);
  const double share = 1 / static_cast<double>(places.size());
  Moments sums{Square(size), Doubles(lines.size())};
  Floats by_row(width * Block::kRows);
  Floats gram(width * width);
  Floats roots(Block::kRows);
  design.for_each_block(places, [&](size_t start, const Block& block, float* columns) {
    const size_t length = block.length();
    for (size_t i = 0; i < block.count(); ++i) {
      roots[i] = std::sqrt(sample.weight[start + i]);
      columns[(size - 1) * length + i] = sample.y[start + i];
    }
    for (size_t a = 0; a < size; ++a)
      kernels().multiply(roots.data(), length, columns + a * length);
    kernels().transpose(columns, width, length, by_row.data());
    kernels().gram(by_row.data(), block.count(), width, gram.data());
    for (size_t a = 0; a < size; ++a) {
      for (size_t b = 0; b <= a; ++b) sums.products[a][b] += share * gram[a * width + b];
    }
    std::vector<const float*> squared;
    for (const uint32_t line : lines) {
      kernels().multiply(columns + line * length, length, columns + line * length);
      squared.push_back(columns + line * length);
    }
    Doubles part(lines.size());
    kernels().inner_products(&squares[start], squared.data(), part.size(), length, part.data());
    kernels().add_scaled_double(part.data(), share, part.size(), sums.noise.data());
  });
  for (size_t a = 0; a < size; ++a) {
    for (size_t b = 0; b < a; ++b) sums.products[b][a] = sums.products[a][b];
  }
  return sums;
}

// `level` is the target's mean, which has been taken from it. A constant and a multiple of the
// scale are equally likely.
std::vector<Background> backgrounds_of(const Design& design, const Square& products, double level,
                                       double odds) {
  const size_t size = design.size();
  const bool has_scale = size > design.basis.size();
  std::vector<Background> backgrounds;
  for (const auto& [variance, chance] : kDenseSizes) {
    Background constant{Doubles(size), design.basis.dense(), variance > 0 ? odds * chance : chance};
    constant.variances.resize(size);
    for (double& value : constant.variances) value *= variance;
    Background scaled = constant;
    constant.variances[0] = kLevelVariance;
    backgrounds.push_back(constant);
    if (!has_scale) continue;
    const size_t last = size - 1;
    scaled.means[0] = -level;
    scaled.means[last] = (products[last][size] + level * products[last][0]) / products[last][last];
    scaled.variances[last] = kLevelVariance / products[last][last];
    backgrounds.push_back(std::move(scaled));
  }
  return backgrounds;
}

// In units of `unit`, as a share of the sample's scale.
Regression regression_of(const Design& design, Moments sums, double unit, double odds) {
  const size_t y = design.size();
  Square& products = sums.products;
  for (size_t a = 0; a <= y; ++a) products[a][y] /= unit;
  for (size_t a = 0; a <= y; ++a) products[y][a] /= unit;
  Doubles spurious(y);
  for (size_t j = 0; j < sums.noise.size(); ++j) {
    const size_t line = design.basis.lines()[j];
    const double information = products[line][line] + 1e-9;
    const double excess = sums.noise[j] / information;
    if (excess > kLeastExcess) spurious[line] = (excess - kLeastExcess) / information;
  }
  const double level = design.sample.centre / design.sample.scale / unit;
  std::vector<Background> backgrounds = backgrounds_of(design, products, level, odds);
  return {std::move(products), std::move(spurious), std::move(backgrounds), design.basis.features(),
          odds};
}

Doubles means_at(const Design& design, const Rows& places, const Doubles& beta) {
  Doubles values(places.size());
  Floats sum;
  design.for_each_block(places, [&](size_t start, const Block& block, const float* columns) {
    set_zeros(sum, block.length());
    for (size_t a = 0; a < beta.size(); ++a)
      kernels().add_scaled(columns + a * sum.size(), static_cast<float>(beta[a]), sum.size(),
                           sum.data());
    std::copy_n(sum.begin(), block.count(), &values[start]);
  });
  return values;
}

Doubles variances_at(const Design& design, const Rows& places, const Square& covariance) {
  Doubles values(places.size());
  Doubles row(covariance.size());
  design.for_each_block(places, [&](size_t start, const Block& block, const float* columns) {
    for (size_t i = 0; i < block.count(); ++i) {
      row.assign(row.size(), 0);
      for (size_t a = 0; a < row.size(); ++a)
        kernels().add_scaled_double(covariance[a], columns[a * block.length() + i], row.size(),
                                    row.data());
      for (size_t a = 0; a < row.size(); ++a)
        values[start + i] += row[a] * columns[a * block.length() + i];
    }
  });
  return values;
}

}  // namespace

Average average_regressions(const Population& population, const Rows& places, const Units& units,
                            const Doubles& target, const Doubles& noise) {
  const Design design(population, units, target);
  const Sample& sample = design.sample;
  const auto count = static_cast<double>(places.size());
  const double bias = weighted_mean(noise, units.weight);
  Doubles errors(places.size());
  for (size_t i = 0; i < errors.size(); ++i)
    errors[i] = units.weight[i] * (noise[i] - bias) / sample.scale;
  const double independent = independent_variance(errors, units.weight);
  Floats squares(padded(errors.size()));
  for (size_t i = 0; i < errors.size(); ++i)
    squares[i] =
        static_cast<float>(count * square(errors[i]) / independent / (units.weight[i] + 1e-30));
  // Cross-products summed in floats cannot resolve less.
  const double least = 3e-3 * std::max(1.0, 1e-3 * std::abs(sample.centre) / sample.scale);
  const double variance = std::max(independent, sum_of_squared_totals(errors, units.cluster));
  const double unit = std::max(std::sqrt(variance) / count, least);

  const Regression regression =
      regression_of(design, sums_of(design, places, squares), unit, population.odds_of_variation);
  const Coefficients posterior = sample_coefficients(regression);
  Average average{means_at(design, first_rows(population.rows.size()), posterior.mean),
                  variances_at(design, population.doubted, posterior.covariance), 0,
                  unit * sample.scale};
  for (double& value : average.mean) value = sample.centre + average.unit * value;
  for (double& value : average.variance)
    value = square(average.unit) * (std::max(value, 0.0) + kRoughVariance);
  for (size_t a = 0; a < design.size(); ++a) {
    average.freedom +=
        std::inner_product(posterior.covariance[a], posterior.covariance[a] + design.size(),
                           regression.products[a], 0.0);
  }
  return average;
}

}  // namespace ptcate
