#include "core/nuisance/models.h"

#include "core/base/jobs.h"
#include "core/learn/additive.h"
#include "core/learn/networks.h"
#include "core/learn/ridge.h"
#include "core/learn/stacking.h"
#include "core/learn/stepwise.h"

namespace ptcate {
namespace {

Model fit_single(const Sample& sample, const Learner& learner, bool is_binary, Seed seed) {
  if (learner.kind != LearnerKind::kLinear) return fit_network(sample, learner, is_binary, seed);
  const Terms terms = ridge_terms(sample, profile_of(*sample.table, sample.rows));
  return (is_binary ? fit_logistic : fit_ridge)(sample, terms, learner.penalty, seed).model;
}

// Both arms get one seed, so that swapping them swaps the models.
Ensemble fit_each_arm(const Study& study, const Units& units, const Learner& learner, Seed seed) {
  Ensemble pair;
  pair.members.resize(2);
  pair.weights = {1, 1};
  run_jobs(2, [&](size_t arm) {
    const Rows places = units.places_in_arm(arm);
    if (places.empty())
      throw std::runtime_error(
          "a training split has no row of one arm; use fewer `folds` or more clusters");
    Units part = units.subset(places);
    part.arm.clear();
    pair.members[arm] = fit_single(sample_for(Role::kOutcome, study, std::move(part)), learner,
                                   study.is_binary, seed);
    pair.members[arm].first_output = arm;
  });
  return pair;
}

Doubles fitted_values(const Model& model, const Sample& sample) {
  Outputs outputs = predict(model, *sample.table, sample.rows);
  for (size_t i = 0; i < sample.arm.size(); ++i) outputs[0][i] = outputs[sample.arm[i]][i];
  return outputs[0];
}

Ensemble fit_stack(Role role, const Sample& sample, const Holdout& split, bool is_binary,
                   Seed seed) {
  const Sample training = sample.subset(split.train);
  Ensemble stack;
  Model network;
  run_jobs(2, [&](size_t job) {
    if (job == 0) {
      network = fit_sparse_network(sample, profile_of(*sample.table, training.rows), split,
                                   is_binary, seed.child(0));
    } else {
      stack.members = fit_self_tuned(training, seed.child(1));
    }
  });
  if (role == Role::kPropensity) {
    for (Model& member : stack.members) member = with_logistic_link(std::move(member), training);
  }
  stack.members.push_back(std::move(network));

  const Sample validation = sample.subset(split.validation);
  std::vector<Doubles> candidates;
  candidates.reserve(stack.members.size());
  for (const Model& member : stack.members) candidates.push_back(fitted_values(member, validation));
  Doubles target(validation.size());
  for (size_t i = 0; i < target.size(); ++i) target[i] = validation.target(i);
  stack.weights = stack_levels(candidates, target, validation);
  return stack;
}

}  // namespace

Sample sample_for(Role role, const Study& study, Units units) {
  const Doubles target = role == Role::kOutcome ? values_at(study.y, units.rows)
                                                : Doubles(units.arm.begin(), units.arm.end());
  if (role == Role::kPropensity) units.arm.clear();
  return {study.covariates, std::move(units), target};
}

std::vector<Model> fit_self_tuned(const Sample& sample, Seed seed) {
  const Profile profile = profile_of(*sample.table, sample.rows);
  std::vector<Model> models(2);
  run_jobs(models.size(), [&](size_t job) {
    models[job] =
        job == 0 ? fit_stepwise(sample, profile, {}, seed) : fit_additive(sample, profile);
  });
  return models;
}

Ensemble fit_nuisance(Role role, const Study& study, const Units& units, const Learner& learner,
                      const Holdout& split, Seed seed) {
  return in_stage(role == Role::kOutcome ? "outcome model" : "propensity model", [&] {
    const bool is_binary = role == Role::kPropensity || study.is_binary;
    if (learner.kind == LearnerKind::kSupplied) return Ensemble();
    if (learner.kind == LearnerKind::kAuto)
      return fit_stack(role, sample_for(role, study, units), split, is_binary, seed);
    if (role == Role::kOutcome && learner.kind != LearnerKind::kTarnet)
      return fit_each_arm(study, units, learner, seed);
    return Ensemble(fit_single(sample_for(role, study, units), learner, is_binary, seed));
  });
}

}  // namespace ptcate
