// Both stages under an instrument. The rule is fitted to the effect on compliers, so comparing it
// with the cost tells whether an offer pays.
#include "core/identify/instrument/complier_effects.h"
#include "core/identify/instrument/instrument.h"
#include "core/identify/instrument/uptake.h"

namespace ptcate {
namespace {

// Each row's predictions come from its own fold's models, which did not see it.
ComplierEffects cross_fitted_effects(const Study& study, const Settings& settings,
                                     const std::vector<FoldFit>& folds, const Units& units,
                                     const Rows& doubted) {
  Outputs uptake(2, Doubles(units.size()));
  const std::vector<Rows> places = places_by_fold(study, units.rows, folds.size());
  for (size_t fold = 0; fold < folds.size(); ++fold) {
    const Outputs own = predict_uptake(folds[fold].nuisances.uptake, study.covariates,
                                       pick(units.rows, places[fold]));
    for (size_t arm = 0; arm < own.size(); ++arm) {
      for (size_t i = 0; i < own[arm].size(); ++i) uptake[arm][places[fold][i]] = own[arm][i];
    }
  }
  return complier_effects(study, units, out_of_fold_estimates(study, folds, units.rows), uptake,
                          doubted);
}

}  // namespace

FoldFit Instrumented::train_fold(const Study& study, const Settings& settings, size_t fold) const {
  FoldStart start(study, settings, fold);
  start.nuisances.uptake = fit_uptake(study, start.units, start.split, start.seed.stream("uptake"));
  const Estimates estimates = start.estimates(study, settings, fold);
  report_work();
  const Outputs uptake = predict_uptake(start.nuisances.uptake, study.covariates, start.units.rows);
  const Target target = complier_effects(study, start.units, estimates, uptake, {}).target;
  return {std::move(start.nuisances), fold_path(study, settings, target, start.seed)};
}

Path Instrumented::train_final(const Study& study, const Settings& settings,
                               const std::vector<FoldFit>& folds) const {
  if (folds.size() == 1) return folds[0].path;
  const Units units = final_units(study, settings);
  return final_path(study, settings, folds,
                    cross_fitted_effects(study, settings, folds, units, {}).target);
}

EffectSpread Instrumented::train_spread(const Study& study, const Settings& settings,
                                        const std::vector<FoldFit>& folds, const Path& path) const {
  return fit_effect_spread(study, folds, path, settings);
}

}  // namespace ptcate
