// Both stages under an instrument. The rule is fitted to the effect on compliers, so comparing it
// with the cost tells whether an offer pays.
#include "core/identify/instrument/complier_effects.h"
#include "core/identify/instrument/instrument.h"
#include "core/identify/instrument/scarce_offers.h"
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
                          doubted, settings.seed.stream("rivals"));
}

}  // namespace

FoldFit Instrumented::train_fold(const Study& study, const Settings& settings, size_t fold) const {
  FoldStart start(study, settings, fold);
  start.nuisances.uptake = fit_uptake(study, start.units, start.split, start.seed.stream("uptake"));
  const Estimates estimates = start.estimates(study, settings, fold);
  report_work();
  const Outputs uptake = predict_uptake(start.nuisances.uptake, study.covariates, start.units.rows);
  const ComplierEffects effects =
      complier_effects(study, start.units, estimates, uptake, {}, start.seed.stream("rivals"));
  std::optional<Path> path = scarce_offer_path(study, settings, effects, start.seed);
  if (!path) path = fold_path(study, settings, effects.target, start.seed);
  return {std::move(start.nuisances), std::move(*path)};
}

Path Instrumented::train_final(const Study& study, const Settings& settings,
                               const std::vector<FoldFit>& folds) const {
  if (folds.size() == 1) return folds[0].path;
  const ComplierEffects effects =
      cross_fitted_effects(study, settings, folds, final_units(study, settings), {});
  std::optional<Path> path =
      scarce_offer_path(study, settings, effects, settings.seed.stream("final"));
  if (!path) return final_path(study, settings, folds, effects.target);
  report_work();
  return std::move(*path);
}

EffectSpread Instrumented::train_spread(const Study& study, const Settings& settings,
                                        const std::vector<FoldFit>& folds,
                                        const Path& /*path*/) const {
  const Units units = final_units(study, settings);
  return spread_of(study, folds, settings, units, [&](const Rows& doubted) -> AveragedEffects {
    ComplierEffects effects = cross_fitted_effects(study, settings, folds, units, doubted);
    return {std::move(effects.target.values), {std::move(effects.variance)}};
  });
}

}  // namespace ptcate
