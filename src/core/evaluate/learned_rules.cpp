#include "core/evaluate/learned_rules.h"

namespace ptcate {

LearnedRules::LearnedRules(const Record& rows)
    : sampling(Sampling::from(rows)),
      selected(rows["selected"].count() - 1),
      instability(rows["instability"].numbers()) {
  const size_t count = rows["count"].count();
  const size_t treatments = instability.size();
  for (const Record::Part& gamma : rows["effects"].parts())
    effects.push_back(gamma.record.columns(treatments, count));
  for (const Record::Part& gamma : rows["choices"].parts()) {
    const PerRow<uint8_t>& arms = choices.emplace_back(gamma.record.column<uint8_t>(count));
    uint8_t last = 0;
    for (size_t i = 0; i < count; ++i) last = std::max(last, arms[i]);
    require(last <= treatments, "the decisions do not match the arms");
  }
  for (const Record::Part& gamma : rows["final_shares"].parts()) {
    final_shares.push_back(gamma.record.numbers());
    require(final_shares.back().size() == treatments, "the shares do not match the arms");
  }
  require(treatments == rows["cost"].parts().size() && selected < choices.size() &&
              effects.size() == choices.size() &&
              (final_shares.empty() || final_shares.size() >= choices.size()),
          "the rules do not match the path");
  if (!rows["fold"].empty()) fold = rows["fold"].codes(count, 1, rows["folds"].count());
  if (!rows["shares"].empty()) shares = rows["shares"].columns(treatments, count);
  if (!rows["votes"].empty())
    votes = {rows["votes"].columns(treatments, count), rows["folds"].count(),
             rows["splits"].count()};
}

}  // namespace ptcate
