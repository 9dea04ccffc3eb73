#include "core/learn/average/sampler.h"

#include <array>
#include <cmath>

#include "core/base/jobs.h"
#include "core/base/random.h"
#include "core/kernels/kernels.h"

namespace ptcate {
namespace {

// The variance of a feature's values, in sampling variances of the mean, and its prior chance.
constexpr size_t kSizes = 5;
using BySize = std::array<double, kSizes>;
constexpr BySize kSize{4, 16, 64, 600, 30000};
constexpr BySize kSizeChance{0.16, 0.38, 0.29, 0.125, 0.045};
// The prior odds of one feature against none, and of each further one.
constexpr double kOddsOfFirst = 1.7;
constexpr double kOddsOfMore = 0.6;
constexpr size_t kMostFeatures = 30;
constexpr size_t kWarmingSweeps = 20;
constexpr size_t kSweeps = 120;
constexpr size_t kLeastMoves = 4;
// An alternative that is this many nats behind the best is never drawn.
constexpr double kHopeless = 14;

double draw_normal(Random& random) {
  constexpr double kTurn = 6.283185307179586;
  const double radius = std::sqrt(-2 * std::log1p(-random.uniform()));
  return radius * std::cos(kTurn * random.uniform());
}

// Replaces log weights by their running totals, relative to the largest, which it returns.
double accumulate_weights(Doubles& logs) {
  const double top = *std::max_element(logs.begin(), logs.end());
  double total = 0;
  for (double& value : logs) value = total += value > top - kHopeless ? std::exp(value - top) : 0;
  return top;
}

size_t draw_place(const Doubles& totals, Random& random) {
  return std::upper_bound(totals.begin(), totals.end() - 1, random.uniform() * totals.back()) -
         totals.begin();
}

// A combination of a feature's columns that is independent of the others, before and after the
// data.
struct Direction {
  size_t feature;
  size_t loadings;  // where they start
  BySize variance;  // of its coefficient, given the data
};

// The regression once a background has been integrated out.
class Marginal {
 public:
  Marginal(const Regression& regression, const Background& background)
      : products(regression.products), log_weight_(std::log(background.chance)) {
    const size_t y = products.size() - 1;
    for (size_t a = 0; a < y; ++a) {
      if (background.means[a] == 0) continue;
      kernels().add_scaled_double(products[a], -background.means[a], y + 1, products[y]);
      for (size_t b = 0; b <= y; ++b) products[b][y] -= background.means[a] * products[b][a];
    }
    for (size_t a = 0; a < y; ++a) absorb(a, background.variances[a] + regression.spurious[a]);
    for (size_t a = 0; a <= y; ++a) {
      for (size_t b = 0; b < a; ++b) products[b][a] = products[a][b];
    }
  }

  // Given the features' coefficients, of which those in `used` are not 0.
  double log_posterior(const Doubles& beta, const Rows& used) const {
    const size_t y = beta.size();
    double squares = products[y][y];
    for (const uint32_t a : used) {
      double fitted = 0;
      for (const uint32_t b : used) fitted += products[a][b] * beta[b];
      squares += beta[a] * (fitted - 2 * products[a][y]);
    }
    return log_weight_ - squares / 2;
  }

  // Only a background that the chain visits needs its directions.
  void rotate(const std::vector<Feature>& features) {
    for (size_t f = first_direction.size(); f < features.size(); ++f)
      add_directions(f, features[f]);
  }

  Square products;
  std::vector<Direction> directions;
  Rows first_direction;  // by feature
  Doubles loadings;
  Doubles log_priors;  // by feature and size, less what its freedom costs

 private:
  // Keeps the lower triangle only.
  void absorb(size_t column, double variance) {
    if (variance == 0) return;
    check_interrupt();
    Doubles own(products.size());
    for (size_t a = 0; a < own.size(); ++a)
      own[a] = products[std::max(a, column)][std::min(a, column)];
    const double precision = std::max(own[column], 0.0) + 1 / variance;
    log_weight_ -= std::log(variance * precision) / 2;
    for (size_t a = 0; a < own.size(); ++a)
      kernels().add_scaled_double(own.data(), -own[a] / precision, a + 1, products[a]);
  }

