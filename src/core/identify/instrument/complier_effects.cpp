#include "core/identify/instrument/complier_effects.h"

#include "core/evaluate/estimate.h"
#include "core/identify/instrument/uptake.h"
#include "core/learn/learners.h"

namespace ptcate {

ComplierEffects complier_effects(const Study& study, const Units& units, const Estimates& offer,
                                 const Outputs& uptake, const Rows& doubted) {
  const Study took = uptake_study(study);
  const Estimates taking{uptake, offer.propensity, {}};
  const Doubles compliance = compliance_of(uptake);
  Doubles outcome, taken, exposure;
  Contribution sum{0, 0};
  for (size_t i = 0; i < units.size(); ++i) {
    const Comparison row = offer.comparison(study, units.rows[i], i, 1, 1e-3);
    outcome.push_back(row.outcome_residual());
    taken.push_back(taking.comparison(took, units.rows[i], i, 1, 1e-3).outcome_residual());
    exposure.push_back(row.treatment_residual() * compliance[i]);
    sum.numerator += units.weight[i] * exposure[i] * outcome[i];
    sum.denominator += units.weight[i] * exposure[i] * taken[i];
  }
  const double t = sum.numerator / sum.denominator;
  Units u = units;
  u.forget_arms();
  Target target{u, {}, study.outcome_sample(units).scale * 2 / std::sqrt(units.size()), true};
  for (size_t i = 0; i < units.size(); ++i) {
    outcome[i] = t + (outcome[i] - t * taken[i]) / exposure[i];
    u.weight[i] *= square(exposure[i]);
    target.units.weight[i] *= compliance[i];
  }
  u.normalise_weights();
  target.units.normalise_weights();
  target.values = predict(fit_learner(*uptake_learners().outcome, {study.covariates, u, outcome},
                                      Response::kNumber, hold_out(u, Seed()), Seed()),
                          study.covariates, units.rows);
  return {target, {}};
}

}  // namespace ptcate
