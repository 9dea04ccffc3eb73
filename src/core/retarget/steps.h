// Steps 2 and 3 of the algorithm, in the units u = (g - c) / s and t = (T - c) / s.
//
// The objective is the same whichever side of the threshold c is treated, so this code need not
// know.
#pragma once

#include "core/retarget/initial_fit.h"

namespace ptcate {

struct RetargetSettings {
  Learner effect, alpha;
  Doubles gammas;  // ascending, from 0
  Doubles floors;
  double scale = 0;  // 0 to derive it from the initial fit
  size_t iterations = 1;
  bool squash = false;    // tanh(u) for u in step 2
  bool reweight = false;  // weights 1 / alpha on the policy term in step 3
};

class Retargeter {
 public:
  Retargeter(const InitialFit& initial, const Doubles& threshold, double least_scale,
             const RetargetSettings& settings);

  double scale() const { return scale_; }
  const Floats& t() const { return t_; }
  Floats u(const Network& g) const;

  // Step 2: alpha = softplus(network) + floor, with g frozen.
  Trained fit_alpha(const Network& g, double floor, Seed seed) const;
  // Step 3: continues g with alpha frozen.
  Trained refit(const Network& g, const Network& alpha, double floor, double gamma,
                const Holdout& rows, Seed seed) const;
  // The objective with its indicator unsmoothed, on the validation rows.
  double unsmoothed_loss(const Network& g, double gamma) const;

 private:
  const InitialFit& initial_;
  const RetargetSettings& settings_;
  double scale_;
  float gain_;  // of u per unit of the network's output
  Floats t_, offset_;
};

}  // namespace ptcate
