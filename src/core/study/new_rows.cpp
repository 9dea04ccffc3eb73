#include "core/study/new_rows.h"

#include "core/study/completion.h"
#include "core/study/splits.h"

namespace ptcate {

ScoredRows score_new_rows(const Study& study, const Nuisances& models, const Settings& settings,
                          Clipping clipping) {
  const Identification& identification = identification_of(study.record);
  const Study split = study.with(fresh_folds(study, settings));
  Record fields =
      stand_ins(split, *outcome_from(study.record["outcome"], study.size()), settings, false);
  NewRows scored = identification.predict_new(models, split.with(fields), settings);
  fields.set_all(fields_of(std::move(scored.predictions)));
  clipping.is_known = clipping.is_known && scored.assignment != Assignment::kOther;
  fields.set_all(identification.settle(study.with(fields).record, clipping));
  return {fields, scored.assignment};
}

}  // namespace ptcate
