// Which amounts rows like this one get: a model of the row's expected part of each knot.
//
// A few scores sum up the covariates: the mean of the dose's position, its spread, and the chance
// of the commonest atom. Each knot then has a logistic regression on those, so the dose's
// distribution may have any shape. Where amounts were randomised no score is found, and all rows
// are alike.
#pragma once

#include "core/learn/curves/knots.h"
#include "core/learn/shared/sample.h"

namespace ptcate {

// Has an output per knot, and the logistic link.
Model fit_density(const Table& table, const Units& units, const Knots& knots,
                  const std::vector<Blend>& blends, Seed seed);

// By knot, summing to 1.
Outputs expected_parts(const Ensemble& density, const Table& table, const Rows& rows);

// Each knot's part of the rows.
Doubles knot_shares(const Knots& knots, const std::vector<Blend>& blends, const Floats& weight);

}  // namespace ptcate
