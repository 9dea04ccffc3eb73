// Groups of rows, and whether they are large enough for an estimate.
#pragma once

#include "core/evaluate/scores.h"

namespace ptcate {

// The one route to a group's mean: the whole table, with no weight on the other rows.
class Group {
 public:
  template <typename IsIn>
  Group(const Sampling& whole, const IsIn& is_in) : weight_(whole.rows), sampling_(whole) {
    for (size_t i = 0; i < whole.rows; ++i) {
      if (!is_in(i)) continue;
      weight_[i] = whole.weight[i];
      ++rows_;
    }
    sampling_.weight = {weight_.data(), weight_.size()};
  }
  Group(const Group&) = delete;
  Group& operator=(const Group&) = delete;

  const Sampling& sampling() const { return sampling_; }
  size_t rows() const { return rows_; }

 private:
  Doubles weight_;
  Sampling sampling_;
  size_t rows_ = 0;
};

struct Grouping {
  PerRow<int32_t> group;  // numbered from 0
  size_t count = 0;

  Group rows_of(size_t which, const Sampling& whole) const {
    return {whole, [&](size_t i) { return static_cast<size_t>(group[i]) == which; }};
  }
};

// What a group needs in each of the two arms that are compared.
constexpr size_t kLeastGroupRows = 5, kLeastGroupClusters = 2;

struct GroupSize {
  bool is_thin;   // an arm has too few rows or clusters, or no outcome that was seen
  bool is_empty;  // an arm has no outcome other than 0
};

std::vector<GroupSize> group_sizes(const Contrast& contrast, const Grouping& grouping);

}  // namespace ptcate
