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

FinalFit Instrumented::train_final(const Study& study, const Settings& settings,
                                   const std::vector<FoldFit>& folds) const {
  const Units units = final_units(study, settings);
  const Rows doubted = doubted_places(study, units, settings);
  const ComplierEffects effects = cross_fitted_effects(study, settings, folds, units, doubted);
  const auto path = [&] {
    std::optional<Path> scarce =
        scarce_offer_path(study, settings, effects, settings.seed.stream("final"));
    if (!scarce) return final_path(study, settings, folds, effects.target);
    report_work();
    return std::move(*scarce);
  };
  return final_fit(folds, path, [&] {
    return spread_of(study, folds, settings, units.subset(doubted),
                     {pick_each(effects.target.values, doubted), {effects.variance}});
  });
}

}  // namespace ptcate
