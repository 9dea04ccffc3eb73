// What tells new rows with support from those without, from the modifiers alone.
#pragma once

#include "core/identify/identification.h"

namespace ptcate {

struct Support {
  Doubles reach;               // each number's largest standardised size, and 0 for a factor
  std::optional<Model> model;  // positive where rows have support; none if all had

  std::vector<bool> holds(const Table& modifiers) const;
};

Support learn_support(const Table& modifiers, const Identification& identification,
                      const Record& rows);

}  // namespace ptcate
