// Loops down columns: evaluating terms, inner products, and the search for splits.
#pragma once

#include "core/kernels/vector.h"

namespace ptcate {
namespace {

PTCATE_INLINE Bits is_missing(Vec z) { return reinterpret_cast<Bits>(magnitude(z)) > 0x7f800000; }

PTCATE_INLINE Vec clipped(Vec z) {
  const Vec inner = clamp(z, 3);
  const Vec excess = z - inner;
  return inner + excess / (1.F + 0.5F * magnitude(excess));
}

PTCATE_INLINE Vec shape_of(Shape shape, float knot, Vec value) {
  const Vec z = is_missing(value) ? Vec{} : value;
  switch (shape) {
    case Shape::kClipped:
      return clipped(z);
    case Shape::kAbove:
      return indicator(clipped(z) > knot);
    case Shape::kBelow:
      return indicator(clipped(z) <= knot);
    case Shape::kRise:
      return larger(clipped(z) - knot, Vec{});
    case Shape::kFall:
      return larger(knot - clipped(z), Vec{});
    case Shape::kLevel:
      return indicator(z == knot);
    case Shape::kMissing:
      return indicator(is_missing(value));
    default:
      return z;
  }
}

// One loop per shape, so that none has a branch in it.
template <int kShape = kShapeCount - 1>
void multiply_shape(Shape shape, float knot, const float* z, const float* values, size_t count,
                    float* out) {
  if constexpr (kShape > 0) {
    if (shape != Shape{kShape})
      return multiply_shape<kShape - 1>(shape, knot, z, values, count, out);
  }
  for (size_t i = 0; i < count; i += kLanes)
    store(out + i, load(values + i) * shape_of(Shape{kShape}, knot, load(z + i)));
}

inline void add_scaled(const float* values, float factor, size_t count, float* out) {
  for (size_t i = 0; i < count; i += kLanes)
    store(out + i, load(out + i) + factor * load(values + i));
}

inline void multiply(const float* values, size_t count, float* out) {
  for (size_t i = 0; i < count; i += kLanes) store(out + i, load(out + i) * load(values + i));
}

inline void add_scaled_double(const double* values, double factor, size_t count, double* out) {
  size_t i = 0;
  for (; i + kLanes / 2 <= count; i += kLanes / 2) {
    store(out + i, load<Wide>(out + i) + factor * load<Wide>(values + i));
  }
  for (; i < count; ++i) out[i] += factor * values[i];
}

inline void inner_products(const float* left, const float* const* right, size_t columns,
                           size_t count, double* out) {
  // Float sums are moved to doubles this often, which bounds their rounding error.
  constexpr size_t kRun = 64 * kLanes;
  for (size_t column = 0; column < columns; column += 4) {
    const float* group[4];
    double results[4] = {};
    for (size_t j = 0; j < 4; ++j) group[j] = right[column + j < columns ? column + j : column];
    for (size_t start = 0; start < count; start += kRun) {
      const size_t end = start + kRun < count ? start + kRun : count;
      Vec sums[4] = {};
      for (size_t i = start; i < end; i += kLanes) {
        PTCATE_UNROLL
        for (size_t j = 0; j < 4; ++j) sums[j] += load(left + i) * load(group[j] + i);
      }
      const Quad run = totals(sums);
      for (size_t j = 0; j < 4; ++j) results[j] += run[j];
    }
    for (size_t j = 0; j < 4 && column + j < columns; ++j) out[column + j] = results[j];
  }
}

// Several covariates per pass, so that repeated bins do not wait on each other's stores.
template <size_t kWidth = kMostHistograms>
void histogram(const uint32_t* slots, size_t width, const float* values, size_t rows, float* sums) {
  if constexpr (kWidth > 1) {
    if (width < kWidth) return histogram<kWidth - 1>(slots, width, values, rows, sums);
  }
  constexpr size_t kParts = 16 / kLanes;
  for (size_t row = 0; row < rows; ++row, slots += kWidth, values += 16) {
    Vec value[kParts];
    PTCATE_UNROLL
    for (size_t part = 0; part < kParts; ++part) value[part] = load(values + part * kLanes);
    PTCATE_UNROLL
    for (size_t j = 0; j < kWidth; ++j) {
      float* sum = sums + size_t{slots[j]} * 16;
      PTCATE_UNROLL
      for (size_t part = 0; part < kParts; ++part)
        store(sum + part * kLanes, load(sum + part * kLanes) + value[part]);
    }
  }
}

// Weighted sums of 1, z and z^2, and residual sums of 1 and z, over some bins.
struct Moments {
  Vec w, wz, wzz, r, rz;

