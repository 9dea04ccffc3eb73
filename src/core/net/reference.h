// The same network in plain Eigen, which shares no arithmetic with the kernels. Tests compare the
// two, and the benchmarks time them.
#pragma once

#include "core/net/train.h"

namespace ptcate {

struct LossAndGradient {
  double loss = 0;
  Doubles gradient;  // in the order of Network::flatten()
};

// In double precision.
LossAndGradient reference_gradient(const Network& network, const Objective& objective,
                                   const Rows& rows);

// Adam steps in single precision. Returns the weights.
Doubles reference_steps(const Network& network, const Objective& objective, Batches& batches,
                        size_t steps, double rate);

}  // namespace ptcate
