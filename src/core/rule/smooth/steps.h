// Steps 2 and 3 of the algorithm, in the units u = (g - c) / s and t = (T - c) / s, where c is the
// cost plus what the limits add, and g and T are negated where a lower outcome is better.
//
// The paper has one treatment and smooths the decision by sigmoid(alpha u). With several it is the
// softmax of alpha u beside the control's 0, which is our extension and the same for one.
#pragma once

#include "core/rule/smooth/initial_fit.h"

namespace ptcate {

class Retargeter {
 public:
  // `limited` has the rule's models of its loads, and its tolls at gamma = 0.
  Retargeter(const InitialFit& initial, const RuleProblem& problem, const PathPoint& limited);

  double scale() const { return scale_; }
  // Both by treatment.
  const std::vector<Floats>& t() const { return t_; }
  std::vector<Floats> u(const Network& g) const;

  // Step 2: alpha = softplus(network) + floor, with g frozen.
  Trained fit_alpha(const Network& g, double floor, Seed seed) const;
  // Step 3: continues g with alpha frozen.
  Trained refit(const Network& g, const Network& alpha, double floor, double gamma,
                const Holdout& rows, Seed seed) const;
  // The objective with its indicator unsmoothed, on the validation rows.
  double unsmoothed_loss(const Network& g, double gamma) const;

 private:
  const InitialFit& initial_;
  const RuleSettings& settings_;
  size_t least_alpha_steps_;  // fewer where g already follows its target, and has few errors to map
  double scale_;
  float gain_;  // of u per unit of the network's output; it has the direction's sign
  std::vector<Floats> t_, offset_;
};

}  // namespace ptcate
