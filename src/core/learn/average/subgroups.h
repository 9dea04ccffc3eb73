// The likeliest of all subgroups of up to three conditions in which a target might differ.
#pragma once

#include "core/learn/shared/binning.h"

namespace ptcate {

struct Condition {
  Factor indicator;
  bool holds;
};

struct Subgroup {
  std::vector<Condition> conditions;
  // Its prior chance among all subgroups, lowered where its rows are noisier than the rest.
  double chance;
};

// The subgroups are made of the covariates in `lines`, which are plain terms.
std::vector<Subgroup> likely_subgroups(const Sample& sample, const Binning& binning,
                                       const Terms& lines);

}  // namespace ptcate