  void add_directions(size_t place, const Feature& feature) {
    const size_t count = feature.variances.size();
    Square block(count);
    for (size_t a = 0; a < count; ++a) {
      for (size_t b = 0; b < count; ++b) {
        block[a][b] = products[feature.first + a][feature.first + b] *
                      std::sqrt(feature.variances[a] * feature.variances[b]);
      }
    }
    const Spectrum spectrum = spectrum_of(block);
    first_direction.push_back(directions.size());
    BySize narrowing;
    narrowing.fill(1);
    for (size_t d = 0; d < count; ++d) {
      Direction& direction = directions.emplace_back(Direction{place, loadings.size(), {}});
      for (size_t a = 0; a < count; ++a)
        loadings.push_back(spectrum.vectors[d][a] * std::sqrt(feature.variances[a]));
      for (size_t k = 0; k < kSizes; ++k) {
        direction.variance[k] = 1 / (1 / kSize[k] + std::max(spectrum.values[d], 0.0));
        narrowing[k] *= direction.variance[k] / kSize[k];
      }
    }
    for (size_t k = 0; k < kSizes; ++k)
      log_priors.push_back(std::log(feature.chance * kSizeChance[k] * std::sqrt(narrowing[k])));
  }

  double log_weight_;
};

class Chain {
 public:
  explicit Chain(const Regression& regression)
      : regression_(regression), beta_(regression.spurious.size()) {
    for (const Background& background : regression.backgrounds)
      marginals_.emplace_back(regression, background);
    enter(0);
  }

  size_t features() const { return held_.size(); }

  void move_feature(Random& random) {
    if (regression_.features.empty()) return;
    const bool frees = random.uniform() < 0.5;
    if (held_.size() == (frees ? 0 : kMostFeatures)) return;
    if (frees) {
      std::swap(held_[random.below(held_.size())], held_.back());
      add(held_.back(), -1);
      held_.pop_back();
    }
    if (!is_weighed_) weigh_features();
    const double odds =
        (held_.empty() ? kOddsOfFirst * regression_.odds_of_features : kOddsOfMore) *
        totals_.back() * std::exp(std::min(top_, 500.0));
    if (random.uniform() * (1 + odds) >= odds) return;
    held_.push_back(draw_feature(random));
    add(held_.back(), 1);
  }

  void move_background(Random& random) {
    Rows used;
    for (size_t a = 0; a < beta_.size(); ++a) {
      if (std::abs(beta_[a]) > 1e-9) used.push_back(a);
    }
    Doubles totals;
    for (const Marginal& marginal : marginals_)
      totals.push_back(marginal.log_posterior(beta_, used));
    accumulate_weights(totals);
    const size_t next = draw_place(totals, random);
    if (next != background_) enter(next);
  }

  size_t background() const { return background_; }

  // The mean of all coefficients, given the features that are held.
  Doubles coefficients() const {
    const Background& prior = regression_.backgrounds[background_];
    Doubles sum = beta_;
    for (size_t a = 0; a < sum.size(); ++a)
      sum[a] += prior.means[a] + prior.variances[a] * score_[a];
    return sum;
  }

  // Adds `share` times the covariance that a background has, whatever the features.
  void add_covariance(size_t background, double share, Square& out) const {
    const Doubles& variances = regression_.backgrounds[background].variances;
    for (size_t a = 0; a < out.size(); ++a) {
      if (variances[a] == 0) continue;
      const double* products = marginals_[background].products[a];
      for (size_t b = 0; b < out.size(); ++b)
        out[a][b] += share * variances[a] * ((a == b ? 1 : 0) - products[b] * variances[b]);
    }
  }

 private:
  struct Held {
    size_t first;
    Doubles beta;
  };

