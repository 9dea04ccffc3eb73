// A tree of named vectors. It carries what only one outcome, identification or limit knows how to
// read, so that neither the bindings nor the code between need change for a new member.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>

#include "core/base/arrays.h"

namespace ptcate {

// Throws std::invalid_argument.
void require(bool holds, const char* what);

template <typename T>
struct Span {
  const T* data = nullptr;
  size_t size = 0;
};

// Copies share their vectors. Every reader throws where the type or length is not that asked for.
class Record {
 public:
  using Value =
      std::variant<std::monostate, Span<double>, Span<int32_t>, Span<uint8_t>, std::string>;
  struct Part;

  Record() = default;
  // Borrows a span.
  explicit Record(Value value) : value_(std::move(value)) {}
  template <typename T>
  explicit Record(std::vector<T> values) {
    if constexpr (std::is_arithmetic_v<T>) {
      const auto owned = std::make_shared<const std::vector<T>>(std::move(values));
      value_ = Span<T>{owned->data(), owned->size()};
      owner_ = owned;
    } else {
      for (T& part : values) add({}, Record(std::move(part)));
    }
  }
  static Record of(double number) { return Record(Doubles{number}); }
  static Record borrowing(const Outputs& columns);

  const Value& value() const { return value_; }
  const std::vector<Part>& parts() const { return parts_; }
  std::vector<Part>& parts() { return parts_; }
  bool empty() const;

  // Empty if there is no such part.
  const Record& operator[](std::string_view name) const;
  void add(std::string name, Record part);
  void set(const std::string& name, Record part);
  void set_all(const Record& changes);

  template <typename T>
  Span<T> span() const {
    require(empty() || std::holds_alternative<Span<T>>(value_), "a column has the wrong type");
    return empty() ? Span<T>{} : std::get<Span<T>>(value_);
  }

  // One value or one per row; an empty view of an empty record.
  template <typename T>
  PerRow<T> optional_column(size_t rows) const {
    const Span<T> values = span<T>();
    require(empty() || values.size == 1 || values.size == rows, "a column has the wrong length");
    return {values.data, values.size};
  }

  template <typename T>
  PerRow<T> column(size_t rows) const {
    require(rows == 0 || !empty(), "the per-row data are incomplete");
    return optional_column<T>(rows);
  }

  // Integers from `lowest`, of which there are `count`.
  PerRow<int32_t> codes(size_t rows, int32_t lowest, size_t count) const;
  std::vector<PerRow<double>> columns(size_t count, size_t rows) const;
  Doubles numbers() const;
  double number() const;
  double number_or(double usual) const { return empty() ? usual : number(); }
  // A whole number from 0 to 2^53.
  size_t count() const;
  const std::string& text() const;

 private:
  Value value_;
  std::shared_ptr<const void> owner_;
  std::vector<Part> parts_;
};

struct Record::Part {
  std::string name;
  Record record;
};

// The entry of a table of members that has this `name`.
template <typename Members>
const auto& member_named(const Members& members, const std::string& name) {
  for (const auto& member : members) {
    if (member.name == name) return member;
  }
  throw std::invalid_argument("it names an unknown kind, " + name);
}

}  // namespace ptcate
