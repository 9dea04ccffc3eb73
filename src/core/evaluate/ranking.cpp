#include "core/evaluate/ranking.h"

namespace ptcate {
namespace {

struct Entry {
  double priority, benefit;
  uint32_t row;
};

// Earlier blocks are treated, and this part of `block`.
struct Cutoff {
  size_t block;
  double part;
};

// The blocks of tied rows in order of priority, as corners of the piecewise linear curve.
class Ranking {
 public:
  Ranking(const PerRow<double>& priority, const PerRow<double>& benefit, const Sampling& sampling)
      : block_(sampling.rows) {
    // Sorting copies is several times faster than sorting row numbers that point to them.
    std::vector<Entry> order(sampling.rows);
    for (uint32_t row = 0; row < order.size(); ++row)
      order[row] = {priority[row], benefit[row], row};
    std::sort(order.begin(), order.end(), [](const Entry& a, const Entry& b) {
      return a.priority != b.priority ? a.priority > b.priority : a.benefit > b.benefit;
    });
    for (size_t place = 0; place < order.size(); ++place) {
      const uint32_t row = order[place].row;
      if (place == 0 || order[place].priority != order[place - 1].priority) {
        share_.push_back(share_.back());
        gain_.push_back(gain_.back());
      }
      block_[row] = share_.size() - 2;
      share_.back() += sampling.weight[row];
      gain_.back() += sampling.weight[row] * order[place].benefit;
    }
    const double total = share_.back();
    for (size_t corner = 0; corner < share_.size(); ++corner) {
      share_[corner] /= total;
      gain_[corner] /= total;
    }
  }

  Cutoff cutoff_at(double share) const {
    const size_t block =
        std::lower_bound(share_.begin() + 1, share_.end() - 1, share) - share_.begin() - 1;
    if (share >= share_[block + 1]) return {block, 1};
    return {block, (share - share_[block]) / (share_[block + 1] - share_[block])};
  }
  double gain_at(double share) const {
    const auto [block, part] = cutoff_at(share);
    return gain_[block] + part * (gain_[block + 1] - gain_[block]);
  }
  // Without a branch, which rows in their own order would mispredict.
  double part_treated(size_t row, const Cutoff& cutoff) const {
    return static_cast<double>(block_[row] < cutoff.block) +
           cutoff.part * static_cast<double>(block_[row] == cutoff.block);
  }
  double share_before(size_t row) const {
    return (share_[block_[row]] + share_[block_[row] + 1]) / 2;
  }
  double gain_before(size_t row) const { return (gain_[block_[row]] + gain_[block_[row] + 1]) / 2; }

 private:
  Rows block_;
  Doubles share_{0}, gain_{0};
};

}  // namespace

GainCurve gain_curve(const PerRow<double>& priority, const PerRow<double>& benefit,
                     const Sampling& sampling, const Doubles& shares) {
  constexpr double kSlopeWindow = 0.05;
  const Ranking ranking(priority, benefit, sampling);
  GainCurve curve{std::vector<Estimate>(shares.size()), {}};
  run_jobs(shares.size(), [&](size_t job) {
    const double share = shares[job];
    const double low = std::max(share - kSlopeWindow, 0.0);
    const double high = std::min(share + kSlopeWindow, 1.0);
    const double at_cutoff = (ranking.gain_at(high) - ranking.gain_at(low)) / (high - low);
    const Cutoff cutoff = ranking.cutoff_at(share);
    const double gain = ranking.gain_at(share);
    const double mean = gain - share * at_cutoff;
    const double variance = sampling.variance([&](size_t i) {
      return ranking.part_treated(i, cutoff) * (benefit[i] - at_cutoff) - mean;
    });
    curve.gain[job] = {gain, std::sqrt(variance)};
  });
  const auto lift = [&](size_t i) { return benefit[i] * (0.5 - ranking.share_before(i)); };
  curve.area = {
      sampling.mean(lift),
      sampling.estimate([&](size_t i) { return lift(i) + ranking.gain_before(i); }).std_error};
  return curve;
}

}  // namespace ptcate
