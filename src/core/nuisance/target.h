// What the second stage fits: a pseudo-outcome per row and treatment.
#pragma once

#include <functional>

#include "core/nuisance/first_stage.h"

namespace ptcate {

struct Target {
  Units units;                     // without arms
  Outputs values;                  // by treatment
  double resolution = 0;           // about the standard error of an average effect
  bool is_smooth = false;          // a function of the covariates, without noise
  bool has_curve = false;          // made in part of an exponential of one score
  std::optional<Model> model{};    // of the modifiers, where the values are exactly its outputs
  std::optional<Model> margins{};  // of the arms, if some are closed to some rows: rule/openings.h
};

// `averaged` gives the default pseudo-outcome, and is called only if that is wanted.
Target second_stage_target(const Study& study, const Units& units, const Estimates& estimates,
                           const FirstStageSettings& settings,
                           const std::function<Outputs()>& averaged);

// Pairs of a row and a treatment as one sample, whose arms are the treatments, so that a learner
// can share terms among them.
struct Pairs {
  Units units;
  Rows places;  // of each pair's row

  // Takes the pairs for which `includes(place, treatment)`, in order of treatment.
  template <typename Includes>
  Pairs(const Units& from, size_t treatments, const Includes& includes) {
    std::vector<uint8_t> treatment;
    for (size_t j = 0; j < treatments; ++j) {
      for (size_t i = 0; i < from.size(); ++i) {
        if (!includes(i, j)) continue;
        places.push_back(i);
        treatment.push_back(j);
      }
    }
    units = from.subset(places);
    units.forget_arms();
    if (treatments == 1) return;
    units.arm = std::move(treatment);
    units.arms = treatments;
    units.has_control = false;
    // A row's pairs share its noise.
    if (units.cluster.empty()) units.cluster = places;
  }

  Doubles gather(const Outputs& by_treatment) const;
};

}  // namespace ptcate
