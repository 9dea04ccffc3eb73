// What the training rows show of each covariate: its quantile bins, levels and missing values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/learn/shared/sample.h"
#include "core/model/terms.h"

namespace ptcate {

// Numbers are cut at quantiles, and a factor has a bin per level. Missing values get one more bin.
class ColumnBins {
 public:
  ColumnBins(const Column& column, const float* z, size_t count);

  bool is_factor() const { return is_factor_; }
  bool has_missing() const { return missing_ > 0; }
  // Without the bin for missing values, whose number is bins().
  size_t bins() const { return centres_.size(); }
  void assign_bins(const float* z, size_t count, uint32_t first_bin, size_t stride,
                   uint32_t* out) const;

  // The mean clipped value in each bin, or the level's code.
  const std::vector<float>& centres() const { return centres_; }
  // For each bin, the share of rows below its middle.
  Doubles ranks() const;
  // The boundary between bins b - 1 and b.
  float cut(size_t bin) const { return cuts_[bin]; }
  // Centres near `count` evenly spaced quantiles, without the outermost bins or repeats.
  std::vector<float> knots(size_t count) const;
  // The codes of the most frequent levels that occur, in order of code.
  std::vector<float> common_levels(size_t limit) const;

 private:
  void count_levels(size_t levels, const float* z, size_t count);
  void cut_at_quantiles(const float* z, size_t count);

  bool is_factor_;
  size_t missing_ = 0;
  std::vector<float> centres_, cuts_;
  Rows counts_;
  std::vector<uint16_t> bin_of_cell_;
};

using Binning = std::vector<ColumnBins>;

Binning bin_covariates(const Table& table, const Rows& rows);

// One term per number, level and column with missing values. `shape` is kLinear or kClipped.
Terms plain_terms(const Binning& binning, Shape shape);

}  // namespace ptcate
