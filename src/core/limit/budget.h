// A budget: each treatment spends its `price`, and the mean spend is `at_most` so much.
#pragma once

#include "core/base/record.h"
#include "core/decide/stakes.h"

namespace ptcate {

inline Limit budget_limit(const Record& record, size_t treatments, size_t rows) {
  return {record["price"].columns(treatments, rows), record["at_most"].number()};
}

}  // namespace ptcate
