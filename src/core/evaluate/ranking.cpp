#include "core/evaluate/ranking.h"

namespace ptcate {
namespace {

// The blocks of tied rows in order of priority, as corners of the piecewise linear curve.
class Ranking {
 public:
  Ranking(const PerRow<double>& priority, const PerRow<double>& benefit, const Sampling& sampling)
      : block_(sampling.rows) {
    Rows order = first_rows(sampling.rows);
    std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
      return priority[a] != priority[b] ? priority[a] > priority[b] : benefit[a] > benefit[b];
    });
    for (size_t place = 0; place < order.size(); ++place) {
      const uint32_t row = order[place];
      if (place == 0 || priority[row] != priority[order[place - 1]]) {
        share_.push_back(share_.back());
        gain_.push_back(gain_.back());
      }
      block_[row] = share_.size() - 2;
      share_.back() += sampling.weight[row];
      gain_.back() += sampling.weight[row] * benefit[row];
    }
    const double total = share_.back();
    for (size_t corner = 0; corner < share_.size(); ++corner) {
      share_[corner] /= total;
      gain_[corner] /= total;
    }
  }

  double gain_at(double share) const {
    const size_t end =
        std::lower_bound(share_.begin() + 1, share_.end() - 1, share) - share_.begin();
    return gain_[end - 1] + part_of(end - 1, share) * (gain_[end] - gain_[end - 1]);
  }
  double part_treated(size_t row, double share) const { return part_of(block_[row], share); }
  double share_before(size_t row) const {
    return (share_[block_[row]] + share_[block_[row] + 1]) / 2;
  }
  double gain_before(size_t row) const { return (gain_[block_[row]] + gain_[block_[row] + 1]) / 2; }

 private:
  double part_of(size_t block, double share) const {
    if (share >= share_[block + 1]) return 1;
    return share <= share_[block] ? 0
                                  : (share - share_[block]) / (share_[block + 1] - share_[block]);
  }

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
    const Estimate spread = sampling.estimate(
        [&](size_t i) { return ranking.part_treated(i, share) * (benefit[i] - at_cutoff); });
    curve.gain[job] = {ranking.gain_at(share), spread.std_error};
  });
  const auto lift = [&](size_t i) { return benefit[i] * (0.5 - ranking.share_before(i)); };
  curve.area = {
      sampling.mean(lift),
      sampling.estimate([&](size_t i) { return lift(i) + ranking.gain_before(i); }).std_error};
  return curve;
}

}  // namespace ptcate
