#include "core/decide/stakes.h"

#include <cmath>

namespace ptcate {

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
