#include "core/decide/offers.h"

namespace ptcate {
namespace {

// Few enough that a block's benefits stay in cache while each limit is taken from them.
constexpr size_t kOfferBlock = 1024;

Outputs columns_at(const Record& columns, const Rows& rows) {
  Outputs picked;
  for (const Record::Part& part : columns.parts()) {
    const Span<double> values = part.record.span<double>();
    picked.push_back(values.size == 1 ? Doubles{values.data[0]}
                                      : values_at({values.data, values.size}, rows));
  }
  return picked;
}

void charge(const std::vector<Limit>& limits, const Doubles& multipliers, size_t j, size_t start,
            size_t length, double* benefit) {
  for (size_t at = 0; at < multipliers.size(); ++at) {
    const double multiplier = multipliers[at];
    const Load load = limits[at].load[j];
    if (multiplier == 0) continue;
    for (size_t i = 0; i < length; ++i) benefit[i] -= multiplier * load[start + i];
  }
}

}  // namespace

Offers::Offers(const Stakes& stakes, Outputs effects, const Rows& rows, Expectations expected)
    : benefits_(stakes.benefits(std::move(effects), rows)) {
  Stakes own = stakes;
  expected.resize(own.gauges.size());
  for (size_t g = 0; g < expected.size(); ++g) {
    if (expected[g].empty()) expected[g] = columns_at(own.gauges[g].columns, rows);
    own.measure(g, Record(std::move(expected[g])), rows.size());
  }
  limits_ = std::move(own.limits);
  gauges_ = std::move(own.gauges);
}

Outputs Offers::net(const Doubles& multipliers) const {
  Outputs values = benefits_;
  for (size_t j = 0; j < values.size(); ++j)
    charge(limits_, multipliers, j, 0, size(), values[j].data());
  return values;
}

Choices Offers::choices(const Doubles& multipliers) const {
  Choices arms(size());
  Doubles best(std::min(size(), kOfferBlock));
  Doubles value(best.size());
  for_blocks(size(), kOfferBlock, [&](size_t start, size_t length) {
    uint8_t* arm = &arms[start];
    std::fill(best.begin(), best.end(), 0.0);
    for (size_t j = 0; j < benefits_.size(); ++j) {
      std::copy_n(&benefits_[j][start], length, value.begin());
      charge(limits_, multipliers, j, start, length, value.data());
      for (size_t i = 0; i < length; ++i) {
        arm[i] = std::max<uint8_t>(arm[i], static_cast<size_t>(value[i] > best[i]) * (j + 1));
        best[i] = std::max(best[i], value[i]);
      }
    }
  });
  return arms;
}

}  // namespace ptcate
