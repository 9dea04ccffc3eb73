// Step 1 of the algorithm: the effect model g at gamma = 0.
#pragma once

#include "core/learn/networks.h"
#include "core/nuisance/first_stage.h"

namespace ptcate {

// g = base + unit * network(features). Later steps move the network and leave the base.
struct InitialFit {
  Sample sample;
  Holdout split;
  Model base;
  Doubles base_values;
  Features features;
  double unit;
  NetworkPlan plan;
  Trained trained;

  bool is_linear() const { return trained.network.depth() == 0; }
  Model model(const Network& network) const { return features.attach(network, unit, base); }
};

// Whether the learner leaves the network's size and penalty open, so that g starts from an
// expansion.
bool starts_from_expansion(const Learner& learner);

// `unit` is the size of the effect against which the penalty is measured; 0 means the target's
// spread.
InitialFit fit_initial(const Table& modifiers, const Target& target, const Learner& learner,
                       double unit, Seed seed);

}  // namespace ptcate
