// Small dense problems in double precision. Eigen stays behind this header to keep builds short.
#pragma once

#include <cstddef>

#include "core/base/arrays.h"

namespace ptcate {

// A square matrix, stored by row.
class Square {
 public:
  explicit Square(size_t size = 0) : size_(size), values_(size * size) {}

  size_t size() const { return size_; }
  double* operator[](size_t row) { return values_.data() + row * size_; }
  const double* operator[](size_t row) const { return values_.data() + row * size_; }

  void add(const Square& other, double factor = 1) {
    for (size_t i = 0; i < values_.size(); ++i) values_[i] += factor * other.values_[i];
  }

 private:
  size_t size_;
  Doubles values_;
};

// Solves (gram + diag(ridge)) x = right for a positive semi-definite gram. A trace of extra ridge
// shares the coefficient among duplicated columns and gives 0 to empty ones.
Doubles solve_ridge(const Square& gram, const Doubles& ridge, const Doubles& right);

struct Spectrum {
  Doubles values;
  Square vectors;  // one per row
};

Spectrum spectrum_of(const Square& symmetric);

}  // namespace ptcate
