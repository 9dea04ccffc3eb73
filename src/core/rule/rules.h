// Every class of rule, by name. A class turns a RuleProblem into a Path of Models, from which
// prediction and description follow. A new one needs a folder beside this file and a row in the
// table of rules.cpp.
#pragma once

#include "core/rule/path.h"

namespace ptcate {

// Fits the class that `problem.settings.effect` names. Each holds its rules to the limits.
Path fit_path(const RuleProblem& problem);

}  // namespace ptcate
