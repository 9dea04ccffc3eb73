#include "core/decide/stakes.h"

#include <cmath>

namespace ptcate {

void Limit::read(const std::vector<PerRow<double>>& columns) {
  load.assign(plus.size(), {});
  for (size_t j = 0; j < load.size(); ++j) {
    require(std::max(plus[j], minus[j]) <= columns.size(), "a limit lacks one of its columns");
    if (plus[j] > 0) load[j].plus = columns[plus[j] - 1];
    if (minus[j] > 0) load[j].minus = columns[minus[j] - 1];
  }
}

void Stakes::measure(size_t gauge, Record columns, size_t rows) {
  const std::vector<PerRow<double>> views = columns.columns(columns.parts().size(), rows);
  gauges[gauge].columns = std::move(columns);
  for (Limit& limit : limits) {
    if (limit.gauge == gauge) limit.read(views);
  }
}

Outputs smooth_choices(Outputs benefits, const PerRow<double>& sharpness) {
  const size_t rows = benefits[0].size();
  benefits.insert(benefits.begin(), Doubles(rows));
  for (size_t i = 0; i < rows; ++i) {
    double top = 0;
    double total = 0;
    for (Doubles& arm : benefits) top = std::max(top, arm[i] *= sharpness[i]);
    for (Doubles& arm : benefits) total += arm[i] = std::exp(arm[i] - top);
    for (Doubles& arm : benefits) arm[i] /= total;
  }
  return benefits;
}

}  // namespace ptcate
