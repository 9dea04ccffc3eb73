// What a fit's table says of its limits: how they were kept, whether they can all hold, and what a
// different bound would gain. `sides` are the places of the inequalities that share one bound.
#pragma once

#include "core/evaluate/inference.h"
#include "core/study/limit_loads.h"

namespace ptcate {

struct LimitValue {
  double estimate = 0;
  Interval interval;
};

// The largest of the sides' mean loads under the selected rule, out of fold. Several sides come in
// pairs of opposite sign. The lower end holds for all pairs at once, and the upper one needs to
// hold only for the largest.
//
// A short rule can leave more or less room than the folds' rules did. So where a load needs no
// outcome, the interval also spans the final rule's own on the training rows.
LimitValue limit_value(const Record& rows, const Stakes& measured, const Rows& sides);

// By inequality, what it is broken by where all are kept as well as can be and that `yielding`
// gives way first. An outcome's loads are those that the rules expected, and groups count for
// nothing, since a lottery treats them alike.
Doubles limit_excesses(const Record& table, const Stakes& stakes, size_t yielding);

struct Tradeoff {
  Estimate gain;  // over treating no one
  double load = 0;
};

// The out-of-fold effects and loads under new tolls, for each of these bounds on the sides.
std::vector<Tradeoff> tradeoffs(const Record& rows, const Stakes& measured, const Rows& sides,
                                const Doubles& bounds);

}  // namespace ptcate
