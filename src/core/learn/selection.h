// Exact stepwise selection among a given set of terms.
#pragma once

#include <vector>

#include "core/learn/stepwise.h"
#include "core/learn/tableau.h"
#include "core/learn/term_scan.h"

namespace ptcate {

// A term in one channel.
struct Pick {
  Term term;
  size_t channel;
};

inline bool is_step(const Factor& factor) {
  return factor.shape == Shape::kAbove || factor.shape == Shape::kBelow;
}
inline bool is_hinge(const Factor& factor) {
  return factor.shape == Shape::kRise || factor.shape == Shape::kFall;
}

// The chi-squared gain that a term needs.
class Prices {
 public:
  Prices(const Profile& profile, double strictness) : profile_(profile), strictness_(strictness) {}

  double of(const Term& term, size_t channel) const;

 private:
  const Profile& profile_;
  double strictness_;
};

// One round: exact stepwise selection among the current terms and some new ones, in every channel.
class Round {
 public:
  Round(const ArmColumns& data, const std::vector<Channel>& channels, Terms terms,
        std::vector<Floats>& store)
      : data_(data),
        channels_(channels),
        terms_(std::move(terms)),
        values_(store),
        products_(terms_.size()),
        tableau_(start()) {}

  void restore(const std::vector<Pick>& picks);

  // Returns whether anything changed.
  bool select(const Prices& prices, const StepwiseSettings& settings, size_t rows);

  std::vector<Pick> picks() const;
  const Floats& residual() const { return residual_; }
  double noise(size_t rows) const;

 private:
  struct Move {
    double profit = 0;
    bool enters = false, leaves = false;
    size_t column = 0, slot = 0;
  };

  size_t term_of(size_t column) const { return column / channels_.size(); }
  const Channel& channel_of(size_t column) const { return channels_[column % channels_.size()]; }

  // Per arm, the inner products of `left` with `count` terms from `first` on.
  std::array<Doubles, 2> by_arm(const Floats& left, size_t first, size_t count) const;

  Doubles in_channels(const std::array<Doubles, 2>& sums, const Channel& left) const;

  Tableau start();

  void refresh_residual();

  Move best_move(const Doubles& price, double unit, const std::vector<bool>& refused,
                 bool has_room) const;

  // Repeats the test with sandwich variances, so that noisy regions and clusters buy no terms. A
  // term that fits one outlier leaves no residual there, so the residuals before it enters are
  // checked too.
  bool is_robust(size_t column, double price) const;

  const ArmColumns& data_;
  const std::vector<Channel>& channels_;
  Terms terms_;
  std::vector<Floats>& values_;
  std::vector<std::array<Doubles, 2>> products_;
  Tableau tableau_;
  Floats residual_;
};

}  // namespace ptcate
