#include "core/evaluate/average_effect.h"

#include "core/evaluate/overlap.h"

namespace ptcate {

AverageEffect average_effect(const Contrast& contrast, const Sampling& sampling, size_t rows,
                             Scale scale) {
  AverageEffect own;
  const double mass = sampling.mean([&](size_t i) { return contrast.mass[i]; });
  // Where rows have no counterparts, an estimated mass is unknown too.
  const auto amount = [&](size_t i) { return contrast.is_mass_estimated ? 1 : contrast.mass[i]; };
  own.unsupported = sampling.mean([&](size_t i) { return contrast.is_alone[i] ? amount(i) : 0; }) /
                    sampling.mean(amount);
  own.is_identified = !(own.unsupported > (contrast.fades ? 0.5 : tolerated_share(rows)));
  if (scale == Scale::kDifference) {
    own.estimate = contrast.estimate(
        sampling, [&](size_t i) { return contrast.effect(i); }, &own.clusters);
    return own;
  }
  const double control = sampling.mean([&](size_t i) { return contrast.control[i]; }) / mass;
  const double treated = sampling.mean([&](size_t i) { return contrast.treated[i]; }) / mass;
  if (!(control > 0 && treated > 0)) return own;
  const double log_ratio = std::log(treated / control);
  // The delta method: the first two terms sum to 0, and carry the error.
  const auto linearised = [&](size_t i) {
    Contribution part = contrast.effect(i);
    part.numerator = contrast.treated[i] / treated - contrast.control[i] / control +
                     log_ratio * contrast.mass[i];
    return part;
  };
  own.estimate = sampling.estimate(linearised, 0, &own.clusters);
  return own;
}

}  // namespace ptcate
