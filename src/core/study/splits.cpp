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

void move_means(Predictions& means, const Predictions& more, size_t count) {
  for (auto& [name, columns] : means) {
    const Outputs& values = more.at(name);
    for (size_t k = 0; k < columns.size(); ++k) {
      for (size_t i = 0; i < columns[k].size(); ++i)
        columns[k][i] += (values[k][i] - columns[k][i]) / static_cast<double>(count);
    }
  }
}

}  // namespace

Splits::Splits(SplitTables first, size_t selected)
    : means_(std::move(first.main.predictions)),
      further_(std::move(first.further)),
      selected_(selected),
      treatments_(first.main.effects[0].size()) {
  first_.add("effects", Record(std::move(first.main.effects)));
  first_.add("choices", Record(std::move(first.main.choices)));
}

void Splits::add(SplitTables more) {
  const Choices& choices = more.main.choices[selected_];
  if (count_ == 1) {
    const uint8_t* first = first_["choices"].parts()[selected_].record.span<uint8_t>().data;
    means_["shares"] = indicators(first, choices.size(), treatments_);
  }
  more.main.predictions["shares"] = indicators(choices.data(), choices.size(), treatments_);
  move_means(means_, more.main.predictions, ++count_);
  for (size_t at = 0; at < further_.size(); ++at)
    move_means(further_[at], more.further[at], count_);
}

Record Splits::view() const {
  Record fields = first_;
  fields.add("splits", Record(std::vector{static_cast<int32_t>(count_)}));
  for (const auto& [name, means] : means_) set_field(fields, name, Record::borrowing(means));
  Record also;
  for (const Predictions& further : further_) {
    Record own;
    for (const auto& [name, means] : further) set_field(own, name, Record::borrowing(means));
    also.add({}, std::move(own));
  }
  if (!also.empty()) fields.add("also", std::move(also));
  return fields;
}

Record Splits::release() && {
  Record fields = view();
  fields.set_all(fields_of(std::move(means_)));
  Record also;
  for (Predictions& further : further_) also.add({}, fields_of(std::move(further)));
  if (!also.empty()) fields.set("also", std::move(also));
  first_ = {};
  return fields;
}

Record fields_of(Predictions&& predictions) {
  Record fields;
  for (auto& [name, columns] : predictions) set_field(fields, name, Record(std::move(columns)));
  return fields;
}

}  // namespace ptcate
