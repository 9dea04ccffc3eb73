#include "core/model/terms.h"

#include "core/base/jobs.h"

namespace ptcate {

Term times(Term term, const Factor& factor) {
  term.insert(std::upper_bound(term.begin(), term.end(), factor), factor);
  return term;
}

void Block::move_to(const uint32_t* rows, size_t count) {
  check_interrupt();
  rows_ = rows;
  count_ = count;
  for (Floats& column : columns_) column.clear();
}

const float* Block::column(size_t index) {
  Floats& values = columns_[index];
  if (values.empty()) {
    values.resize(length());
    table_.columns[index].read(rows_, count_, values.data());
  }
  return values.data();
}

void Block::evaluate(const Term& term, float* out) {
  std::fill_n(out, length(), 1.F);
  std::fill(out + count_, out + length(), 0.F);
  for (const Factor& factor : term) {
    kernels().multiply_shape(factor.shape, factor.knot, column(factor.column), length(), out);
  }
}

void Block::evaluate_by_row(const Terms& terms, float* out) {
  const size_t width = padded(terms.size());
  by_column_.resize(width * length());
  for (size_t j = 0; j < terms.size(); ++j) evaluate(terms[j], by_column_.data() + j * length());
  std::fill_n(by_column_.data() + terms.size() * length(), (width - terms.size()) * length(), 0.F);
  kernels().transpose(by_column_.data(), width, length(), out);
}

}  // namespace ptcate
