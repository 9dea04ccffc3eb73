#include "core/identify/instrument/rivals.h"

#include "core/base/jobs.h"
#include "core/learn/stack/default_stack.h"
#include "core/learn/stack/stacking.h"

namespace ptcate {
namespace {

constexpr size_t kRivalFolds = 4;
// The fit on all rows counts for this share of a rival, and the folds' fits for the rest.
constexpr double kRefitShare = 0.5;

// Each row's outcome over its exposure, weighted by its precision.
Sample ratio_sample(const Table& table, Units units, const Doubles& exposure,
                    const EffectPosterior& posterior) {
  units.forget_arms();
  Doubles ratios(units.size());
  for (size_t i = 0; i < units.size(); ++i) {
    if (posterior.precision[i] > 0) ratios[i] = posterior.outcome[i] / exposure[i];
    units.weight[i] *= static_cast<float>(square(exposure[i]) * posterior.precision[i] + 1e-20);
  }
  units.normalise_weights();
  return {table, std::move(units), ratios};
}

}  // namespace

void mix_with_rivals(const Population& population, const Units& units, const Doubles& exposure,
                     Seed seed, EffectPosterior& posterior) {
  const Sample sample = ratio_sample(population.table, units, exposure, posterior);
  const Rows fold = assign_folds(sample, kRivalFolds, seed);
  // By the fold that was left out, of which the last is none, and then by rival.
  std::vector<Outputs> fitted(kRivalFolds + 1);
  run_jobs(fitted.size(), [&](size_t left_out) {
    const Sample part =
        left_out == kRivalFolds ? sample : sample.subset(split_by_fold(fold, left_out).train);
    for (const Refit& fit : refit_candidates(part, Response::kNumber, seed.child(left_out)))
      fitted[left_out].push_back(std::move(predict(fit.model, population.table, units.rows)[0]));
  });
  Outputs held_out{posterior.held_out};
  Outputs best{posterior.mean};
  for (size_t rival = 0; rival < fitted[0].size(); ++rival) {
    Doubles& unseen = held_out.emplace_back(units.size());
    Doubles& mean = best.emplace_back(units.size());
    for (size_t i = 0; i < units.size(); ++i) {
      unseen[i] = fitted[fold[i]][rival][i];
      mean[i] = kRefitShare * fitted[kRivalFolds][rival][i];
      for (size_t k = 0; k < kRivalFolds; ++k)
        mean[i] += (1 - kRefitShare) / kRivalFolds * fitted[k][rival][i];
    }
  }
  const Doubles shares =
      stack_shares(held_out, sample.targets(), sample.weight, [](const Doubles&) { return 0.0; });
  posterior.mean = combine(best, shares);
}

}  // namespace ptcate