  void enter(size_t background) {
    background_ = background;
    Marginal& marginal = marginals_[background];
    marginal.rotate(regression_.features);
    score_.assign(marginal.products[beta_.size()], marginal.products[beta_.size()] + beta_.size());
    beta_.assign(beta_.size(), 0);
    is_weighed_ = false;
    for (const Held& feature : held_) add(feature, 1);
  }

  void add(const Held& feature, double sign) {
    for (size_t j = 0; j < feature.beta.size(); ++j) {
      beta_[feature.first + j] += sign * feature.beta[j];
      kernels().add_scaled_double(marginals_[background_].products[feature.first + j],
                                  -sign * feature.beta[j], score_.size(), score_.data());
    }
    is_weighed_ = false;
  }

  double score_along(const Direction& direction) const {
    const Feature& feature = regression_.features[direction.feature];
    const double* loadings = &marginals_[background_].loadings[direction.loadings];
    return std::inner_product(loadings, loadings + feature.variances.size(), &score_[feature.first],
                              0.0);
  }

  void weigh_features() {
    totals_ = marginals_[background_].log_priors;
    for (const Direction& direction : marginals_[background_].directions) {
      const double half_square = square(score_along(direction)) / 2;
      for (size_t k = 0; k < kSizes; ++k)
        totals_[direction.feature * kSizes + k] += half_square * direction.variance[k];
    }
    top_ = accumulate_weights(totals_);
    is_weighed_ = true;
  }

  Held draw_feature(Random& random) const {
    const Marginal& marginal = marginals_[background_];
    const size_t drawn = draw_place(totals_, random);
    const Feature& feature = regression_.features[drawn / kSizes];
    Held held{feature.first, Doubles(feature.variances.size())};
    for (size_t d = 0; d < held.beta.size(); ++d) {
      const Direction& direction =
          marginal.directions[marginal.first_direction[drawn / kSizes] + d];
      const double variance = direction.variance[drawn % kSizes];
      const double score = score_along(direction);
      // With the score's sign, a mirrored target gives the mirrored chain.
      const double value =
          variance * score + std::copysign(std::sqrt(variance), score) * draw_normal(random);
      kernels().add_scaled_double(&marginal.loadings[direction.loadings], value, held.beta.size(),
                                  held.beta.data());
    }
    return held;
  }

  const Regression& regression_;
  std::vector<Marginal> marginals_;
  size_t background_ = 0;
  std::vector<Held> held_;
  Doubles beta_;   // the sum of those
  Doubles score_;  // each column's product with what they leave
  Doubles totals_;
  double top_ = 0;
  bool is_weighed_ = false;
};

}  // namespace

Coefficients sample_coefficients(const Regression& regression) {
  const size_t columns = regression.spurious.size();
  const double share = 1 / static_cast<double>(kSweeps);
  Chain chain(regression);
  Coefficients posterior{Doubles(columns), Square(columns)};
  Outputs draws;
  Doubles visits(regression.backgrounds.size());
  size_t moves = kLeastMoves;
  for (size_t sweep = 0; sweep < kWarmingSweeps + kSweeps; ++sweep) {
    check_interrupt();
    if (sweep < kWarmingSweeps) moves = kLeastMoves + chain.features() / 2;
    // Each move has its own stream, so that chains which part by a rounding error meet again.
    for (size_t move = 0; move <= moves; ++move) {
      Random random(Seed(sweep).child(move));
      move < moves ? chain.move_feature(random) : chain.move_background(random);
    }
    if (sweep < kWarmingSweeps) continue;
    visits[chain.background()] += share;
    draws.push_back(chain.coefficients());
    kernels().add_scaled_double(draws.back().data(), share, columns, posterior.mean.data());
  }
  for (const Doubles& draw : draws) {
    const Doubles gap = difference(draw, posterior.mean);
    for (size_t a = 0; a < columns; ++a)
      kernels().add_scaled_double(gap.data(), share * gap[a], columns, posterior.covariance[a]);
  }
  for (size_t background = 0; background < visits.size(); ++background)
    chain.add_covariance(background, visits[background], posterior.covariance);
  return posterior;
}

}  // namespace ptcate
