#include "core/nuisance/first_stage.h"

#include <cmath>

#include "core/base/jobs.h"
#include "core/learn/stacking.h"
#include "core/nuisance/plug_in.h"

namespace ptcate {
namespace {

Doubles supplied_at(const Supplied& supplied, const Rows& rows, size_t fold) {
  Doubles values(rows.size());
  for (size_t i = 0; i < rows.size(); ++i) values[i] = supplied.at(rows[i], fold);
  return values;
}

void estimate_outcomes(const Ensemble& model, const Study& study, const Rows& rows,
                       Estimates& out) {
  if (model.members.front().outputs() == 1) {
    Outputs arms = predict(model, study.covariates, rows);
    out.mu0 = std::move(arms[0]);
    out.mu1 = std::move(arms[1]);
    return;
  }
  std::array<std::vector<Doubles>, 2> candidates;
  Outputs arms = predict_each(addresses_of(model.members), study.covariates, rows);
  for (size_t first = 0; first < arms.size(); first += 2) {
    out.effects.push_back(difference(arms[first + 1], arms[first]));
    for (const size_t arm : {0, 1}) candidates[arm].push_back(std::move(arms[first + arm]));
  }
  out.mu0 = combine(candidates[0], model.weights);
  out.mu1 = combine(candidates[1], model.weights);
}

bool is_named(const Learner& learner) {
  return learner.kind != LearnerKind::kAuto && learner.kind != LearnerKind::kSupplied;
}

}  // namespace

Observation Estimates::observation(const Study& study, size_t row, size_t place,
                                   double clip) const {
  return {study.y[row], static_cast<double>(study.arm[row]), mu0[place], mu1[place],
          std::clamp(propensity[place], clip, 1 - clip)};
}

void Estimates::fill(const Estimates& part, const Rows& places, size_t size) {
  const auto scatter = [&](const Doubles& from, Doubles& to) {
    to.resize(size);
    for (size_t i = 0; i < places.size(); ++i) to[places[i]] = from[i];
  };
  scatter(part.mu0, mu0);
  scatter(part.mu1, mu1);
  scatter(part.propensity, propensity);
  effects.resize(part.effects.size());
  for (size_t j = 0; j < effects.size(); ++j) scatter(part.effects[j], effects[j]);
}

Nuisances fit_nuisances(const Study& study, const Units& units, const FirstStageSettings& settings,
                        const Holdout& split, Seed seed) {
  Nuisances models;
  run_jobs(2, [&](size_t job) {
    if (job == 0) {
      models.outcome =
          fit_nuisance(Role::kOutcome, study, units, settings.outcome, split, seed.child(job));
    } else {
      models.propensity = fit_nuisance(Role::kPropensity, study, units, settings.propensity, split,
                                       seed.child(job));
    }
  });
  return models;
}

Estimates estimate(const Nuisances& models, const Study& study, const Rows& rows, size_t fold) {
  Estimates out;
  if (models.outcome.members.empty()) {
    out.mu0 = supplied_at(study.mu0, rows, fold);
    out.mu1 = supplied_at(study.mu1, rows, fold);
  } else {
    estimate_outcomes(models.outcome, study, rows, out);
  }
  if (out.effects.empty()) out.effects.push_back(difference(out.mu1, out.mu0));
  for (size_t i = 0; i < rows.size() && study.is_binary; ++i) {
    out.mu0[i] = std::clamp(out.mu0[i], 0.0, 1.0);
    out.mu1[i] = std::clamp(out.mu1[i], 0.0, 1.0);
  }
  out.propensity = models.propensity.members.empty()
                       ? supplied_at(study.propensity, rows, fold)
                       : std::move(predict(models.propensity, study.covariates, rows)[0]);
  return out;
}

Estimates estimate_within(const Nuisances& models, const Study& study, const Units& units,
                          const FirstStageSettings& settings, size_t fold, Seed seed) {
  if (!is_named(settings.outcome) && !is_named(settings.propensity))
    return estimate(models, study, units.rows, fold);
  FirstStageSettings named = settings;
  for (Learner* learner : {&named.outcome, &named.propensity}) {
    if (!is_named(*learner)) learner->kind = LearnerKind::kSupplied;
  }
  const Rows half = assign_folds(units, 2, seed);
  const std::array<Holdout, 2> splits{split_by_fold(half, 0), split_by_fold(half, 1)};
  std::array<Estimates, 2> parts;
  run_jobs(2, [&](size_t job) {
    Nuisances inner =
        fit_nuisances(study, units.subset(splits[job].train), named, {}, seed.child(job));
    if (!is_named(settings.outcome)) inner.outcome = models.outcome;
    if (!is_named(settings.propensity)) inner.propensity = models.propensity;
    parts[job] = estimate(inner, study, pick(units.rows, splits[job].validation), fold);
  });
  Estimates out;
  for (const size_t job : {0, 1}) out.fill(parts[job], splits[job].validation, units.size());
  return out;
}

Target second_stage_target(const Study& study, const Units& units, const Estimates& estimates,
                           const Rows& honest, const std::vector<Doubles>& final_effects,
                           const FirstStageSettings& settings, Seed seed) {
  const bool is_auto = settings.pseudo_outcome == PseudoOutcome::kAuto;
  const PseudoOutcome type = is_auto ? PseudoOutcome::kResidual : settings.pseudo_outcome;
  Target target{units, Doubles(units.size())};
  target.units.arm.clear();

  for (size_t i = 0; i < units.size(); ++i) {
    const Observation row = estimates.observation(study, units.rows[i], i, settings.clip);
    target.values[i] = row.pseudo_outcome(type);
    target.units.weight[i] *= static_cast<float>(row.row_weight(type));
  }
  target.units.normalise_weights();
  target.resolution = 2 * sample_for(Role::kOutcome, study, units).scale /
                      std::sqrt(static_cast<double>(units.size()));
  if (is_auto) {
    target.values = in_stage("pseudo-outcomes", [&] {
      return corrected_plug_in(study.covariates, target.units, target.values, estimates.effects,
                               honest, final_effects, seed);
    });
    target.units.weight = units.weight;
  }
  target.is_smooth = is_auto || type == PseudoOutcome::kPlugIn;
  return target;
}

}  // namespace ptcate
