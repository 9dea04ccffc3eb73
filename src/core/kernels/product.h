// The one register-tiled matrix product behind the forward, backward and Gram passes.
#pragma once

#include "core/kernels/vector.h"

namespace ptcate {
namespace {

// result[r][c] = start[c] + sum over k of left[r * row_step + k * depth_step] * right[k * width +
// c]
struct Product {
  const float* left;
  size_t row_step;
  size_t depth_step;
  const float* right;
  size_t depth;
  size_t width;
  const float* start;  // null for zeros
};

// Each finished vector goes to finish(its place in the result, its value) while still in a
// register.
template <size_t kRows, size_t kVectors, typename Finish>
PTCATE_INLINE void tile(const Product& p, size_t row, size_t column, const Finish& finish) {
  Vec sums[kRows][kVectors];
  PTCATE_UNROLL
  for (size_t v = 0; v < kVectors; ++v) {
    const Vec start = p.start == nullptr ? Vec{} : load(p.start + column + v * kLanes);
    PTCATE_UNROLL
    for (size_t r = 0; r < kRows; ++r) sums[r][v] = start;
  }
  const float* left = p.left + row * p.row_step;
  const float* right = p.right + column;
  for (size_t k = 0; k < p.depth; ++k, left += p.depth_step, right += p.width) {
    Vec across[kVectors];
    PTCATE_UNROLL
    for (size_t v = 0; v < kVectors; ++v) across[v] = load(right + v * kLanes);
    PTCATE_UNROLL
    for (size_t r = 0; r < kRows; ++r) {
      const Vec down = all(left[r * p.row_step]);
      PTCATE_UNROLL
      for (size_t v = 0; v < kVectors; ++v) sums[r][v] += down * across[v];
    }
  }
  PTCATE_UNROLL
  for (size_t r = 0; r < kRows; ++r) {
    PTCATE_UNROLL
    for (size_t v = 0; v < kVectors; ++v)
      finish((row + r) * p.width + column + v * kLanes, sums[r][v]);
  }
}

template <size_t kRows, size_t kVectors, typename Finish>
void panel(Product p, size_t row, size_t rows, size_t column, Finish finish) {
  for (; row + kRows <= rows; row += kRows) tile<kRows, kVectors>(p, row, column, finish);
  if (kRows > 4 && row < rows) tile<4, kVectors>(p, row, column, finish);
}

// `rows` is a multiple of 4. With `lower_only`, tiles wholly above the diagonal are skipped.
template <typename Finish>
void product(const Product& p, size_t rows, const Finish& finish, bool lower_only = false) {
  size_t column = 0;
  while (column < p.width) {
    const size_t vectors = (p.width - column) / kLanes;
    const size_t row = lower_only ? column : 0;
    if constexpr (!kHasManyRegisters) {
      // Sixteen registers hold at most twelve sums and their operands. Never leave one vector over.
      const bool takes_three = vectors == 3 || vectors > 4;
      (takes_three ? panel<4, 3, Finish> : panel<4, 2, Finish>)(p, row, rows, column, finish);
      column += (takes_three ? 3 : 2) * kLanes;
    } else if (vectors >= 4) {
      panel<4, 4>(p, row, rows, column, finish);
      column += 4 * kLanes;
    } else if (vectors >= 2) {
      panel<8, 2>(p, row, rows, column, finish);
      column += 2 * kLanes;
    } else {
      panel<8, 1>(p, row, rows, column, finish);
      column += kLanes;
    }
  }
}

struct Keep {
  float* out;
  PTCATE_INLINE void operator()(size_t place, Vec value) const { store(out + place, value); }
};

inline void gram(const float* matrix, size_t rows, size_t width, float* out) {
  product({matrix, 1, width, matrix, rows, width, nullptr}, width, Keep{out}, true);
}

inline void transpose(const float* matrix, size_t rows, size_t width, float* out) {
  for (size_t row = 0; row < rows; row += 4) {
    for (size_t column = 0; column < width; column += 4) {
      Quad block[4];
      PTCATE_UNROLL
      for (size_t i = 0; i < 4; ++i) block[i] = load<Quad>(matrix + (row + i) * width + column);
      transpose_quads(block);
      PTCATE_UNROLL
      for (size_t i = 0; i < 4; ++i) store(out + (column + i) * rows + row, block[i]);
    }
  }
}

inline double peak_work(size_t repeats) {
  constexpr size_t kChains = 12;
  volatile float opaque = 0.5F;
  const Vec factor = all(opaque);
  Vec chains[kChains];
  PTCATE_UNROLL
  for (Vec& chain : chains) chain = all(opaque);
  for (size_t repeat = 0; repeat < repeats; ++repeat) {
    PTCATE_UNROLL
    for (Vec& chain : chains) chain = chain * factor + factor;
  }
  PTCATE_UNROLL
  for (const Vec& chain : chains) opaque = total(chain);
  return 2.0 * kLanes * kChains * static_cast<double>(repeats);
}

}  // namespace
}  // namespace ptcate
