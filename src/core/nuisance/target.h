// What the second stage fits: a pseudo-outcome per row and treatment.
#pragma once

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

// The default pseudo-outcome's candidates, by candidate and then by treatment.
struct Candidates {
  Rows
      honest;  // the places where `Estimates::effects` come from models that were not trained there
  std::vector<Outputs> best;  // their best values, for use once their weights are known
  Doubles prognosis;          // the best estimate of the mean outcome over the arms
};

Target second_stage_target(const Study& study, const Units& units, const Estimates& estimates,
                           const Candidates& candidates, const FirstStageSettings& settings);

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
