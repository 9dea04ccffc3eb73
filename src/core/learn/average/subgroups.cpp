#include "core/learn/average/subgroups.h"

#include <array>
#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/average/noise.h"

namespace ptcate {
namespace {

constexpr size_t kMostPairedAxes = 8;
constexpr uint8_t kMostCuts = 15;
constexpr size_t kMostBoxes = 24;
constexpr size_t kMostExtended = 8;
constexpr double kLeastShare = 0.02;
// The prior chances of a subgroup's form.
constexpr double kStepChance = 0.3;
constexpr double kBandChance = 0.1;
constexpr double kPairChance = 0.4;
constexpr double kTripleChance = 0.2;
// The prior variance of its difference, in sampling variances of one that holds a quarter.
constexpr double kSlab = 25;

// Over some rows: the weights, the weighted residuals, and the squares of those.
struct Sums {
  double weight = 0, score = 0, squares = 0;

  Sums operator+(const Sums& other) const {
    return {weight + other.weight, score + other.score, squares + other.squares};
  }
  Sums operator-(const Sums& other) const {
    return {weight - other.weight, score - other.score, squares - other.squares};
  }
};

// By bin, and once accumulated, over that bin and those above it.
using Histogram = std::array<Sums, kMostCuts + 2>;
using Bins = std::vector<uint8_t>;

void accumulate_downwards(Histogram& sums) {
  for (size_t bin = kMostCuts + 1; bin-- > 0;) sums[bin] = sums[bin] + sums[bin + 1];
}

// Nested conditions on one covariate. A row's bin is how many of them it meets.
struct Axis {
  std::vector<Factor> cuts;
  Bins bins;
  double best = -HUGE_VAL;  // the largest log odds of one cut

  Axis(const Term& plain, const ColumnBins& covariate) {
    if (plain[0].shape != Shape::kClipped) {
      cuts = plain;
      return;
    }
    const size_t parts = std::min<size_t>(covariate.bins(), kMostCuts + 1);
    for (size_t k = 1; k < parts; ++k)
      cuts.push_back({plain[0].column, Shape::kAbove, covariate.cut(k * covariate.bins() / parts)});
  }

  Bins bins_of(const Table& table, const Rows& rows) const {
    Bins out(rows.size());
    Block block(table);
    Floats met(Block::kRows);
    Floats total;
    for_blocks(rows.size(), Block::kRows, [&](size_t start, size_t count) {
      block.move_to(&rows[start], count);
      set_zeros(total, block.length());
      for (const Factor& cut : cuts) {
        block.evaluate({cut}, met.data());
        kernels().add_scaled(met.data(), 1, total.size(), total.data());
      }
      for (size_t i = 0; i < count; ++i) out[start + i] = static_cast<uint8_t>(total[i]);
    });
    return out;
  }
};

struct Range {
  size_t axis = 0;
  size_t low = 0, high = kMostCuts + 1;  // bins from `low` up to `high`

  bool holds(uint8_t bin) const { return bin >= low && bin < high; }
};

Range below(size_t axis, size_t bin) { return {axis, 0, bin}; }
Range from(size_t axis, size_t bin) { return {axis, bin}; }

struct Box {
  std::array<Range, 3> ranges;
  double log_prior;
  double log_odds = 0, log_discount = 0;
};

class BoxSearch {
 public:
  BoxSearch(const Sample& sample, std::vector<Axis> axes)
      : axes_(std::move(axes)), count_(static_cast<double>(axes_.size())), rows_(sample.size()) {
    Doubles scores(sample.y.begin(), sample.y.end());
    for (size_t i = 0; i < rows_.size(); ++i) {
      scores[i] *= sample.weight[i];
      rows_[i] = {sample.weight[i], scores[i], square(scores[i])};
      all_ = all_ + rows_[i];
    }
    noise_ = independent_variance(scores, sample.weight);
    clustering_ = std::max(1.0, sum_of_squared_totals(scores, sample.cluster) / noise_);
    slab_ = kSlab * clustering_ * noise_ / (square(all_.weight) * 3 / 16);
  }

  void search() {
    for (size_t axis = 0; axis < axes_.size(); ++axis) add_single(axis);
    Rows paired = first_rows(axes_.size());
    std::stable_sort(paired.begin(), paired.end(),
                     [this](uint32_t a, uint32_t b) { return axes_[a].best > axes_[b].best; });
    paired.resize(std::min(paired.size(), kMostPairedAxes));
    for (size_t a = 0; a < paired.size(); ++a) {
      for (size_t b = 0; b < a; ++b) add_pair(paired[a], paired[b]);
    }
    sort_boxes();
    std::vector<Box> pairs;
    std::copy_if(boxes_.begin(), boxes_.end(), std::back_inserter(pairs), [](const Box& box) {
      return box.ranges[1].high - box.ranges[1].low <= kMostCuts;
    });
    pairs.resize(std::min(pairs.size(), kMostExtended));
    for (const Box& pair : pairs) add_third(pair, paired);
    sort_boxes();
  }

  std::vector<Subgroup> likeliest() const {
    std::vector<Subgroup> subgroups;
    for (size_t b = 0; b < std::min(boxes_.size(), kMostBoxes); ++b) {
      Subgroup& subgroup = subgroups.emplace_back(
          Subgroup{{}, std::exp(std::max(boxes_[b].log_prior - boxes_[b].log_discount, -200.0))});
      for (const Range& range : boxes_[b].ranges) {
        const std::vector<Factor>& own = axes_[range.axis].cuts;
        if (range.low > 0) subgroup.conditions.push_back({own[range.low - 1], true});
        if (range.high <= own.size()) subgroup.conditions.push_back({own[range.high - 1], false});
      }
    }
    return subgroups;
  }