  PTCATE_INLINE void add(const BinSums& sums, size_t bin, size_t part) {
    const float z = sums.centre[bin];
    const Vec weight = load(sums.weight + bin * 16 + part);
    const Vec residual = load(sums.residual + bin * 16 + part);
    w += weight;
    wz += z * weight;
    wzz += z * z * weight;
    r += residual;
    rz += z * residual;
  }
};

// Scores a function h after removing the parent, and the parent times z, from it.
struct Projection {
  Vec inverse_weight, mean, mean_residual, inverse_spread, trend, tolerance;

  PTCATE_INLINE Vec gain(Vec wh, Vec whh, Vec rh) const {
    const Vec score = rh - mean_residual * wh;
    return score * score / (larger(whh - wh * wh * inverse_weight, Vec{}) + tolerance);
  }

  PTCATE_INLINE Vec gain_beyond_slope(Vec wh, Vec whz, Vec whh, Vec rh) const {
    const Vec overlap = whz - mean * wh;
    const Vec score = rh - mean_residual * wh - trend * overlap;
    const Vec spread = whh - wh * wh * inverse_weight - overlap * overlap * inverse_spread;
    return score * score / (larger(spread, Vec{}) + tolerance);
  }
};

struct BestBin {
  Vec gain, bin;

  PTCATE_INLINE void offer(Vec candidate, size_t place) {
    bin = candidate > gain ? all(static_cast<float>(place)) : bin;
    gain = larger(candidate, gain);
  }
};

// A step or hinge at bin b starts between bins b - 1 and b.
inline void split_gains(const BinSums& sums, SplitGains& gains) {
  for (size_t part = 0; part < 16; part += kLanes) {
    Moments whole{};
    for (size_t bin = 0; bin < sums.bins; ++bin) whole.add(sums, bin, part);
    Projection onto{};
    onto.tolerance = 2e-4F * whole.w + 1e-6F;
    onto.inverse_weight = 1.F / (whole.w + 1e-12F);
    onto.mean = whole.wz * onto.inverse_weight;
    onto.mean_residual = whole.r * onto.inverse_weight;
    onto.inverse_spread =
        1.F / (larger(whole.wzz - onto.mean * whole.wz, Vec{}) + 0.01F * onto.tolerance);
    onto.trend = (whole.rz - onto.mean * whole.r) * onto.inverse_spread;

    BestBin best[kSplitCount] = {};
    best[kSlope].offer(onto.gain(whole.wz, whole.wzz, whole.rz), 0);
    Moments upper{};
    for (size_t bin = sums.bins; bin-- > 0;) {
      const Vec weight = load(sums.weight + bin * 16 + part);
      best[kSingleBin].offer(onto.gain(weight, weight, load(sums.residual + bin * 16 + part)), bin);
      if (bin == 0) break;
      upper.add(sums, bin, part);
      best[kStep].offer(onto.gain(upper.w, upper.w, upper.r), bin);
      const float knot = sums.centre[bin - 1];
      const Vec wh = upper.wz - knot * upper.w;
      const Vec whz = upper.wzz - knot * upper.wz;
      best[kHinge].offer(
          onto.gain_beyond_slope(wh, whz, whz - knot * wh, upper.rz - knot * upper.r), bin);
    }
    for (size_t split = 0; split < kSplitCount; ++split) {
      store(gains.gain[split] + part, best[split].gain);
      store(gains.bin[split] + part, best[split].bin);
    }
  }
}

}  // namespace
}  // namespace ptcate
