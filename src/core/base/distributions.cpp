#include "core/base/distributions.h"

#include <cmath>
#include <utility>

namespace ptcate {
namespace {

// Beyond this, the limit is closer than differences of log-gammas are exact.
constexpr double kEndlessFreedom = 1e8;
constexpr double kPi = 3.141592653589793;

double log_beta(double a, double b) { return std::lgamma(a) + std::lgamma(b) - std::lgamma(a + b); }

// The regularised incomplete beta function at x = 1 - rest, by its continued fraction (Abramowitz
// and Stegun, 26.5.8) on the side where that converges fast.
double beta_below(double x, double rest, double a, double b) {
  if (x <= 0 || rest <= 0) return x <= 0 ? 0 : 1;
  const bool is_mirrored = x > (a + 1) / (a + b + 2);
  if (is_mirrored) {
    std::swap(x, rest);
    std::swap(a, b);
  }
  double fraction = 1;
  double upper = 1;
  double lower = 0;
  for (int step = 1; step < 100000; ++step) {
    const double m = std::floor(step / 2.0);
    const double top = step % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m);
    const double term = x * top / ((a + step - 1) * (a + step));
    lower = 1 / (1 + term * lower + 1e-300);
    upper = 1 + term / upper + 1e-300;
    fraction *= upper * lower;
    if (std::abs(upper * lower - 1) < 1e-15) break;
  }
  const double below =
      std::exp(a * std::log(x) + b * std::log(rest) - log_beta(a, b)) / (a * fraction);
  return is_mirrored ? 1 - below : below;
}

// Each two degrees of freedom add one term.
double chi_squared_tail(double statistic, int freedom) {
  const double half = statistic / 2;
  if (half <= 0 || std::isinf(half)) return half <= 0 ? 1 : 0;
  double tail = freedom % 2 == 1 ? std::erfc(std::sqrt(half)) : 0;
  for (int twice = freedom % 2; twice < freedom; twice += 2)
    tail += std::exp(twice / 2.0 * std::log(half) - half - std::lgamma(twice / 2.0 + 1));
  return tail;
}

double student_density(double value, double freedom) {
  if (freedom > kEndlessFreedom) return std::exp(-value * value / 2) / std::sqrt(2 * kPi);
  return std::exp(-(freedom + 1) / 2 * std::log1p(value * value / freedom) -
                  log_beta(freedom / 2, 0.5)) /
         std::sqrt(freedom);
}

}  // namespace

double f_tail(double statistic, double contrasts, double freedom) {
  if (std::isnan(statistic) || std::isnan(freedom)) return std::nan("");
  const double sum = contrasts * statistic;
  if (freedom > kEndlessFreedom) return chi_squared_tail(sum, static_cast<int>(contrasts));
  return beta_below(freedom / (freedom + sum), sum / (freedom + sum), freedom / 2, contrasts / 2);
}

double student_tail(double statistic, double freedom) {
  const double beyond = f_tail(statistic * statistic, 1, freedom) / 2;
  return statistic < 0 ? 1 - beyond : beyond;
}

// The tail is convex, so Newton's steps rise to the root without passing it.
double student_quantile(double tail, double freedom) {
  double value = 0;
  for (int round = 0; round < 200; ++round) {
    const double step = (student_tail(value, freedom) - tail) / student_density(value, freedom);
    value += step;
    if (!(step > 1e-13 * value)) break;
  }
  return value;
}

}  // namespace ptcate
