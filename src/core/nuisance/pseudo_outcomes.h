// Pseudo-outcomes: per-row values whose conditional mean is one treatment's effect.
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

// What the first stage says of one row under one arm.
struct ArmEstimate {
  bool is_given;  // whether the row got this arm
  double mu;
  double propensity;  // clipped

  double inverse_weight() const { return is_given ? 1 / propensity : 0; }
  // The doubly robust stand-in for the outcome (Robins, Rotnitzky and Zhao, 1994).
  double score(double y) const { return mu + inverse_weight() * (y - mu); }
};

// One row, for one treatment against the control. It may have got neither.
struct Comparison {
  double y;
  ArmEstimate control, treated;

  bool is_compared() const { return control.is_given || treated.is_given; }
  // For a compared row, the treatment and the outcome less their means given the covariates and
  // that it is in one of the two arms (Robinson, 1988).
  double treatment_residual() const { return (treated.is_given ? 1 : 0) - chance(); }
  double outcome_residual() const { return y - control.mu - chance() * (treated.mu - control.mu); }

  // kAuto is built by averaged_effects(); here it means doubly robust. kResidual needs a compared
  // row, and the square of treatment_residual() as its weight.
  double pseudo_outcome(PseudoOutcome type) const {
    switch (type) {
      case PseudoOutcome::kPlugIn:
        return treated.mu - control.mu;
      case PseudoOutcome::kRegressionAdjusted:
        return (treated.is_given ? y : treated.mu) - (control.is_given ? y : control.mu);
      case PseudoOutcome::kInverseWeighted:
        return y * (treated.inverse_weight() - control.inverse_weight());
      case PseudoOutcome::kResidual:
        return outcome_residual() / treatment_residual();
      default:
        return treated.score(y) - control.score(y);
    }
  }

 private:
  double chance() const { return treated.propensity / (treated.propensity + control.propensity); }
};

}  // namespace ptcate
