#include "core/nuisance/arm_residuals.h"

#include <cmath>

#include "core/learn/average/noise.h"

namespace ptcate {

ArmResiduals::ArmResiduals(const Study& study, const Units& units, const Estimates& estimates,
                           const Doubles& prognosis, Outputs base)
    : study_(study),
      units_(units),
      propensity_(estimates.propensity),
      base_(std::move(base)),
      mu_(estimates.mu),
      noise_(values_at(study.y, units.rows)) {
  for (size_t i = 0; i < units.size(); ++i) noise_[i] -= mu_[units.arm[i]][i];
  if (study.is_binary) {
    log_sizes_ = log_noise_sizes(prognosis);
  } else {
    log_sizes_ = log_noise_sizes(study.covariates, units, noise_);
    const Outputs change = fit_to_body(study.covariates, units, log_sizes_, noise_);
    for (size_t arm = 0; arm < change.size(); ++arm) {
      kernels().add_scaled_double(change[arm].data(), 1, units.size(), mu_[arm].data());
      for (const uint32_t i : units.places_in_arm(arm)) noise_[i] -= change[arm][i];
    }
  }
  for (const Doubles& arm : estimates.mu) offsets_.push_back(weighted_mean(arm, units.weight));
  for (size_t j = 0; j < base_.size(); ++j) {
    mu_[j + 1] = difference(mu_[j + 1], base_[j]);
    offsets_[j + 1] -= weighted_mean(base_[j], units.weight);
  }
  const double usual = std::accumulate(offsets_.begin() + 1, offsets_.end(), 0.0) /
                       static_cast<double>(study.arms - 1);
  for (double& offset : offsets_) offset -= usual;
  offsets_[0] = 0;
}

Residuals ArmResiduals::contrast(size_t first, size_t last, size_t lowest) const {
  const Doubles zeros(units_.size());
  Residuals contrast{zeros, zeros, noise_, log_sizes_, !study_.is_binary};
  for (size_t i = 0; i < zeros.size(); ++i) {
    const size_t own = units_.arm[i];
    if (own < lowest) continue;
    double total = 0;
    double chance = 0;
    double expected = 0;
    for (size_t arm = lowest; arm < study_.arms; ++arm) {
      total += propensity_[arm][i];
      chance += arm >= first && arm < last ? propensity_[arm][i] : 0;
      expected += propensity_[arm][i] * (mu_[arm][i] - offsets_[arm]);
    }
    contrast.exposure[i] = (own >= first && own < last ? 1 : 0) - chance / total;
    contrast.outcome[i] =
        study_.y[units_.rows[i]] - base(own, i) - offsets_[own] - expected / total;
  }
  return contrast;
}

}  // namespace ptcate
