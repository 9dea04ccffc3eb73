// Arms that were given at random among rows with the same covariates. The scores are augmented
// inverse propensity weighting, and a target tilts them by a function of the propensities (Li,
// Morgan and Zaslavsky, 2018; for several arms, Li and Li, 2019).
//
// Its fields of `rows` are, by arm, `mu`, `propensity` and `cutoffs`, the `clip`, and where
// there are deserts, `deserted`.
#pragma once

#include "core/identify/identification.h"

namespace ptcate {

class Unconfounded : public Identification {
 public:
  FoldFit train_fold(const Study& study, const Settings& settings, size_t fold) const override {
    return fit_fold(study, settings, fold);
  }
  FinalFit train_final(const Study& study, const Settings& settings,
                       const std::vector<FoldFit>& folds) const override {
    return fit_final(study, settings, folds);
  }

  Predictions predict(const Nuisances& models, const Study& study, const Rows& rows,
                      size_t fold) const override;
  NewRows predict_new(const Nuisances& models, const Study& study,
                      const Settings& settings) const override;

  Record survey(const Study& study) const override;
  Record settle(const Record& rows, const Clipping& clipping) const override;

  Scores scores(const Record& rows) const override;
  std::vector<std::string> targets() const override;
  Contrast contrast(const Record& rows, size_t arm, const std::string& target) const override;
  Exposures exposures(const Record& rows, size_t arm) const override;
  Doubles support_margins(const Record& rows) const override;
  std::optional<Weighting> weighting(const Record& rows, size_t arm,
                                     const std::string& target) const override;
};

// Of the first treatment.
Doubles pseudo_outcomes(const Record& rows, PseudoOutcome type);

}  // namespace ptcate
