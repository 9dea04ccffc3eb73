// What the first stage leaves of the outcome and of the arms, as contrasts for learn/average.
#pragma once

#include "core/learn/average/effect_average.h"
#include "core/nuisance/first_stage.h"

namespace ptcate {

class ArmResiduals {
 public:
  // `prognosis` is the best estimate of each row's mean outcome over the arms.
  // The residuals are about the effects in `base`, by treatment, if there are any.
  ArmResiduals(const Study& study, const Units& units, const Estimates& estimates,
               const Doubles& prognosis, Outputs base = {});

  bool has_base() const { return !base_.empty(); }
  double base(size_t arm, size_t i) const { return arm > 0 && has_base() ? base_[arm - 1][i] : 0; }

  // All treatments against the control, and one against the other treatments. Each treatment's
  // outcomes are first moved by its offset().
  Residuals treated() const { return contrast(1, study_.arms, 0); }
  Residuals among_treated(size_t arm) const { return contrast(arm, arm + 1, 1); }

  // How far a treatment's mean outcome lies from the mean of all treatments'.
  double offset(size_t arm) const { return offsets_[arm]; }

 private:
  // The arms from `first` up to `last` against the others from `lowest` on.
  Residuals contrast(size_t first, size_t last, size_t lowest) const;

  const Study& study_;
  const Units& units_;
  const Outputs& propensity_;
  Outputs base_, mu_;
  Doubles noise_, log_sizes_, offsets_;
};

}  // namespace ptcate
