// How many rows have no counterparts in some arm, and whether that is too many.
#pragma once

#include "core/evaluate/scores.h"

namespace ptcate {

struct Overlap {
  double share = 0;  // of the weight, without support
  size_t count = 0;
  Rows arms;  // that many of those rows lack
  bool is_poor = false;
  bool is_unfollowed = false;  // many of them lack outcomes instead

  // A rule is then mostly a guess, and the few rows that are left were singled out by the very
  // selection that confounds them.
  bool lacks_most() const { return is_poor && share > 2.0 / 3; }
};

// Below this share, an error of a whole standard deviation on the rows without support would move
// an average effect by less than its standard error.
inline double tolerated_share(size_t rows) {
  return std::clamp(1.5 / std::sqrt(static_cast<double>(rows)), 0.01, 0.05);
}

Overlap overlap_of(const Scores& scores);

}  // namespace ptcate
