// The second stage's result for any class of rule: a model g of the effects at each gamma.
#pragma once

#include <vector>

#include "core/decide/offers.h"
#include "core/nuisance/target.h"
#include "core/rule/openings.h"

namespace ptcate {

struct RuleSettings {
  Learner effect, alpha;
  Doubles gammas;  // ascending, from 0
  Doubles floors;
  double scale = 0;  // 0 to derive it from the initial fit
  size_t iterations = 1;
  bool squash = false;    // tanh(u) for u in step 2
  bool reweight = false;  // weights 1 / alpha on the policy term in step 3
  // Not in a path that only serves an estimate, and is then dropped. Its g is also left unpolished.
  bool needs_alpha = true;
};

struct PathPoint {
  Model effect;  // an output per treatment
  Model alpha;   // without its floor
  double floor = 0;
  Tolls tolls;
  std::vector<Checkpoint> history;
  // By gauge, the rule's model of the columns that it cannot read; the others have no outputs.
  std::vector<Model> loads = {};
  Openings openings = {};

  Offers offers(Outputs effects, const Study& study, const Rows& rows) const;
  // Rows draw their lots by their numbers.
  Choices choices(Outputs effects, const Study& study, const Rows& rows) const;
};

Expectations expectations(const std::vector<Model>& loads, const Table& modifiers,
                          const Rows& rows);

struct Path {
  std::vector<PathPoint> points;  // one per gamma
  double scale = 0;
  double penalty = 0;
  size_t selected = 0;      // by select_gamma() on the validation rows
  bool is_settled = false;  // the class selected by its own means, which folds do not overrule

  // By gamma, then by treatment.
  std::vector<Outputs> effects(const Table& modifiers, const Rows& rows) const;
};

// What a class of rule is given.
struct RuleProblem {
  const Study& study;
  const Target& target;
  const RuleSettings& settings;
  Seed seed;

  // The target's own, with a bar that no benefit or toll comes near.
  Openings openings() const;
};

// The effects of several models that have equally many outputs.
std::vector<Outputs> effects_by_model(const std::vector<const Model*>& models, const Table& table,
                                      const Rows& rows);

// `choices` holds each gamma's arms, and `benefits` T - c, on rows that g was not trained on.
// A gamma qualifies if its gain in value over gamma = 0 is two standard errors and a thousandth of
// `scale`. Returns the smallest that has nine tenths of the best such gain, or 0 if none qualifies.
size_t select_gamma(const std::vector<Choices>& choices, const Outputs& benefits,
                    const Units& units, double scale);

}  // namespace ptcate
