// Under a limit on offers, an offer is worth its effect net of cost times the chance that it is
// taken up. Ranking by the effect alone would spend offers on people who never comply.
#pragma once

#include "core/fit/fit.h"
#include "core/identify/instrument/complier_effects.h"

namespace ptcate {

// Whether the rules at a gamma above 0 should rank by that worth.
bool are_offers_scarce(const Study& study, const Settings& settings);

// The path with the effects themselves at gamma = 0, and the worth at the others. Reports one unit
// of work.
Path scarce_offer_path(const Study& study, const Settings& settings, const ComplierEffects& effects,
                       Seed seed);

}  // namespace ptcate
