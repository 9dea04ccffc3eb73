// The effect of the treatment on compliers like each row.
//
// The outcome less the uptake times a constant effect t has the residual
//
//     (offer - its chance) * compliance * (effect - t) + noise,
//
// which is Robinson's regression with a smaller exposure. Nothing is divided by the compliance, so
// rows without compliers say nothing, and take their effect from the others. An error in it spoils
// only the effect's distance from t.
#pragma once

#include "core/nuisance/target.h"

namespace ptcate {

struct ComplierEffects {
  Target target;       // in which a row counts for its share of compliers
  Doubles compliance;  // that share, which is above 0
  Doubles variance;    // at the doubted places
};

// `offer` and `uptake` are the first stage's predictions for the `units`.
ComplierEffects complier_effects(const Study& study, const Units& units, const Estimates& offer,
                                 const Outputs& uptake, const Rows& doubted, Seed seed);

}  // namespace ptcate
