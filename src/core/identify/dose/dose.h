// Amounts that were given at random among rows with the same covariates. The doses on offer are the
// arms, and every model is fitted to the exact amounts.
//
// A dose's score is the outcome model's value there, plus the row's residual, weighted by how near
// its amount is and by how unusual that amount is for rows like it.
//
// Its fields of `rows` are the `amount`, the `dosing` of dosing.h and `units_paid`, how many times
// the amount costs what its arm does; by dose, `mu`, `propensity`,
// `cutoffs` and `windows`; `mu_own` and `propensity_own` at the row's own amount; and the knots'
// `knot_shares`. A propensity is the row's expected part of the knots at an amount.
#pragma once

#include "core/identify/identification.h"

namespace ptcate {

class Dose : public Identification {
 public:
  FoldFit train_fold(const Study& study, const Settings& settings, size_t fold) const override;
  FinalFit train_final(const Study& study, const Settings& settings,
                       const std::vector<FoldFit>& folds) const override;

  Predictions predict(const Nuisances& models, const Study& study, const Rows& rows,
                      size_t fold) const override;
  NewRows predict_new(const Nuisances& models, const Study& study,
                      const Settings& settings) const override;

  Record settle(const Record& rows, const Clipping& clipping) const override;

  Scores scores(const Record& rows) const override;
  std::vector<std::string> targets() const override { return {"all"}; }
  Contrast contrast(const Record& rows, size_t arm, const std::string& target) const override;
  Exposures exposures(const Record& rows, size_t arm) const override;
  Doubles support_margins(const Record& rows) const override;
};

// The weights under which the amount is independent of the covariates.
Doubles balancing_weights(const Record& rows);

}  // namespace ptcate
