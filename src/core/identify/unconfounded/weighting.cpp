// The weights through which a hidden confounder would bias an effect.
#include "core/identify/unconfounded/unconfounded.h"

namespace ptcate {

std::optional<Weighting> Unconfounded::weighting(const Record& rows, size_t arm,
                                                 const std::string& target) const {
  const size_t count = rows["count"].count();
  const size_t arms = rows["mu"].parts().size();
  const PerRow<double> y = rows["y"].column<double>(count);
  const PerRow<int32_t> given = rows["arm"].codes(count, 0, arms);
  const std::vector<PerRow<double>> mu = rows["mu"].columns(arms, count);
  Doubles residual(count);
  for (size_t i = 0; i < count; ++i) residual[i] = y[i] - mu[given[i]][i];

  const auto weights_if_all_got = [&](size_t k) {
    Record imagined = rows;
    imagined.set("arm", Record(std::vector{static_cast<int32_t>(k)}));
    return contrast(imagined, arm, target).noise;
  };
  return Weighting{std::move(residual), weights_if_all_got(0), weights_if_all_got(arm)};
}

}  // namespace ptcate
