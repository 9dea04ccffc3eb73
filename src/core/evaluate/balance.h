// How alike a treatment's rows and the control's are, before and after the weighting that the
// scores use (Austin and Stuart, 2015).
#pragma once

#include <array>
#include <optional>

#include "core/evaluate/scores.h"
#include "core/model/terms.h"

namespace ptcate {

// The treatment's mean less the control's, over their pooled deviation before weighting.
struct StandardisedDifference {
  double before, after;
};

class Balance {
 public:
  explicit Balance(const Contrast& contrast);

  // Leaves out the rows where `values` is NaN. The result is NaN if that empties an arm.
  StandardisedDifference difference(const PerRow<double>& values) const;
  // Kish's, of the control and of the treatment.
  std::array<double, 2> effective_sizes() const;

 private:
  struct Arm {
    Rows rows;
    Doubles before, after;  // weights
  };
  std::array<Arm, 2> sides_;
};

struct Imbalance {
  uint32_t column;
  double difference;  // standardised, after weighting
};

// The few columns whose `lines` differ most between the arms after weighting, beyond chance at this
// `level` over all lines. In a trial that is enough. Elsewhere the difference must be large, and
// chance is that of a trial with as many rows, since wild weights are no excuse.
std::vector<Imbalance> imbalances(const Contrast& contrast, const Table& covariates,
                                  const Terms& lines, bool is_trial, double level);

struct StrayShare {
  size_t arm;
  double seen, expected;
};

// The last arm whose share of the rows is far from what the known `chances` give it: by four times
// what chance would, even if whole clusters were assigned together.
std::optional<StrayShare> stray_share(const Sampling& sampling, const PerRow<int32_t>& given,
                                      const std::vector<PerRow<double>>& chances);

}  // namespace ptcate
