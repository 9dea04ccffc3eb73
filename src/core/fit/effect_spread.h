// How far the fitted effect at a row's covariates may lie from the true one.
//
// The variance is that of the posterior behind the default pseudo-outcome. That takes the first
// stage and g's own fit as given, so the variance of g between folds is added.
#pragma once

#include "core/fit/fit.h"
#include "core/nuisance/averaged_effects.h"

namespace ptcate {

struct EffectSpread {
  std::vector<Model> folds;  // g at gamma = 0
  Model rest;                // times `unit`, the posterior's deviation, from the modifiers
  double unit = 0;
  // Where g is not the flexible default, intervals are centred on this model and not on g.
  std::optional<Model> centre;

  // By treatment. A fold's own g strays further than the final one.
  Outputs deviations(const Table& modifiers, const Rows& rows, bool is_out_of_fold) const;
};

// The places among the `units` at which the posterior's variance is wanted.
Rows doubted_places(const Study& study, const Units& units, const Settings& settings);

// From any `posterior` of the effects on those.
EffectSpread spread_of(const Study& study, const std::vector<FoldFit>& folds,
                       const Settings& settings, const Units& doubted,
                       const AveragedEffects& posterior);

}  // namespace ptcate
