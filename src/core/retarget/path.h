// The second stage over the whole gamma path, and the choice of gamma.
#pragma once

#include <vector>

#include "core/retarget/steps.h"

namespace ptcate {

struct PathPoint {
  Model effect;
  Model alpha;  // without its floor
  double floor = 0;
  std::vector<Checkpoint> history;
};

struct Path {
  std::vector<PathPoint> points;  // one per gamma
  double scale = 0;
  double penalty = 0;
  size_t selected = 0;  // by select_gamma() on the validation rows

  std::vector<const Model*> effect_models() const;
};

Path fit_path(const Study& study, const Target& target, const RetargetSettings& settings,
              Seed seed);

// `margins` holds g - c for each gamma, and `benefit` T - c, on rows that g was not trained on.
// A gamma qualifies if its gain in value over gamma = 0 is two standard errors and a thousandth of
// `scale`. Returns the smallest that has nine tenths of the best such gain, or 0 if none qualifies.
size_t select_gamma(const std::vector<Doubles>& margins, const Doubles& benefit, const Units& units,
                    double scale);

}  // namespace ptcate
