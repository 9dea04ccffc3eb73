// The effect of the treatment on compliers like each row, as the second stage's target.
#pragma once

#include "core/nuisance/target.h"

namespace ptcate {

struct ComplierEffects {
  Target target;     // in which a row counts for its share of compliers
  Doubles variance;  // at the doubted places
};

// `offer` and `uptake` are the first stage's predictions for the `units`.
ComplierEffects complier_effects(const Study& study, const Units& units, const Estimates& offer,
                                 const Outputs& uptake, const Rows& doubted);

}  // namespace ptcate
