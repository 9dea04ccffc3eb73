#include "core/learn/shared/binning.h"

#include <array>
#include <cmath>

#include "core/base/jobs.h"

namespace ptcate {
namespace {

// Clipped values lie within +-5. Counting them in fine cells finds quantiles without sorting.
constexpr size_t kCells = 1280;
constexpr float kCellsPerUnit = 128;
constexpr size_t kMostLevels = 500;
constexpr size_t kBinningRows = 50000;

size_t cell_of(float clipped) {
  return std::min(static_cast<size_t>(static_cast<int32_t>((clipped + 5) * kCellsPerUnit)),
                  kCells - 1);
}

Floats clipped_values(const float* z, size_t count) {
  Floats values(padded(count), 1);
  kernels().multiply_shape(Shape::kClipped, 0, z, values.data(), values.size(), values.data());
  return values;
}

}  // namespace

ColumnBins::ColumnBins(const Column& column, const float* z, size_t count)
    : is_factor_(column.levels > 0) {
  if (is_factor_) {
    count_levels(column.levels, z, count);
  } else {
    cut_at_quantiles(z, count);
  }
}

void ColumnBins::count_levels(size_t levels, const float* z, size_t count) {
  counts_.resize(levels);
  centres_.resize(levels);
  std::iota(centres_.begin(), centres_.end(), 1.F);
  for (size_t i = 0; i < count; ++i) {
    if (std::isnan(z[i])) {
      ++missing_;
    } else {
      ++counts_[static_cast<size_t>(z[i]) - 1];
    }
  }
}

void ColumnBins::cut_at_quantiles(const float* z, size_t count) {
  const Floats values = clipped_values(z, count);
  std::array<uint32_t, kCells> in_cell{};
  for (size_t i = 0; i < count; ++i) {
    if (std::isnan(z[i])) {
      ++missing_;
    } else {
      ++in_cell[cell_of(values[i])];
    }
  }
  // More rows can place a step more exactly.
  const size_t wanted = std::clamp<size_t>(count / 50, 64, 240);
  const size_t fill = std::max<size_t>(4, (count - missing_ + wanted - 1) / wanted);
  const auto middle_of = [](size_t cell) {
    return (static_cast<float>(cell) + 0.5F) / kCellsPerUnit - 5;
  };
  bin_of_cell_.reserve(kCells);
  size_t previous = 0;
  for (size_t cell = 0; cell < kCells; ++cell) {
    if (in_cell[cell] == 0) continue;
    // A frequent value, or one beyond a wide gap, starts its own bin.
    const bool stands_out = in_cell[cell] >= fill || cell - previous > kCells / 10;
    if (counts_.empty() || counts_.back() >= fill || stands_out) {
      const size_t boundary = counts_.empty() ? 0 : (previous + cell + 1) / 2;
      if (!counts_.empty()) bin_of_cell_.resize(boundary, counts_.size() - 1);
      cuts_.push_back(static_cast<float>(boundary) / kCellsPerUnit - 5);
      counts_.push_back(0);
      centres_.push_back(0);
    }
    counts_.back() += in_cell[cell];
    centres_.back() += (middle_of(cell) - centres_.back()) * static_cast<float>(in_cell[cell]) /
                       static_cast<float>(counts_.back());
    previous = cell;
  }
  bin_of_cell_.resize(kCells, std::max<size_t>(counts_.size(), 1) - 1);
}

void ColumnBins::assign_bins(const float* z, size_t count, uint32_t first_bin, size_t stride,
                             uint32_t* out) const {
  const Floats values = is_factor_ ? Floats() : clipped_values(z, count);
  for (size_t i = 0; i < count; ++i) {
    size_t bin = bins();
    if (!std::isnan(z[i]))
      bin = is_factor_ ? static_cast<size_t>(z[i]) - 1 : bin_of_cell_[cell_of(values[i])];
    out[i * stride] = first_bin + bin;
  }
}

Doubles ColumnBins::ranks() const {
  const double total = std::accumulate(counts_.begin(), counts_.end(), 0.0);
  Doubles shares;
  double below = 0;
  for (const uint32_t count : counts_) {
    shares.push_back((below + count / 2.0) / total);
    below += count;
  }
  return shares;
}

std::vector<float> ColumnBins::knots(size_t count) const {
  const size_t total = std::accumulate(counts_.begin(), counts_.end(), size_t{0});
  std::vector<float> chosen;
  if (total == 0) return chosen;
  size_t below = 0;
  size_t passed = 0;
  for (size_t bin = 0; bin + 1 < bins(); ++bin) {
    below += counts_[bin];
    const size_t reached = below * (count + 1) / total;
    if (bin == 0 || reached == passed) continue;
    chosen.push_back(centres_[bin]);
    passed = reached;
  }
  return chosen;
}

std::vector<float> ColumnBins::common_levels(size_t limit) const {
  Rows order = first_rows(bins());
  std::stable_sort(order.begin(), order.end(),
                   [this](uint32_t a, uint32_t b) { return counts_[a] > counts_[b]; });
  while (!order.empty() && (order.size() > limit || counts_[order.back()] == 0)) order.pop_back();
  std::sort(order.begin(), order.end());
  return pick(centres_, order);
}

Binning bin_covariates(const Table& table, const Rows& rows) {
  Rows sampled;
  const size_t step = (rows.size() / kBinningRows) | 1U;
  for (size_t i = 0; i < rows.size(); i += step) sampled.push_back(rows[i]);
  Binning binning;
  Floats z(padded(sampled.size()));
  for (const Column& column : table.columns) {
    check_interrupt();
    column.read(sampled.data(), sampled.size(), z.data());
    binning.emplace_back(column, z.data(), sampled.size());
  }
  return binning;
}

Terms plain_terms(const Binning& binning, Shape shape) {
  Terms terms;
  for (uint32_t column = 0; column < binning.size(); ++column) {
    const ColumnBins& covariate = binning[column];
    if (covariate.is_factor()) {
      for (const float level : covariate.common_levels(kMostLevels))
        terms.push_back({{column, Shape::kLevel, level}});
    } else if (covariate.bins() > 1) {
      terms.push_back({{column, shape, 0}});
    }
    if (covariate.has_missing() && covariate.bins() > 0)
      terms.push_back({{column, Shape::kMissing, 0}});
  }
  return terms;
}

}  // namespace ptcate
