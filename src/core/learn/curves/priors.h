// What a curve in the dose may look like: normal priors over its values at the knots.
#pragma once

#include "core/learn/curves/knots.h"

namespace ptcate {

// A curve is the sum of these, each times a standard normal. Over the amounts that rows got, it has
// mean 0 and on average variance 1.
using CurvePrior = Outputs;

// A line, and curves from stiff to rough, with and without jumps at the atoms. `shares` holds each
// knot's part of the rows.
std::vector<CurvePrior> general_priors(const Knots& knots, const Doubles& shares);

// That curve made taller, moved along the dose, or both.
std::vector<CurvePrior> priors_around(const Doubles& curve, const Knots& knots,
                                      const Doubles& shares);

}  // namespace ptcate
