// How strongly a covariate goes with the amount, before and after weighting.
#pragma once

#include <array>

#include "core/evaluate/estimate.h"

namespace ptcate {

class Association {
 public:
  explicit Association(const Record& rows);

  // The two correlations, over the rows where the covariate is known. A constant's are 0.
  std::array<double, 2> correlations(const PerRow<double>& values) const;
  double effective_size() const;

 private:
  double correlation(const PerRow<double>& values, const Doubles& weight) const;

  PerRow<double> amount_;
  Doubles before_, after_;
};

}  // namespace ptcate
