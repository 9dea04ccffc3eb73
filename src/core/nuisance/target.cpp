#include "core/nuisance/target.h"

#include <cmath>

#include "core/base/jobs.h"

namespace ptcate {

Doubles Pairs::gather(const Outputs& by_treatment) const {
  Doubles values(places.size());
  for (size_t at = 0; at < values.size(); ++at)
    values[at] = by_treatment[units.arm_at(at)][places[at]];
  return values;
}

Target second_stage_target(const Study& study, const Units& units, const Estimates& estimates,
                           const FirstStageSettings& settings,
                           const std::function<Outputs()>& averaged) {
  const PseudoOutcome type = settings.pseudo_outcome;
  Target target{units,
                {},
                study.outcome_sample(units).scale * std::sqrt(2 * static_cast<double>(study.arms) /
                                                              static_cast<double>(units.size())),
                type == PseudoOutcome::kAuto || type == PseudoOutcome::kPlugIn};
  target.units.forget_arms();
  target.has_curve = target.is_smooth && estimates.has_curve;
  if (type == PseudoOutcome::kAuto) {
    target.values = in_stage("pseudo-outcomes", averaged);
  } else {
    target.values.assign(study.arms - 1, Doubles(units.size()));
    for (size_t arm = 1; arm < study.arms; ++arm) {
      for (size_t i = 0; i < units.size(); ++i) {
        target.values[arm - 1][i] =
            estimates.comparison(study, units.rows[i], i, arm, settings.clip).pseudo_outcome(type);
      }
    }
  }
  if (type != PseudoOutcome::kResidual) return target;
  // One weight per row cannot serve several treatments.
  if (study.arms > 2) throw std::invalid_argument("the R pseudo-outcome needs two arms");
  for (size_t i = 0; i < units.size(); ++i) {
    const Comparison row = estimates.comparison(study, units.rows[i], i, 1, settings.clip);
    target.units.weight[i] *= static_cast<float>(square(row.treatment_residual()));
  }
  target.units.normalise_weights();
  return target;
}

}  // namespace ptcate
