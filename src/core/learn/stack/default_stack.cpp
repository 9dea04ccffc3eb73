#include "core/learn/stack/default_stack.h"

#include "core/base/jobs.h"
#include "core/learn/additive/additive.h"
#include "core/learn/index/index_curve.h"
#include "core/learn/logistic/log_odds.h"
#include "core/learn/network/networks.h"
#include "core/learn/stack/stacking.h"
#include "core/learn/stepwise/stepwise.h"
#include "core/model/sums.h"

namespace ptcate {
namespace {

struct Sums {
  Model stepwise, additive;
  std::optional<Model> curve;  // which both include
};

Sums plain_sums(const Sample& sample, const Binning& binning, Seed seed) {
  Sums sums;
  run_jobs(2, [&](size_t job) {
    (job == 0 ? sums.stepwise : sums.additive) =
        job == 0 ? fit_stepwise(sample, binning, {}, seed) : fit_additive(sample, binning);
  });
  return sums;
}

Sums sums_of_numbers(const Sample& sample, const Binning& binning, Seed seed) {
  Sums sums = plain_sums(sample, binning, seed);
  const std::optional<Model> curve =
      fit_index_curve(sample, binning, sums.additive, sums.stepwise, seed);
  if (!curve) return sums;
  sums = plain_sums(sample.less(*curve), binning, seed);
  for (Model* model : {&sums.stepwise, &sums.additive}) add_sum(*model, *curve);
  sums.curve = curve;
  return sums;
}

Sums fit_sums(const Sample& sample, const Binning& binning, Response response, Seed seed) {
  if (response == Response::kProbability) {
    auto [stepwise, additive] = fit_log_odds(sample, binning, seed);
    return {std::move(stepwise), std::move(additive), {}};
  }
  return (response == Response::kNumber ? sums_of_numbers : plain_sums)(sample, binning, seed);
}

// An error in a small chance counts for as much as it does in the likelihood, within reason.
void weight_by_precision(const Outputs& chances, Sample& sample) {
  const Doubles mean =
      combine(chances, Doubles(chances.size(), 1 / static_cast<double>(chances.size())));
  const double floor = 0.2 * sample.event_rate() * (1 - sample.event_rate());
  for (size_t i = 0; i < mean.size(); ++i)
    sample.weight[i] /= static_cast<float>(mean[i] * (1 - mean[i]) + floor);
  sample.normalise_weights();
}

}  // namespace

Ensemble fit_default_stack(const Sample& sample, Response response, const Holdout& split,
                           Seed seed) {
  const Sample training = sample.subset(split.train);
  const Binning binning = bin_covariates(*training.table, training.rows);
  Sums sums = fit_sums(training, binning, response, seed.stream("terms"));
  Model network = fit_sparse_network(sums.curve ? sample.less(*sums.curve) : sample, binning, split,
                                     response != Response::kNumber, seed.stream("network"));
  if (sums.curve) add_sum(network, *sums.curve);
  Ensemble stack;
  stack.members = {std::move(sums.stepwise), std::move(sums.additive), std::move(network)};

  Sample validation = sample.subset(split.validation);
  Outputs candidates;
  for (const Model& member : stack.members)
    candidates.push_back(fitted_values(member, *validation.table, validation));
  if (response == Response::kProbability) weight_by_precision(candidates, validation);
  stack.weights =
      stack_shares(candidates, validation.targets(), validation.weight, near_equal_shares);
  return stack;
}

std::vector<Refit> refit_candidates(const Sample& sample, Response response, Seed seed) {
  Sums sums = fit_sums(sample, bin_covariates(*sample.table, sample.rows), response, seed);
  // The stepwise model varies most from sample to sample, so it gains most from averaging.
  return {{0, std::move(sums.stepwise), 0.5}, {1, std::move(sums.additive), 0.8}};
}

bool has_curve(const Model& model) {
  return !model.indices.empty() && model.indices.back().link == Link::kGrowth;
}

}  // namespace ptcate
