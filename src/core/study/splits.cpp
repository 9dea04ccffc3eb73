#include "core/study/splits.h"

namespace ptcate {
namespace {

// By treatment, 1 for the rows that get it.
Outputs indicators(const uint8_t* choices, size_t rows, size_t treatments) {
  Outputs given(treatments, Doubles(rows));
  for (size_t i = 0; i < rows; ++i) {
    if (choices[i] > 0) given[choices[i] - 1][i] = 1;
  }
  return given;
}

// Lists by arm or treatment have at least one column, and these are a column alone.
void set_field(Record& fields, const std::string& name, Record columns) {
  const bool is_alone = name == "y" || name == "unseen";
  fields.set(name, is_alone ? columns.parts()[0].record : std::move(columns));
}

}  // namespace

Splits::Splits(OutOfFold first, size_t selected)
    : means_(std::move(first.predictions)),
      selected_(selected),
      treatments_(first.effects[0].size()) {
  first_.add("effects", Record(std::move(first.effects)));
  first_.add("choices", Record(std::move(first.choices)));
}

void Splits::add(OutOfFold more) {
  const size_t rows = more.choices[selected_].size();
  if (count_ == 1) {
    const uint8_t* first = first_["choices"].parts()[selected_].record.span<uint8_t>().data;
    means_["shares"] = indicators(first, rows, treatments_);
  }
  more.predictions["shares"] = indicators(more.choices[selected_].data(), rows, treatments_);
  const auto count = static_cast<double>(++count_);
  for (auto& [name, means] : means_) {
    const Outputs& values = more.predictions.at(name);
    for (size_t k = 0; k < means.size(); ++k) {
      for (size_t i = 0; i < rows; ++i) means[k][i] += (values[k][i] - means[k][i]) / count;
    }
  }
}

Record Splits::view() const {
  Record fields = first_;
  fields.add("splits", Record(std::vector{static_cast<int32_t>(count_)}));
  for (const auto& [name, means] : means_) set_field(fields, name, Record::borrowing(means));
  return fields;
}

Record Splits::release() && {
  Record fields = view();
  fields.set_all(fields_of(std::move(means_)));
  first_ = {};
  return fields;
}

Record fields_of(Predictions predictions) {
  Record fields;
  for (auto& [name, columns] : predictions) set_field(fields, name, Record(std::move(columns)));
  return fields;
}

}  // namespace ptcate
