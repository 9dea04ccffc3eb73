// The one routine behind every estimate, standard error and degree of freedom.
//
// An estimate is a ratio of weighted sums over the rows. Its variance is the jackknife over
// clusters (MacKinnon, Nielsen and Webb, 2023), and its degrees of freedom are those of Bell and
// McCaffrey (2002), which are few where a few clusters or rows dominate. Without clusters each row
// is one.
#pragma once

#include <cmath>
#include <cstdint>

#include "core/base/arrays.h"
#include "core/base/jobs.h"
#include "core/base/record.h"

namespace ptcate {

struct Estimate {
  double value = 0;
  double std_error = 0;       // NaN where one cluster holds all the weight
  double freedom = HUGE_VAL;  // of Student's t
  // For a ratio() whose denominator may be near 0: the variance of the denominator's relative
  // error, and the covariance of that with the estimate's.
  double weakness = 0, covariance = 0;

  // The standard error, if the truth were this.
  double std_error_at(double truth) const {
    if (weakness == 0) return std_error;
    const double gap = value - truth;
    return std::sqrt(std::max(square(std_error) + gap * (2 * covariance + gap * weakness), 0.0));
  }

  static Estimate unknown() { return {std::nan(""), std::nan(""), std::nan("")}; }
};

// What one row adds to an estimate, before its sampling weight.
struct Contribution {
  double numerator;
  double denominator = 1;
  double noise = 1;  // how large an error the row's numerator is expected to have
};

// A row's or a cluster's part in an estimate.
struct Part {
  double residual = 0;
  double share = 0;     // of the denominator
  double variance = 0;  // of the residual, from `noise`, if rows were independent
};

class Jackknife {
 public:
  explicit Jackknife(double total_variance) : total_(total_variance) {}

  void add(const Part& part) {
    const double h = part.share;
    const double v = part.variance;
    const double correction = 1 / (1 - h);
    count_ += v > 0 ? 1 : 0;
    largest_share_ = std::max(largest_share_, h);
    squares_ += square(correction * part.residual);
    // The residuals have covariances diag(v) - h q' - q h', whose two traces give the freedom.
    const double q = v - total_ * h / 2;
    trace_ += correction * (v - 2 * h * q);
    trace_of_square_ += square(correction) * v * (v - 4 * h * q);
    hh_ += correction * h * h;
    hq_ += correction * h * q;
    qq_ += correction * q * q;
  }

  double variance() const {
    return largest_share_ < 1 - 1e-9 ? squares_ * (count_ - 1) / count_ : std::nan("");
  }
  double freedom() const {
    const double spread = trace_of_square_ + 2 * (hh_ * qq_ + square(hq_));
    return spread > 0 ? std::max(square(trace_) / spread, 1.0) : 1;
  }

 private:
  double total_;
  double count_ = 0, largest_share_ = 0, squares_ = 0;
  double trace_ = 0, trace_of_square_ = 0, hh_ = 0, hq_ = 0, qq_ = 0;
};

// How the rows were sampled.
struct Sampling {
  // With more degrees of freedom than this, independent rows get normal intervals.
  static constexpr double kAmpleFreedom = 100;

  size_t rows = 0;
  PerRow<double> weight;
  PerRow<int32_t> cluster;  // optional; numbered from 0
  size_t clusters = 0;

  // Borrows the `count`, `weights` and `clusters` of a table of scores.
  static Sampling from(const Record& table) {
    Sampling sampling;
    sampling.rows = table["count"].count();
    sampling.weight = table["weights"].column<double>(sampling.rows);
    if (table["clusters"].empty()) return sampling;
    sampling.cluster = table["clusters"].codes(sampling.rows, 0, sampling.rows);
    for (size_t i = 0; i < sampling.rows; ++i)
      sampling.clusters = std::max<size_t>(sampling.clusters, sampling.cluster[i] + 1);
    return sampling;
  }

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

  // `row(i)` gives a Contribution. `allowance` is added to the variance. `by_cluster` receives
  // the clusters' parts, from which two estimates' covariance follows.
  template <typename Row>
  Estimate estimate(const Row& row, double allowance = 0,
                    std::vector<Part>* by_cluster = nullptr) const {
    check_interrupt();
    Contribution sum{0, 0, 0};
    for (size_t i = 0; i < rows; ++i) {
      const Contribution own = row(i);
      sum.numerator += weight[i] * own.numerator;
      sum.denominator += weight[i] * own.denominator;
      sum.noise += square(weight[i] * own.noise);
    }
    const double value = sum.numerator / sum.denominator;
    const double inverse = 1 / sum.denominator;
    Jackknife spread(sum.noise);
    std::vector<Part> parts(clusters);
    for (size_t i = 0; i < rows; ++i) {
      const Contribution own = row(i);
      Part alone;
      Part& part = cluster.empty() ? alone : parts[cluster[i]];
      part.residual += weight[i] * (own.numerator - value * own.denominator) * inverse;
      part.share += weight[i] * own.denominator * inverse;
      part.variance += square(weight[i] * own.noise);
      if (cluster.empty()) spread.add(alone);
    }
    for (const Part& part : parts) spread.add(part);
    if (by_cluster != nullptr) *by_cluster = std::move(parts);
    const bool is_normal = cluster.empty() && spread.freedom() > kAmpleFreedom;
    return {value, std::sqrt(spread.variance() + allowance),
            is_normal ? HUGE_VAL : spread.freedom()};
  }

  // The same value, where the denominators are noisy scores and not amounts. It is the ratio of two
  // means, so a cluster's leverage is its share of the weight.
  template <typename Row>
  Estimate ratio(const Row& row, std::vector<Part>* by_cluster = nullptr) const {
    const double total = mean([&](size_t i) { return row(i).denominator; });
    const double value = mean([&](size_t i) { return row(i).numerator; }) / total;
    const auto error = [&](double numerators, double denominators, std::vector<Part>* parts) {
      const auto mix = [&](size_t i) -> Contribution {
        const Contribution own = row(i);
        return {(numerators * own.numerator + denominators * own.denominator) / total, 1,
                own.noise};
      };
      return estimate(mix, 0, parts);
    };
    Estimate own = error(1, -value, by_cluster);
    own.value = value;
    own.weakness = square(error(0, 1, nullptr).std_error);
    const double step = own.std_error > 0 ? own.std_error : 1;
    const double moved = square(error(1, step - value, nullptr).std_error);
    own.covariance = (moved - square(own.std_error) - square(step) * own.weakness) / (2 * step);
    return own;
  }

  // The variance that a weighted mean gains from these deviations, each of mean 0.
  template <typename Values>
  double allowance(const Values& deviation) const {
    return square(estimate([&](size_t i) { return Contribution{deviation(i)}; }).std_error);
  }
};

}  // namespace ptcate
