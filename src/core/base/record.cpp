#include "core/base/record.h"

namespace ptcate {

void require(bool holds, const char* what) {
  if (!holds) throw std::invalid_argument(what);
}

Record Record::borrowing(const Outputs& columns) {
  Record record;
  for (const Doubles& column : columns)
    record.add({}, Record(Span<double>{column.data(), column.size()}));
  return record;
}

bool Record::empty() const {
  return std::holds_alternative<std::monostate>(value_) && parts_.empty();
}

const Record& Record::operator[](std::string_view name) const {
  static const Record kNothing;
  for (const Part& part : parts_) {
    if (part.name == name) return part.record;
  }
  return kNothing;
}

void Record::add(std::string name, Record part) {
  parts_.push_back({std::move(name), std::move(part)});
}

void Record::set(const std::string& name, Record part) {
  for (Part& known : parts_) {
    if (known.name != name) continue;
    known.record = std::move(part);
    return;
  }
  add(name, std::move(part));
}

void Record::set_all(const Record& changes) {
  for (const Part& part : changes.parts_) set(part.name, part.record);
}

PerRow<int32_t> Record::codes(size_t rows, int32_t lowest, size_t count) const {
  const PerRow<int32_t> values = column<int32_t>(rows);
  bool are_within = true;
  for (size_t i = 0; i < rows; ++i)
    are_within =
        are_within && values[i] >= lowest && static_cast<size_t>(values[i] - lowest) < count;
  require(are_within, "a column's codes are out of range");
  return values;
}

std::vector<PerRow<double>> Record::columns(size_t count, size_t rows) const {
  require(parts_.size() == count, "a list of columns does not match the arms");
  std::vector<PerRow<double>> views;
  views.reserve(count);
  for (const Part& part : parts_) views.push_back(part.record.column<double>(rows));
  return views;
}

Doubles Record::numbers() const {
  if (const auto* whole = std::get_if<Span<int32_t>>(&value_))
    return {whole->data, whole->data + whole->size};
  const Span<double> reals = span<double>();
  return {reals.data, reals.data + reals.size};
}

double Record::number() const {
  const Doubles values = numbers();
  require(values.size() == 1, "a number is missing or malformed");
  return values[0];
}

size_t Record::count() const {
  const double value = number();
  require(value >= 0 && value <= 0x1p53, "a count is malformed");
  return static_cast<size_t>(value);
}

const std::string& Record::text() const {
  require(std::holds_alternative<std::string>(value_), "a name is missing or malformed");
  return std::get<std::string>(value_);
}

}  // namespace ptcate
