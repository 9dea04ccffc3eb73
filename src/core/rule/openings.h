// Which arms a rule may give a row: those that rows like it got.
//
// A closed arm is barred by counting for far less than it is worth. So every way of deciding, under
// any limit, passes it over, and none needs to know why.
#pragma once

#include "core/model/model.h"

namespace ptcate {

// An arm is open where its margin is not negative, and so is the one with the largest margin. Each
// effect gains `bar` if its arm is open, and loses it if the control is. R/predict-openings.R
// writes the same as SQL.
Outputs barred(Outputs effects, const Outputs& margins, double bar);

struct Openings {
  Model margins;   // an output per arm, or none where all arms are open to all rows
  double bar = 0;  // negative where a lower outcome is better

  bool closes_any() const { return margins.outputs() > 0; }
  Outputs applied(Outputs effects, const Table& modifiers, const Rows& rows) const {
    if (!closes_any()) return effects;
    return barred(std::move(effects), predict(margins, modifiers, rows), bar);
  }
};

// For a cell of a chart, whose rows all get one arm: by arm, values whose mean over the cell is its
// margin.
Outputs cell_margins(Outputs margins);

}  // namespace ptcate
