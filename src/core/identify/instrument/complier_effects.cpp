#include "core/identify/instrument/complier_effects.h"

#include "core/identify/instrument/rivals.h"
#include "core/identify/instrument/uptake.h"
#include "core/learn/stack/stacking.h"
#include "core/nuisance/arm_residuals.h"

namespace ptcate {
namespace {

// A model's compliance is stretched by at most this, and never turned round.
constexpr double kMostStretch = 1.5;

// The offer, the uptake and the outcome, each less its mean given the covariates.
struct Surprises {
  Doubles offer, taken, outcome;

  Surprises(const Study& study, const Units& units, const Estimates& estimates,
            const Outputs& uptake) {
    const Study taking = uptake_study(study);
    const Estimates expected{uptake, estimates.propensity, {}};
    for (size_t i = 0; i < units.size(); ++i) {
      const Comparison row = estimates.comparison(study, units.rows[i], i, 1, 0);
      offer.push_back(row.treatment_residual());
      outcome.push_back(row.outcome_residual());
      taken.push_back(expected.comparison(taking, units.rows[i], i, 1, 0).outcome_residual());
    }
  }
};

Doubles product(Doubles left, const Doubles& right) {
  for (size_t i = 0; i < left.size(); ++i) left[i] *= right[i];
  return left;
}

// Of the regression through the origin; 0 without a regressor.
double slope_of(const Doubles& values, const Doubles& regressor, const Floats& weight) {
  const double information = weighted_mean(product(regressor, regressor), weight);
  return information > 1e-24 ? weighted_mean(product(values, regressor), weight) / information : 0;
}

// The model's compliance with the level and spread that the rows bear out. The level is at least
// its own standard error, so that a useless instrument gives finite effects.
Doubles calibrated(Doubles compliance, const Surprises& rows, const Floats& weight) {
  const double centre = slope_of(product(compliance, rows.offer), rows.offer, weight);
  for (double& share : compliance) share -= centre;
  const double stretch =
      std::clamp(slope_of(rows.taken, product(compliance, rows.offer), weight), 0.0, kMostStretch);
  const Doubles moves = product(rows.taken, rows.offer);
  const double error =
      std::sqrt(weighted_mean(product(moves, moves), weight) / static_cast<double>(moves.size())) /
      weighted_mean(product(rows.offer, rows.offer), weight);
  const double level = std::max(slope_of(rows.taken, rows.offer, weight), error);
  for (double& share : compliance) share = std::max(level + stretch * share, kLeastCompliance);
  return compliance;
}

}  // namespace

ComplierEffects complier_effects(const Study& study, const Units& units, const Estimates& offer,
                                 const Outputs& uptake, const Rows& doubted, Seed seed) {
  const Surprises surprises(study, units, offer, uptake);
  Doubles compliance = calibrated(compliance_of(uptake), surprises, units.weight);
  const Doubles exposure = product(surprises.offer, compliance);
  const double constant = slope_of(surprises.outcome, exposure, units.weight);

  // The outcome as it would be if nobody took a treatment that had the constant effect.
  const PerRow<double> taken = uptake_study(study).y;
  Doubles untreated(study.size());
  for (const uint32_t row : units.rows) untreated[row] = study.y[row] - constant * taken[row];
  Study rest = study;
  rest.y = {untreated.data(), untreated.size()};
  Estimates expected{offer.mu, offer.propensity, {}};
  for (size_t arm = 0; arm < study.arms; ++arm)
    kernels().add_scaled_double(uptake[arm].data(), -constant, units.size(),
                                expected.mu[arm].data());

  const Doubles prognosis = combine(offer.mu, units.arm_shares());
  Residuals residuals = ArmResiduals(rest, units, expected, prognosis).treated();
  residuals.exposure = exposure;
  const Population population{study.covariates, units.rows, {prognosis}, {}, doubted};
  EffectPosterior posterior = effect_posterior(population, units, residuals);
  mix_with_rivals(population, units, exposure, seed, posterior);
  for (double& effect : posterior.mean) effect += constant;

  Target target{units, {std::move(posterior.mean)}, posterior.unit, true};
  target.units.forget_arms();
  for (size_t i = 0; i < units.size(); ++i)
    target.units.weight[i] *= static_cast<float>(compliance[i]);
  target.units.normalise_weights();
  return {std::move(target), std::move(compliance), std::move(posterior.variance)};
}

}  // namespace ptcate
