// Tails and quantiles of the distributions behind intervals and tests. Infinite degrees of freedom
// give the normal and chi-squared limits, and NaN gives NaN.
#pragma once

namespace ptcate {

// The chance that Student's t exceeds `statistic`.
double student_tail(double statistic, double freedom);

// The statistic with this `tail`, which is at most a half.
double student_quantile(double tail, double freedom);

// The chance that F exceeds `statistic`, for a whole number of `contrasts`.
double f_tail(double statistic, double contrasts, double freedom);

}  // namespace ptcate
