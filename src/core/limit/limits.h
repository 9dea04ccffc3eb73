// Every kind of limit, by name. A new one needs a file beside this one and a row in the table of
// limits.cpp.
#pragma once

#include "core/base/record.h"
#include "core/decide/stakes.h"

namespace ptcate {

// Reads each treatment's `cost`, the `direction`, and the `limits`, each with its `kind`.
Stakes stakes_from(const Record& record, size_t rows);

}  // namespace ptcate
