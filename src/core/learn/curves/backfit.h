// The posterior of a sum of products, each of a modifier and its own curve in the dose.
//
// A curve is absent, or drawn from one of the priors at one of many sizes. Given the other curves,
// the average over all these is in closed form, and the curves take turns at it (variational Bayes;
// Carbonetto and Stephens, 2012). How common each prior is, and how often each kind of modifier
// matters, is learned along the way.
#pragma once

#include "core/base/linear_algebra.h"
#include "core/learn/curves/priors.h"
#include "core/learn/shared/sample.h"

namespace ptcate {

// Modifiers of one kind are equally likely to matter.
enum class ModifierKind : uint8_t { kConstant, kLine, kBend, kProduct, kScore, kSearched, kCount };

struct Modifier {
  Model model;    // of one output, with mean 0 and variance 1 unless it is the constant
  Floats values;  // padded
  ModifierKind kind;
};

class Backfit {
 public:
  // `exposures` holds, by knot, each row's part of it less what its covariates predict. They are
  // padded, and borrowed like the `units`.
  Backfit(const Units& units, const std::vector<Floats>& exposures, const Doubles& positions);

  void add(Modifier modifier);
  void set_priors(std::vector<CurvePrior> priors);
  // What the baseline and the curves so far leave of the outcome.
  void set_residuals(const Doubles& residuals);
  void sweep(size_t times);
  // Empties every curve but the constant's.
  void clear();
  // Among modifiers that explain the same signal, the first to have its turn keeps it. So this
  // starts afresh, with those that have the best evidence.
  void restart();

  size_t size() const { return parts_.size(); }
  const Modifier& modifier(size_t at) const { return parts_[at].modifier; }
  const Doubles& curve(size_t at) const { return parts_[at].curve; }
  Square covariance(size_t at) const;
  const Floats& residuals() const { return residuals_; }

 private:
  // A prior's directions, turned so that the data inform each apart from the others.
  struct Axes {
    Outputs curves;
    Doubles information;
  };
  struct Part {
    Modifier modifier;
    Square gram;
    std::vector<Axes> axes;  // by prior
    Doubles curve;
    double noise = 0;  // the variance of a residual, as this modifier's rows and clusters show it
    Doubles chances;   // by prior, that the curve is from it
  };
  // By prior: the evidence along each axis, and the chance of each size.
  struct Posterior {
    Outputs evidence, chances;
    double log_odds = 0;  // that there is a curve
  };

  double noise_of(const Modifier& modifier) const;
  Posterior posterior(const Part& part) const;
  void prepare();
  void turn_priors(Part& part) const;
  void update(Part& part);
  void move_curve(Part& part, Doubles curve);
  void learn_chances();

  const Units& units_;
  std::vector<const float*> exposures_;
  Floats weight_, trend_, residuals_;  // `trend_` is the exposure to a line
  std::vector<CurvePrior> priors_;
  std::vector<Part> parts_;
  Doubles variances_;  // the sizes
  Doubles prior_chances_, kind_chances_;
};

}  // namespace ptcate
