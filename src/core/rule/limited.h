// A rule's problem under its limits: the loads that it must learn, and the tolls that it must ask.
//
// A rule learns a load in its own class, so that a tree under limits is still a tree.
#pragma once

#include "core/decide/keeper.h"
#include "core/rule/path.h"

namespace ptcate {

class Limited {
 public:
  // The study's record has `harms`: for each outcome that a limit names, by treatment, its effects'
  // `scores`, and their `guides` by each fold's model.
  explicit Limited(const RuleProblem& problem);
  Limited(const Limited&) = delete;
  Limited& operator=(const Limited&) = delete;

  // By gauge, what a model of its columns should follow, on the problem's rows. Those that a rule
  // can read have no values.
  const std::vector<Target>& lessons() const { return lessons_; }

  // Moves a gauge's model to the measured mean.
  Model centred(size_t gauge, Model model) const;

  // For `effects` and `expected` loads on the problem's rows.
  Tolls tolls(Outputs effects, Expectations expected) const;
  // For a point with its models.
  Tolls tolls(const PathPoint& point) const;

 private:
  const Study& study_;
  const Rows& rows_;
  Stakes stakes_;
  Keeper keeper_;
  std::vector<Target> lessons_;
};

}  // namespace ptcate
