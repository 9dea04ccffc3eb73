// How much each row's residual can tell: its precision, and the part of it that lies in the tail.
#pragma once

#include "core/learn/shared/sample.h"

namespace ptcate {

// For each row, the log of the usual size of the residuals of rows like it, less its mean.
Doubles log_noise_sizes(const Table& table, const Units& units, const Doubles& residual);

// The same for an outcome of 0 or 1, from its chances.
Doubles log_noise_sizes(const Doubles& chances);

// Of a mean of the residuals in which each row counts for its precision times its leverage.
double variance_of_mean(const Doubles& residual, const Doubles& precision, const Doubles& leverage);

// Of a sum of weighted residuals, with weights that have a mean of 1. It is at least what it would
// be if they were the true precisions: where rows of much weight have next to no noise, a mean is
// surer than any contrast.
double independent_variance(const Doubles& weighted, const Floats& weight);

// The power of one over those sizes that makes the variance of a mean least.
Doubles precisions(const Doubles& log_sizes, const Doubles& residual, const Doubles& leverage);

// Huber's (1964) scores, which move with a shift of the outcome as the residuals do. Empty unless
// their mean is clearly the more precise.
Doubles tamed_residuals(const Doubles& log_sizes, const Doubles& residual, const Doubles& leverage);

// Least squares chases heavy tails, and leaves errors that dwarf the noise of the quiet rows.
// Returns by arm what an additive model of the tamed residuals would add; nothing without such
// tails.
Outputs fit_to_body(const Table& table, Units units, const Doubles& log_sizes,
                    const Doubles& residual);

}  // namespace ptcate
