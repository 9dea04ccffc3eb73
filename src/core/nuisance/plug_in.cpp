#include "core/nuisance/plug_in.h"

#include "core/learn/expansion.h"
#include "core/learn/stacking.h"

namespace ptcate {
namespace {

constexpr double kMostTotalWeight = 1.1;
constexpr double kCorrectionStrictness = 1.5;

Doubles centred(Doubles values, const Floats& weight) {
  const double mean = weighted_mean(values, weight);
  for (double& value : values) value -= mean;
  return values;
}

// z^2 / (1 + z^2), for the z-score with which `prediction` follows `target`: near 0 for noise, and
// near 1 for any clear signal.
double credibility(Doubles prediction, const Doubles& target, const Units& units) {
  const double size = std::abs(*std::max_element(target.begin(), target.end())) + 1e-150;
  for (size_t i = 0; i < target.size(); ++i)
    prediction[i] *= units.weight[i] * target[i] / square(size);
  const double score = std::accumulate(prediction.begin(), prediction.end(), 0.0);
  return score > 0
             ? square(score) / (square(score) + sum_of_squared_totals(prediction, units.cluster))
             : 0;
}

}  // namespace

Doubles corrected_plug_in(const Table& covariates, const Units& units, const Doubles& residual,
                          const std::vector<Doubles>& candidates, const Rows& honest,
                          const std::vector<Doubles>& final_effects, Seed seed) {
  const Units judges = units.subset(honest);
  std::vector<Doubles> variation;
  variation.reserve(candidates.size());
  for (const Doubles& candidate : candidates)
    variation.push_back(centred(pick(candidate, honest), judges.weight));
  const Doubles observed = centred(pick(residual, honest), judges.weight);
  Doubles weights = stack_freely(variation, observed, judges);
  // A sum above 1 undoes the shrinkage of models from fewer rows, which the final ones have less
  // of.
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  double factor = total > kMostTotalWeight ? kMostTotalWeight / total : 1;
  // A fold's few validation rows would deny signals that the final model, with all rows, accepts.
  if (honest.size() == units.size())
    factor *= credibility(combine(variation, weights), observed, judges);
  for (double& weight : weights) weight *= factor;
  Doubles effect = centred(combine(final_effects, weights), units.weight);
  const Doubles rest = difference(residual, effect);
  const Model correction = fit_expansion(
      {covariates, units, rest}, profile_of(covariates, units.rows), {kCorrectionStrictness}, seed);
  const Doubles change = predict(correction, covariates, units.rows)[0];
  for (size_t i = 0; i < rest.size(); ++i) effect[i] += change[i];
  return effect;
}

}  // namespace ptcate
