#include "core/identify/instrument/uptake.h"

#include "core/base/jobs.h"
#include "core/learn/learners.h"

namespace ptcate {
namespace {

Ensemble fit_one_arm(const Study& study, Units units, size_t arm, Seed seed) {
  units.forget_arms();
  const Holdout split = hold_out(units, seed.stream("holdout"));
  Ensemble model = fit_learner(*uptake_learners().outcome, study.outcome_sample(std::move(units)),
                               Response::kBinary, split, seed);
  for (Model& member : model.members) member.first_output = arm;
  return model;
}

}  // namespace

Study uptake_study(const Study& study) {
  Record change;
  change.add("y", study.record["taken"]);
  change.add("is_binary", Record::of(1));
  change.add("mu", {});
  return study.with(change);
}

FirstStageSettings uptake_learners() {
  FirstStageSettings settings;
  settings.outcome.emplace().kind = "auto";
  return settings;
}

Ensemble fit_uptake(const Study& whole, const Units& units, const Holdout& split, Seed seed) {
  const Study study = uptake_study(whole);
  const Doubles shares = units.arm_means(values_at(study.y, units.rows));
  const auto is_uniform = [&](size_t arm) { return shares[arm] < 1e-9 || shares[arm] > 1 - 1e-9; };
  return in_stage("uptake model", [&] {
    if (!is_uniform(0) && !is_uniform(1)) {
      return fit_learner(*uptake_learners().outcome, study.outcome_sample(units), Response::kBinary,
                         split, seed);
    }
    Ensemble both;
    for (const uint8_t arm : {0, 1}) {
      Model exact = constant_model({std::round(shares[arm])});
      exact.first_output = arm;
      both.add(is_uniform(arm)
                   ? Ensemble(std::move(exact))
                   : fit_one_arm(study, units.subset(units.places_in_arm(arm)), arm, seed),
               1);
    }
    return both;
  });
}

Outputs predict_uptake(const Ensemble& model, const Table& covariates, const Rows& rows) {
  Outputs chances = predict(model, covariates, rows);
  require(chances.size() == 2, "the model of the uptake is missing");
  for (Doubles& arm : chances) {
    for (double& chance : arm) chance = std::clamp(chance, 0.0, 1.0);
  }
  return chances;
}

Doubles compliance_of(const Outputs& uptake) {
  Doubles compliance = difference(uptake[1], uptake[0]);
  for (double& share : compliance) share = std::max(share, kLeastCompliance);
  return compliance;
}

}  // namespace ptcate
