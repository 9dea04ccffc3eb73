// The array types that the core passes around.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <numeric>
#include <vector>

namespace ptcate {

// Floats in the widest vector. Buffers are padded to it under every instruction set.
constexpr size_t kPad = 16;

constexpr size_t padded(size_t count) { return (count + kPad - 1) / kPad * kPad; }

template <typename T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheAligned() = default;
  template <typename U>
  explicit CacheAligned(const CacheAligned<U>& /*other*/) {}

  T* allocate(size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
  }
  void deallocate(T* memory, size_t /*count*/) { ::operator delete(memory, kAlignment); }
  bool operator==(const CacheAligned& /*other*/) const { return true; }
  bool operator!=(const CacheAligned& /*other*/) const { return false; }
};

using Floats = std::vector<float, CacheAligned<float>>;
using Doubles = std::vector<double>;
using Rows = std::vector<uint32_t>;
// One vector per output of a model, such as one per arm.
using Outputs = std::vector<Doubles>;

// assign(size, 0) would fill one float at a time.
inline void set_zeros(Floats& values, size_t size) {
  values.clear();
  values.resize(size);
}

// A read-only view of one value per row, or of a single value that holds for every row.
template <typename T>
class PerRow {
 public:
  PerRow() = default;
  PerRow(const T* data, size_t size) : data_(size == 0 ? nullptr : data), step_(size > 1 ? 1 : 0) {}

  T operator[](size_t row) const { return data_[row * step_]; }
  bool empty() const { return data_ == nullptr; }
  bool varies() const { return step_ == 1; }

 private:
  const T* data_ = nullptr;
  size_t step_ = 0;
};

inline Doubles values_at(const PerRow<double>& values, const Rows& rows) {
  Doubles picked(rows.size());
  for (size_t i = 0; i < rows.size(); ++i) picked[i] = values[rows[i]];
  return picked;
}

inline Outputs values_at(const std::vector<PerRow<double>>& columns, const Rows& rows) {
  Outputs picked;
  picked.reserve(columns.size());
  for (const PerRow<double>& column : columns) picked.push_back(values_at(column, rows));
  return picked;
}

// All of `count` rows, or at most `limit` that are evenly spaced.
inline Rows spaced_rows(size_t count, size_t limit) {
  // An odd step does not fall in with rows that alternate.
  const size_t step = count <= limit ? 1 : (count / limit + 1) | 1U;
  Rows rows;
  for (size_t row = 0; row < count; row += step) rows.push_back(row);
  return rows;
}

inline Rows first_rows(size_t count) {
  Rows rows(count);
  std::iota(rows.begin(), rows.end(), 0U);
  return rows;
}

// The items at `places`; empty stays empty, which suits optional columns.
template <typename Vector>
Vector pick(const Vector& items, const Rows& places) {
  Vector picked(items.empty() ? 0 : places.size());
  for (size_t i = 0; i < picked.size(); ++i) picked[i] = items[places[i]];
  return picked;
}

inline Outputs pick_each(const Outputs& columns, const Rows& places) {
  Outputs picked;
  picked.reserve(columns.size());
  for (const Doubles& column : columns) picked.push_back(pick(column, places));
  return picked;
}

// Calls visit(start, length) on consecutive blocks that cover 0, ..., count - 1.
template <typename Visit>
void for_blocks(size_t count, size_t block, const Visit& visit) {
  for (size_t start = 0; start < count; start += block)
    visit(start, std::min(block, count - start));
}

inline Doubles difference(Doubles left, const Doubles& right) {
  for (size_t i = 0; i < left.size(); ++i) left[i] -= right[i];
  return left;
}

// Each value's place among them all, between 0 and 1. Ties share theirs.
inline Doubles rank_positions(Doubles values) {
  Doubles sorted = values;
  std::sort(sorted.begin(), sorted.end());
  for (double& value : values) {
    const auto [first, last] = std::equal_range(sorted.begin(), sorted.end(), value);
    value = static_cast<double>((first - sorted.begin()) + (last - sorted.begin())) / 2 /
            static_cast<double>(sorted.size());
  }
  return values;
}

inline double square(double value) { return value * value; }

}  // namespace ptcate
