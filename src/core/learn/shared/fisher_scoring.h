// Fisher scoring: lets a learner of weighted regressions maximise another likelihood.
#pragma once

#include <functional>

#include "core/learn/shared/sample.h"

namespace ptcate {

// A likelihood in which each row has one linear predictor.
class RowLikelihood {
 public:
  RowLikelihood() = default;
  RowLikelihood(const RowLikelihood&) = delete;
  RowLikelihood& operator=(const RowLikelihood&) = delete;
  RowLikelihood(RowLikelihood&&) = delete;
  RowLikelihood& operator=(RowLikelihood&&) = delete;
  virtual ~RowLikelihood() = default;

  // Sets each row's score and information at these predictors.
  virtual void update(const Doubles& predictors) = 0;

  Doubles score, information;
};

// Fits a sum of terms to a working response, whose residuals at the present fit come with it.
using WorkingLearner = std::function<Model(const Sample& working, const Doubles& residual)>;

// Refits `summand`, which is part of `predictors`, until it settles or `most_steps` are taken, and
// returns it. The predictors move with it.
Model score_summand(const Table& table, const Units& units, RowLikelihood& likelihood,
                    const WorkingLearner& learner, size_t most_steps, Model summand,
                    Doubles& predictors);

}  // namespace ptcate
