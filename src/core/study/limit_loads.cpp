#include "core/study/limit_loads.h"

#include "core/study/further.h"
#include "core/study/splits.h"

namespace ptcate {
namespace {

Record effect_scores(const Scores& scores) {
  Outputs effects;
  for (size_t k = 1; k < scores.arms(); ++k)
    effects.push_back(difference(scores.score[k], scores.score[0]));
  return Record(std::move(effects));
}

}  // namespace

bool limits_outcome(const Stakes& stakes, const std::string& name) {
  return std::any_of(stakes.gauges.begin(), stakes.gauges.end(),
                     [&](const Gauge& gauge) { return gauge.outcome == name; });
}

Record harm_record(const Study& further, const std::vector<FoldFit>& folds,
                   const Clipping& clipping) {
  const Identification& identification = identification_of(further.record);
  Record rows = further.record;
  rows.set("recorded", rows["y"]);
  rows.set_all(fields_of(out_of_fold(further, identification, folds, folds[0].path).predictions));
  rows.set_all(identification.settle(rows, clipping));
  std::vector<Outputs> guides(folds.size());
  run_jobs(folds.size(), [&](size_t fold) {
    guides[fold] =
        predict(folds[fold].path.points[0].effect, further.modifiers, first_rows(further.size()));
  });
  Record harm;
  harm.add("scores", effect_scores(identification.scores(rows)));
  harm.add("guides", Record(std::move(guides)));
  return harm;
}

Scores further_scores(const Record& rows, const std::string& name, Record& own) {
  require(!rows["also"][name].empty(), "a limit's outcome is missing");
  own = rows;
  own.set_all(in_place_of_main(rows["also"][name]));
  return identification_of(own).scores(own);
}

Stakes measured_stakes(Stakes stakes, const Record& rows) {
  for (size_t g = 0; g < stakes.gauges.size(); ++g) {
    if (stakes.gauges[g].kind != Gauge::Kind::kEffects) continue;
    Record own;
    const Scores scores = further_scores(rows, stakes.gauges[g].outcome, own);
    stakes.measure(g, effect_scores(scores), scores.sampling.rows);
  }
  return stakes;
}

Study as_judged(Study study, const Record& rows) {
  Stakes& own = study.stakes = measured_stakes(study.stakes, rows);
  for (size_t g = 0; g < own.gauges.size(); ++g) {
    if (own.gauges[g].kind != Gauge::Kind::kGroups) continue;
    own.measure(g, Record(Outputs(own.gauges[g].columns.parts().size(), Doubles(1))), 1);
  }
  return study;
}

}  // namespace ptcate
