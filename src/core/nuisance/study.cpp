#include "core/nuisance/study.h"

namespace ptcate {
namespace {

std::vector<Supplied> supplied_in(const Record& columns, size_t rows) {
  std::vector<Supplied> supplied;
  for (const Record::Part& part : columns.parts()) {
    const Span<double> values = part.record.span<double>();
    const size_t height = values.size == 1 ? 1 : rows;
    require(values.size > 0 && values.size % height == 0, "supplied predictions are malformed");
    supplied.push_back({values.data, height, values.size / height});
  }
  return supplied;
}

}  // namespace

size_t Study::smallest_arm() const {
  std::vector<size_t> sizes(arms);
  for (size_t row = 0; row < size(); ++row) ++sizes[arm[row]];
  return *std::min_element(sizes.begin(), sizes.end());
}

Study Study::with(const Record& changes) const {
  Study study = *this;
  study.record.set_all(changes);
  const Record& known = study.record;
  const size_t rows = size();
  study.y = known["y"].column<double>(rows);
  study.y_by_fold = known["y_by_fold"].span<double>().data;
  study.arm = known["arm"].codes(rows, 0, arms);
  study.weight = known["weights"].column<double>(rows);
  if (!known["clusters"].empty()) study.cluster = known["clusters"].codes(rows, 0, rows);
  study.fold = known["held_out_in"].optional_column<int32_t>(rows);
  study.is_binary = known["is_binary"].number() != 0;
  study.mu = supplied_in(known["mu"], rows);
  study.propensity = supplied_in(known["propensity"], rows);
  study.proposal = supplied_in(known["proposal"], rows);
  return study;
}

}  // namespace ptcate
