// Reads what a decision weighs.
//
// Every kind of limit comes as a gauge and its `sides`. Each side is one inequality: a `bound`, and
// by treatment the gauge's column that it adds, `plus`, and takes away, `minus`. The gauge is
//   - `columns` that a rule can read;
//   - with `groups`, or their number `levels`, the contrast of each later group with the first;
//   - with an `outcome`, each treatment's effect on it.
// The last two may bring `columns` too, which then stand in for the measured ones.
#pragma once

#include "core/decide/stakes.h"

namespace ptcate {

// Reads each treatment's `cost`, the `direction`, and the `limits`.
Stakes stakes_from(const Record& record, size_t rows);

// Reads `multipliers` and any `lottery`, for so many limits.
Tolls tolls_from(const Record& record, size_t limits);

}  // namespace ptcate
