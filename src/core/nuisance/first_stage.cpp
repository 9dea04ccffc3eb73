#include "core/nuisance/first_stage.h"

#include <array>

#include "core/base/jobs.h"
#include "core/learn/learners.h"
#include "core/learn/stack/default_stack.h"
#include "core/learn/stack/stacking.h"
#include "core/nuisance/propensity_covariates.h"

namespace ptcate {
namespace {

Ensemble fit_propensity(const Study& study, const Units& units, const Learner& learner,
                        const Holdout& split, Seed seed) {
  std::vector<Ensemble> each(modelled_arms(study.arms));
  run_jobs(each.size(), [&](size_t job) {
    const size_t arm = study.arms - each.size() + job;
    Doubles is_given(units.size());
    for (size_t i = 0; i < units.size(); ++i) is_given[i] = units.arm[i] == arm ? 1 : 0;
    Units everyone = units;
    everyone.forget_arms();
    each[job] = fit_learner(learner, {study.covariates, std::move(everyone), is_given},
                            Response::kProbability, split, seed);
    for (Model& member : each[job].members) member.first_output = arm;
  });
  Ensemble all;
  for (const Ensemble& arm : each) all.add(arm, 1);
  return all;
}

Outputs supplied_at(const std::vector<Supplied>& supplied, const Rows& rows, size_t fold) {
  Outputs values(supplied.size(), Doubles(rows.size()));
  for (size_t arm = 0; arm < supplied.size(); ++arm) {
    for (size_t i = 0; i < rows.size(); ++i) values[arm][i] = supplied[arm].at(rows[i], fold);
  }
  return values;
}

// Members that span all arms are rival candidates; the others are one model together.
void estimate_outcomes(const Ensemble& model, const Study& study, const Rows& rows,
                       Estimates& out) {
  if (model.members.front().outputs() == 1) {
    out.mu = predict(model, study.covariates, rows);
    out.effects.push_back(effects_of(out.mu));
    return;
  }
  out.has_curve = has_curve(model.members.front());
  Outputs all = predict_each(addresses_of(model.members), study.covariates, rows);
  std::vector<Outputs> candidates(study.arms);
  for (size_t first = 0; first < all.size(); first += study.arms) {
    Outputs& effects = out.effects.emplace_back();
    for (size_t arm = 1; arm < study.arms; ++arm)
      effects.push_back(difference(all[first + arm], all[first]));
    for (size_t arm = 0; arm < study.arms; ++arm)
      candidates[arm].push_back(std::move(all[first + arm]));
  }
  for (const Outputs& arm : candidates) out.mu.push_back(combine(arm, model.weights));
}

void scatter(const Outputs& from, const Rows& places, size_t size, Outputs& to) {
  to.resize(from.size());
  for (size_t k = 0; k < from.size(); ++k) {
    to[k].resize(size);
    for (size_t i = 0; i < places.size(); ++i) to[k][places[i]] = from[k][i];
  }
}

}  // namespace

Comparison Estimates::comparison(const Study& study, size_t row, size_t place, size_t arm,
                                 double clip) const {
  const auto under = [&](size_t k) -> ArmEstimate {
    return {static_cast<size_t>(study.arm[row]) == k, mu[k][place],
            std::max(propensity[k][place], clip)};
  };
  return {study.y[row], under(0), under(arm)};
}

void Estimates::fill(const Estimates& part, const Rows& places, size_t size) {
  scatter(part.mu, places, size, mu);
  scatter(part.propensity, places, size, propensity);
  has_curve = has_curve || part.has_curve;
  effects.resize(part.effects.size());
  for (size_t j = 0; j < effects.size(); ++j) scatter(part.effects[j], places, size, effects[j]);
}

Outputs effects_of(const Outputs& mu) {
  Outputs effects;
  for (size_t arm = 1; arm < mu.size(); ++arm) effects.push_back(difference(mu[arm], mu[0]));
  return effects;
}

Nuisances fit_nuisances(const Study& study, const Units& units, const FirstStageSettings& settings,
                        const Holdout& split, Seed seed) {
  Nuisances models;
  if (settings.propensity) {
    models.propensity = in_stage("propensity model", [&] {
      return fit_propensity(study, units, *settings.propensity, split, seed.stream("propensity"));
    });
  }
  if (!settings.outcome) return models;
  const PropensityCovariates widened(study, units, settings, {&models});
  models.outcome = in_stage("outcome model", [&] {
    return fit_learner(*settings.outcome, widened.sample(), study.response(), split,
                       seed.stream("outcome"));
  });
  for (Model& member : models.outcome.members) widened.attach_to(member);
  return models;
}

Outputs summing_to_one(Outputs chances) {
  constexpr double kLeast = 1e-12;
  const size_t rows = chances.back().size();
  chances[0].resize(rows);
  for (size_t i = 0; i < rows; ++i) {
    if (modelled_arms(chances.size()) < chances.size()) chances[0][i] = 1 - chances[1][i];
    double total = 0;
    for (Doubles& arm : chances) total += arm[i] = std::max(arm[i], kLeast);
    for (Doubles& arm : chances) arm[i] /= total;
  }
  return chances;
}

Outputs predict_propensity(const Ensemble& models, size_t arms, const Table& table,
                           const Rows& rows) {
  Outputs chances = predict(models, table, rows);
  chances.resize(arms, Doubles(rows.size()));
  return summing_to_one(std::move(chances));
}

std::array<Holdout, 2> halves(const Units& units, Seed seed) {
  const Rows half = assign_folds(units, 2, seed);
  return {split_by_fold(half, 0), split_by_fold(half, 1)};
}

Estimates estimate(const Nuisances& models, const Study& study, const Rows& rows, size_t fold) {
  Estimates out;
  if (!models.outcome.members.empty()) estimate_outcomes(models.outcome, study, rows, out);
  if (!study.mu.empty()) out.mu = supplied_at(study.mu, rows, fold);
  if (out.effects.empty() && !out.mu.empty()) out.effects.push_back(effects_of(out.mu));
  if (!study.proposal.empty()) out.effects.push_back(supplied_at(study.proposal, rows, fold));
  for (Doubles& arm : out.mu) {
    for (size_t i = 0; i < rows.size() && study.is_binary; ++i)
      arm[i] = std::clamp(arm[i], 0.0, 1.0);
  }
  out.propensity = models.propensity.members.empty()
                       ? supplied_at(study.propensity, rows, fold)
                       : predict_propensity(models.propensity, study.arms, study.covariates, rows);
  return out;
}

Estimates estimate_within(const Nuisances& models, const Study& study, const Units& units,
                          const FirstStageSettings& settings, size_t fold, Seed seed) {
  FirstStageSettings named = settings;
  for (std::optional<Learner>* learner : {&named.outcome, &named.propensity}) {
    if (*learner && (*learner)->kind == "auto") learner->reset();
  }
  if (!named.outcome && !named.propensity) return estimate(models, study, units.rows, fold);
  const std::array<Holdout, 2> splits = halves(units, seed);
  std::array<Estimates, 2> parts;
  run_jobs(2, [&](size_t job) {
    Nuisances inner =
        fit_nuisances(study, units.subset(splits[job].train), named, {}, seed.child(job));
    if (!named.outcome) inner.outcome = models.outcome;
    if (!named.propensity) inner.propensity = models.propensity;
    parts[job] = estimate(inner, study, pick(units.rows, splits[job].validation), fold);
  });
  Estimates out;
  for (const size_t job : {0, 1}) out.fill(parts[job], splits[job].validation, units.size());
  return out;
}

}  // namespace ptcate
