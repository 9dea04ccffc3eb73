// Pseudo-outcomes: per-row values whose conditional mean is the effect.
#pragma once

#include <cstdint>

namespace ptcate {

enum class PseudoOutcome : uint8_t {
  kAuto,
  kPlugIn,
  kRegressionAdjusted,
  kInverseWeighted,
  kDoublyRobust,
  kResidual
};

struct Observation {
  double y;
  double arm;
  double mu0, mu1, propensity;

  double marginal_mean() const { return propensity * mu1 + (1 - propensity) * mu0; }

  // Doubly robust stand-ins for the outcome under each arm.
  double control_score() const { return mu0 + (1 - arm) * (y - mu0) / (1 - propensity); }
  double treated_score() const { return mu1 + arm * (y - mu1) / propensity; }

  // kAuto is built by corrected_plug_in(); here it means doubly robust.
  double pseudo_outcome(PseudoOutcome type) const {
    switch (type) {
      case PseudoOutcome::kPlugIn:
        return mu1 - mu0;
      case PseudoOutcome::kRegressionAdjusted:
        return arm * (y - mu0) + (1 - arm) * (mu1 - y);
      case PseudoOutcome::kInverseWeighted:
        return (arm - propensity) * y / (propensity * (1 - propensity));
      case PseudoOutcome::kResidual:
        return (y - marginal_mean()) / (arm - propensity);
      default:
        return treated_score() - control_score();
    }
  }

  double row_weight(PseudoOutcome type) const {
    return type == PseudoOutcome::kResidual ? (arm - propensity) * (arm - propensity) : 1;
  }
};

}  // namespace ptcate
