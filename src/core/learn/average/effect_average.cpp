#include "core/learn/average/effect_average.h"

#include <cmath>

#include "core/learn/average/noise.h"

namespace ptcate {
namespace {

// Most effects shift the outcome, which leaves nothing to vary in the tail.
constexpr double kTailOdds = 0.1;

// The rows that tell something of the effect.
struct Informants {
  Rows places;
  Units units;
  Doubles exposure, leverage, log_sizes;

  Informants(const Units& all, const Residuals& residuals) {
    for (size_t i = 0; i < all.size(); ++i) {
      if (std::abs(residuals.exposure[i]) > 1e-9) places.push_back(i);
    }
    units = all.subset(places);
    units.forget_arms();
    exposure = pick(residuals.exposure, places);
    log_sizes = pick(residuals.log_sizes, places);
    for (size_t at = 0; at < places.size(); ++at)
      leverage.push_back(units.weight[at] * square(exposure[at]));
  }
};

// `outcome` and `noise` are the informants'. `plain` is the variance that least squares would have.
EffectPosterior average_part(const Population& population, const Informants& from, Doubles outcome,
                             Doubles noise, double plain) {
  const Doubles precision = precisions(from.log_sizes, noise, from.leverage);
  const double efficiency = plain / (variance_of_mean(noise, precision, from.leverage) + 1e-300);
  Units units = from.units;
  for (size_t at = 0; at < outcome.size(); ++at) {
    outcome[at] /= from.exposure[at];
    noise[at] /= from.exposure[at];
    units.weight[at] = static_cast<float>(from.leverage[at] * precision[at]);
  }
  units.normalise_weights();
  Average average = average_regressions(population, from.places, units, outcome, noise);
  const Doubles zeros(average.mean.size());
  EffectPosterior posterior{
      average.mean, std::move(average.variance), average.mean, zeros, zeros, efficiency,
      average.unit};
  // Stein's (1981) identity gives the mean pull of a row on its own estimate.
  const double pull = average.freedom / static_cast<double>(outcome.size());
  for (size_t at = 0; at < outcome.size(); ++at) {
    const size_t i = from.places[at];
    posterior.held_out[i] -= pull * units.weight[at] * noise[at];
    posterior.outcome[i] = outcome[at] * from.exposure[at];
    posterior.precision[i] = precision[at];
  }
  return posterior;
}

}  // namespace

EffectPosterior effect_posterior(Population population, const Units& units,
                                 const Residuals& residuals) {
  const Informants from(units, residuals);
  if (from.places.empty()) {
    const Doubles zeros(units.size());
    return {zeros, Doubles(population.doubted.size()), zeros, zeros, zeros};
  }
  const Doubles outcome = pick(residuals.outcome, from.places);
  const Doubles noise = pick(residuals.noise, from.places);
  const double plain = variance_of_mean(noise, Doubles(noise.size(), 1), from.leverage);
  const Doubles body =
      residuals.may_have_tails ? tamed_residuals(from.log_sizes, noise, from.leverage) : Doubles();
  if (body.empty()) return average_part(population, from, outcome, noise, plain);

  const Doubles tail = difference(noise, body);
  EffectPosterior sum = average_part(population, from, difference(outcome, tail), body, plain);
  population.scores.push_back(sum.mean);
  population.odds_of_variation *= kTailOdds;
  const EffectPosterior rest = average_part(population, from, tail, tail, plain);
  for (size_t i = 0; i < sum.mean.size(); ++i) {
    sum.mean[i] += rest.mean[i];
    sum.held_out[i] += rest.mean[i];
    sum.outcome[i] += residuals.exposure[i] * rest.mean[i];
  }
  for (size_t at = 0; at < sum.variance.size(); ++at) sum.variance[at] += rest.variance[at];
  return sum;
}

}  // namespace ptcate
