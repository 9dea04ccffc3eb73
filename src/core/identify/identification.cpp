#include "core/identify/identification.h"

#include <array>

#include "core/identify/dose/dose.h"
#include "core/identify/instrument/instrument.h"
#include "core/identify/unconfounded/unconfounded.h"

namespace ptcate {
namespace {

template <typename Member>
const Identification& instance_of() {
  static const Member kMember;
  return kMember;
}

}  // namespace

double least_propensity(size_t rows, double usual) {
  const auto count = static_cast<double>(rows);
  return std::min(usual / 5, 5 / (std::sqrt(count) * std::log(count)));
}

const Identification& identification_of(const Record& rows) {
  struct Kind {
    std::string_view name;
    const Identification& (*get)();
  };
  constexpr std::array<Kind, 3> kKinds{{{"unconfounded", instance_of<Unconfounded>},
                                        {"instrument", instance_of<Instrumented>},
                                        {"dose", instance_of<Dose>}}};
  return member_named(kKinds, rows["identification"].text()).get();
}

}  // namespace ptcate
