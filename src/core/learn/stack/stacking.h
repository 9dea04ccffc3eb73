// Stacked regression (Breiman, 1996): shares of candidate predictions, non-negative and summing to
// 1. They are a posterior mean, so they move smoothly where the rows cannot tell.
#pragma once

#include <functional>

#include "core/learn/shared/sample.h"

namespace ptcate {

// The log of a prior density of shares, up to a constant. Shares are multiples of 1 / kShareParts.
using SharePrior = std::function<double(const Doubles& shares)>;
constexpr size_t kShareParts = 8;

// For rows that the candidates have not seen.
Doubles stack_shares(const Outputs& candidates, const Doubles& target, const Floats& weight,
                     const SharePrior& prior);

// Draws the shares gently towards equal ones.
double near_equal_shares(const Doubles& shares);

Doubles combine(const Outputs& candidates, const Doubles& weights);

}  // namespace ptcate