 private:
  size_t cuts(size_t axis) const { return axes_[axis].cuts.size(); }

  void sort_boxes() {
    std::stable_sort(boxes_.begin(), boxes_.end(),
                     [](const Box& a, const Box& b) { return a.log_odds > b.log_odds; });
  }

  Histogram histogram(size_t axis, const Rows& places) const {
    Histogram sums{};
    const Bins& bins = axes_[axis].bins;
    for (const uint32_t i : places) sums[bins[i]] = sums[bins[i]] + rows_[i];
    accumulate_downwards(sums);
    return sums;
  }

  void add_single(size_t axis) {
    check_interrupt();
    const Histogram above = histogram(axis, first_rows(rows_.size()));
    const auto places = static_cast<double>(cuts(axis));
    const double step = std::log(kStepChance / count_ / places);
    const double band = std::log(2 * kBandChance / count_ / square(places));
    for (size_t a = 1; a <= cuts(axis); ++a) {
      axes_[axis].best = std::max(axes_[axis].best, offer(above[a], {{from(axis, a)}, step}));
      for (size_t b = a + 1; b <= cuts(axis); ++b)
        offer(above[a] - above[b], {{Range{axis, a, b}}, band});
    }
  }

  void add_pair(size_t one, size_t other) {
    check_interrupt();
    std::array<Histogram, kMostCuts + 2> above{};
    for (size_t i = 0; i < rows_.size(); ++i) {
      Sums& cell = above[axes_[one].bins[i]][axes_[other].bins[i]];
      cell = cell + rows_[i];
    }
    for (size_t a = cuts(one) + 1; a-- > 0;) {
      accumulate_downwards(above[a]);
      for (size_t b = 0; b <= cuts(other); ++b) above[a][b] = above[a][b] + above[a + 1][b];
    }
    const double prior = std::log(kPairChance / (2 * count_ * (count_ - 1)) /
                                  static_cast<double>(cuts(one) * cuts(other)));
    for (size_t a = 1; a <= cuts(one); ++a) {
      for (size_t b = 1; b <= cuts(other); ++b) {
        const Sums both = above[a][b];
        offer(both, {{from(one, a), from(other, b)}, prior});
        offer(above[a][0] - both, {{from(one, a), below(other, b)}, prior});
        offer(above[0][b] - both, {{below(one, a), from(other, b)}, prior});
        offer(all_ - above[a][0] - above[0][b] + both, {{below(one, a), below(other, b)}, prior});
      }
    }
  }

  void add_third(const Box& pair, const Rows& axes) {
    const Range& first = pair.ranges[0];
    const Range& second = pair.ranges[1];
    Rows inside;
    for (size_t i = 0; i < rows_.size(); ++i) {
      if (first.holds(axes_[first.axis].bins[i]) && second.holds(axes_[second.axis].bins[i]))
        inside.push_back(i);
    }
    for (const uint32_t axis : axes) {
      if (axis == first.axis || axis == second.axis) continue;
      const Histogram above = histogram(axis, inside);
      // Each triple extends three pairs.
      const double prior =
          pair.log_prior + std::log(3 * kTripleChance / kPairChance / (count_ - 2) /
                                    static_cast<double>(2 * cuts(axis)));
      for (size_t a = 1; a <= cuts(axis); ++a) {
        offer(above[a], {{first, second, from(axis, a)}, prior});
        offer(above[0] - above[a], {{first, second, below(axis, a)}, prior});
      }
    }
  }

  // Returns the box's log odds, and keeps it unless they are negligible.
  double offer(const Sums& inside, Box box) {
    const double share = inside.weight / all_.weight;
    if (!(share > kLeastShare && share < 1 - kLeastShare)) return -HUGE_VAL;
    const double balance = share * (1 - share);
    const double information = balance * all_.weight;
    // Neither an outlier nor a quiet corner can buy a subgroup.
    const double own = (1 - 2 * share) * inside.squares + square(share) * all_.squares;
    const double variance = clustering_ * std::max(own, balance * noise_) + 1e-30;
    const double chi = square(inside.score) / variance;
    if (chi < 4) return box.log_prior + chi / 2 - 2;
    const double kept = slab_ / (slab_ + variance / square(information));
    box.log_odds = box.log_prior + (kept * chi + std::log1p(-kept)) / 2;
    box.log_discount = kept * chi * (std::max(own / (balance * noise_), 1.0) - 1) / 2;
    if (box.log_odds > highest_ - 7) boxes_.push_back(box);
    highest_ = std::max(highest_, box.log_odds);
    return box.log_odds;
  }

  std::vector<Axis> axes_;
  double count_;
  std::vector<Sums> rows_;
  Sums all_;
  double noise_ = 0, clustering_ = 1, slab_ = 0;
  double highest_ = -5;
  std::vector<Box> boxes_;
};

}  // namespace

std::vector<Subgroup> likely_subgroups(const Sample& sample, const Binning& binning,
                                       const Terms& lines) {
  std::vector<Axis> axes;
  for (const Term& term : lines) {
    Axis axis(term, binning[term[0].column]);
    axis.bins = axis.bins_of(*sample.table, sample.rows);
    if (!axis.cuts.empty()) axes.push_back(std::move(axis));
  }
  BoxSearch search(sample, std::move(axes));
  search.search();
  return search.likeliest();
}

}  // namespace ptcate
