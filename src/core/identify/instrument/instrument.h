// An offer that was made at random among rows with the same covariates, of a treatment that people
// then took or not (Imbens and Angrist, 1994). The offer is the arm. The outcome and the uptake are
// each scored as if it were the treatment, and the ratio of the two effects is that on compliers.
//
// Beside those of Unconfounded, its fields of `rows` are `taken`, and by arm its chance, `uptake`.
#pragma once

#include "core/identify/unconfounded/unconfounded.h"

namespace ptcate {

class Instrumented : public Identification {
 public:
  FoldFit train_fold(const Study& study, const Settings& settings, size_t fold) const override;
  FinalFit train_final(const Study& study, const Settings& settings,
                       const std::vector<FoldFit>& folds) const override;

  Predictions predict(const Nuisances& models, const Study& study, const Rows& rows,
                      size_t fold) const override;
  NewRows predict_new(const Nuisances& models, const Study& study,
                      const Settings& settings) const override;

  Record survey(const Study& study) const override { return offer_.survey(study); }
  Record settle(const Record& rows, const Clipping& clipping) const override {
    return offer_.settle(rows, clipping);
  }

  Scores scores(const Record& rows) const override;
  std::vector<std::string> targets() const override;
  Contrast contrast(const Record& rows, size_t arm, const std::string& target) const override;
  Exposures exposures(const Record& rows, size_t arm) const override;
  Doubles support_margins(const Record& rows) const override {
    return offer_.support_margins(rows);
  }

 private:
  Unconfounded offer_;
};

}  // namespace ptcate
