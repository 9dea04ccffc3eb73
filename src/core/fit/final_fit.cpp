#include "core/fit/final_fit.h"

#include "core/base/jobs.h"

namespace ptcate {

FinalFit final_fit(const std::vector<FoldFit>& folds, const std::function<Path()>& path,
                   const std::function<EffectSpread()>& spread) {
  FinalFit fit;
  run_jobs(2, [&](size_t job) {
    if (job == 0) fit.path = folds.size() == 1 ? folds[0].path : path();
    if (job == 1) fit.spread = spread();
  });
  return fit;
}

FinalFit fit_final(const Study& study, const Settings& settings,
                   const std::vector<FoldFit>& folds) {
  FinalStart start = final_start(study, settings, folds);
  const Rows doubted = doubted_places(study, start.units, settings);
  AveragedEffects effects =
      averaged_effects(study, start.units, start.estimates, start.candidates, doubted);
  const AveragedEffects posterior{pick_each(effects.mean, doubted), std::move(effects.variance)};
  const Target target = second_stage_target(study, start.units, start.estimates, settings.first,
                                            [&] { return std::move(effects.mean); });
  start = {};
  return final_fit(
      folds, [&] { return final_path(study, settings, folds, target); },
      [&] {
        return spread_of(study, folds, settings, study.units(pick(target.units.rows, doubted)),
                         posterior);
      });
}

}  // namespace ptcate
