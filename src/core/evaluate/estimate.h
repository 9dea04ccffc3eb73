// Weighted means with cluster-robust standard errors.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/base/arrays.h"
#include "core/base/jobs.h"

namespace ptcate {

struct Estimate {
  double value = 0;
  double std_error = 0;
};

// How the rows were sampled.
struct Sampling {
  size_t rows = 0;
  PerRow<double> weight;
  PerRow<int32_t> cluster;  // optional; numbered from 0 without gaps
  size_t clusters = 0;

  template <typename Values>
  double mean(const Values& value) const {
    check_interrupt();
    double sum = 0;
    double total = 0;
    for (size_t i = 0; i < rows; ++i) {
      sum += weight[i] * value(i);
      total += weight[i];
    }
    return sum / total;
  }

  // The variance of a weighted mean of values whose own mean is 0.
  template <typename Values>
  double variance(const Values& influence) const {
    check_interrupt();
    Doubles totals(cluster.empty() ? 0 : clusters);
    double squares = 0;
    double total = 0;
    for (size_t i = 0; i < rows; ++i) {
      const double part = weight[i] * influence(i);
      total += weight[i];
      if (cluster.empty()) {
        squares += part * part;
      } else {
        totals[cluster[i]] += part;
      }
    }
    for (const double sum : totals) squares += sum * sum;
    const auto groups = static_cast<double>(cluster.empty() ? rows : clusters);
    return squares / square(total) * groups / (groups - 1);
  }

  template <typename Values>
  Estimate estimate(const Values& value, double extra_variance = 0) const {
    const double centre = mean(value);
    return {centre,
            std::sqrt(variance([&](size_t i) { return value(i) - centre; }) + extra_variance)};
  }
};

}  // namespace ptcate
