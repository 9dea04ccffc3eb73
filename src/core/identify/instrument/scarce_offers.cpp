#include "core/identify/instrument/scarce_offers.h"

#include "core/rule/rules.h"

namespace ptcate {
namespace {

// In standard errors of the average effect. Noise in the compliance gains less, and so bends
// nothing.
constexpr double kLeastGain = 0.1;
// For a limit whose bound says little of how many offers it leaves.
constexpr double kLeastAfforded = 0.2;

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

// About what share of the offers that pay the limits leave.
double afforded_share(const Stakes& stakes, const Units& units, const Doubles& benefit) {
  double share = 1;
  Doubles taken(units.size());
  for (const Limit& limit : stakes.limits) {
    for (size_t i = 0; i < units.size(); ++i)
      taken[i] = benefit[i] > 0 ? limit.load[0][units.rows[i]] : 0;
    const double load = weighted_mean(taken, units.weight);
    if (load > limit.bound) share = std::min(share, load > 0 ? limit.bound / load : 0);
  }
  return std::max(share, kLeastAfforded);
}

// The mean `worth` of offering to the first `share` of the rows that gain, in the order of `merit`.
double worth_of_best(const Doubles& worth, const Doubles& merit, double share, const Units& units) {
  const auto gaining =
      std::count_if(worth.begin(), worth.end(), [](double own) { return own > 0; });
  const double passed =
      1 - share * static_cast<double>(gaining) / static_cast<double>(worth.size());
  Doubles earned = rank_positions(merit);
  for (size_t i = 0; i < earned.size(); ++i) earned[i] = earned[i] > passed ? worth[i] : 0;
  return weighted_mean(earned, units.weight);
}

}  // namespace

std::optional<Path> scarce_offer_path(const Study& study, const Settings& settings,
                                      const ComplierEffects& effects, Seed seed) {
  if (study.stakes.limits.empty() || settings.second.gammas.size() == 1) return {};
  const Target worth = worth_of_offers(study, effects);
  const Units& units = worth.units;
  const Doubles per_offer = study.stakes.benefits(worth.values, units.rows)[0];
  const Doubles per_complier = study.stakes.benefits(effects.target.values, units.rows)[0];
  const double share = afforded_share(study.stakes, units, per_offer);
  const double gain = worth_of_best(per_offer, per_offer, share, units) -
                      worth_of_best(per_offer, per_complier, share, units);
  if (!(gain > kLeastGain * worth.resolution)) return {};

  Path path = fold_path(study, settings, worth, seed);
  RuleSettings plain = settings.second;
  plain.gammas = {0};
  path.points[0] = fit_path({study, effects.target, plain, seed.stream("rule")}).points[0];
  path.selected = settings.fixed_gamma.value_or(std::max<size_t>(path.selected, 1));
  return path;
}

}  // namespace ptcate
