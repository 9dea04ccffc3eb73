// The model that a fit keeps: trained on all rows, from the folds' cross-fitted estimates.
#pragma once

#include "core/fit/effect_spread.h"

namespace ptcate {

struct FinalFit {
  Path path;
  EffectSpread spread;
};

// Runs the two side by side. With one fold, that fold's path is the final one.
FinalFit final_fit(const std::vector<FoldFit>& folds, const std::function<Path()>& path,
                   const std::function<EffectSpread()>& spread);

// Reports two units of work.
FinalFit fit_final(const Study& study, const Settings& settings, const std::vector<FoldFit>& folds);

}  // namespace ptcate
