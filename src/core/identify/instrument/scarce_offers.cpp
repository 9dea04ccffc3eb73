#include "core/identify/instrument/scarce_offers.h"

#include "core/rule/rules.h"

namespace ptcate {
namespace {

// select_gamma() asks for a gain of a thousandth of its scale. This makes that a tenth of the
// average effect's standard error, so that noise in the compliance does not bend the effects.
constexpr double kResolutions = 100;

// Stretches each effect's distance from the cost by the row's compliance over the mean one.
Target worth_of_offers(const Study& study, const ComplierEffects& effects) {
  Target worth = effects.target;
  worth.units = study.units(worth.units.rows);
  worth.units.forget_arms();
  const double usual = weighted_mean(effects.compliance, worth.units.weight);
  for (size_t i = 0; i < worth.units.size(); ++i) {
    const double cost = study.stakes.direction * study.stakes.cost[0][worth.units.rows[i]];
    double& value = worth.values[0][i];
    value = cost + (value - cost) * effects.compliance[i] / usual;
  }
  return worth;
}

}  // namespace

bool are_offers_scarce(const Study& study, const Settings& settings) {
  // An offer's effect on another outcome grows with the compliance as its benefit does.
  const auto counts_offers = [](const Gauge& gauge) { return gauge.kind != Gauge::Kind::kEffects; };
  const std::vector<Gauge>& gauges = study.stakes.gauges;
  return std::any_of(gauges.begin(), gauges.end(), counts_offers) &&
         settings.second.gammas.size() > 1;
}

Path scarce_offer_path(const Study& study, const Settings& settings, const ComplierEffects& effects,
                       Seed seed) {
  const Target worth = worth_of_offers(study, effects);
  Path path = fold_path(study, settings, worth, seed);
  RuleSettings plain = settings.second;
  plain.gammas = {0};
  path.points[0] = fit_path({study, effects.target, plain, seed.stream("rule")}).points[0];
  if (settings.fixed_gamma) return path;

  const Rows& rows = worth.units.rows;
  const std::vector<Outputs> values = path.effects(study.modifiers, rows);
  std::vector<Choices> choices;
  choices.reserve(values.size());
  for (size_t gamma = 0; gamma < values.size(); ++gamma)
    choices.push_back(path.points[gamma].choices(values[gamma], study, rows));
  const PathPoint& ranked = path.points[1];
  path.selected =
      select_gamma(choices, ranked.offers(worth.values, study, rows).net(ranked.tolls.multipliers),
                   worth.units, kResolutions * worth.resolution);
  return path;
}

}  // namespace ptcate
