// The findings of a table of scores that hidden confounding could overturn.
#pragma once

#include "core/decide/stakes.h"
#include "core/evaluate/groups.h"
#include "core/evaluate/hidden_bias.h"

namespace ptcate {

// The average effects, by treatment and then by group, and last the selected rule's gain as the
// verdict has it. Empty where the identification has no such bounds.
std::vector<Claim> findings_of(const Record& rows, const Stakes& stakes, const std::string& target,
                               const Grouping& grouping);

// The strength of some covariates, from the same rows scored with them and without: for each
// treatment's effect, and last for a gain, which may rest on any of them.
std::vector<Strength> benchmark_strengths(const Record& with, const Record& without,
                                          const std::string& target);

}  // namespace ptcate
