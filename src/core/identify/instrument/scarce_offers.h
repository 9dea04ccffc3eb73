// Under a limit on offers, an offer is worth its effect net of cost times the chance that it is
// taken up. Ranking by the effect alone would spend offers on people who never comply.
#pragma once

#include "core/fit/fit.h"
#include "core/identify/instrument/complier_effects.h"

namespace ptcate {

// Where a limit binds and ranking by that worth clearly gains, the path with the effects themselves
// at gamma = 0 and the worth at the others. It then reports one unit of work.
std::optional<Path> scarce_offer_path(const Study& study, const Settings& settings,
                                      const ComplierEffects& effects, Seed seed);

}  // namespace ptcate
