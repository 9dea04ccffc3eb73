# An offer of a treatment that people then took or not. The instrument's values are the arms, with
# the offer second, and the rows also hold what was `taken`.

instrument_identification <- function() {
  list(
    targets = c(all = "on compliers", assignment = "of the offer", uptake = "of the offer"),
    steadiest = "all",
    headline = c("all", "assignment"),
    no_ratio = list(all = c(
      "There is no ratio on compliers, whose mean outcomes the fit does not estimate.",
      "Use `scale = \"difference\"`, or `target = \"assignment\"`."
    )),
    compared = compared_under_offer,
    verbs = c(
      order = "offer it to", name = "offering it to", act = "offers it to", done = "offered"
    ),
    glanced = function(fit) list(compliance = compliance_of(fit$results)$estimate),
    role = "instrument",
    other_roles = "treatment",
    read_arms = read_offers,
    check = check_instrumented,
    revised = with_offer_second,
    review = caution_weak_instrument,
    is_sound = function(fit) {
      is_labels(fit$arm_details$taken, 2) && is_sound_estimates(fit$results$effects$uptake, 1)
    },
    row_fields = c("taken", "uptake"),
    assumption = instrument_lines,
    new_rows = function(rows, fit, roles, given) {
      refuse_own_nuisances(roles)
      with_propensity_source(rows, fit, roles, given)
    },
    report_assignment = report_assignment,
    no_sensitivity = "An instrument allows for confounding of the treatment already."
  )
}

read_offers <- function(roles, table, fit = NULL) {
  offer <- read_two_values(roles[["instrument"]], table, "instrument", fit$arms)
  taken <- read_two_values(
    roles$treatment, table, "treatment", fit$arm_details$taken %||% roles[["arms"]]
  )
  is_missing <- offer$is_missing | taken$is_missing
  list(
    arm = replace(offer$arm, is_missing, NA), arms = offer$arms, levels = offer$arms,
    is_missing = is_missing, is_guessed = taken$is_guessed, is_alphabetical = taken$is_alphabetical,
    fields = list(taken = as.double(taken$arm)), details = list(taken = taken$arms),
    copies = c(instrument = "arm", treatment = "taken")
  )
}

# No row may be left out for a third value: who has one may depend on the offer.
read_two_values <- function(role, table, arg, arms) {
  name <- role_name(role) %||% arg
  values <- role_values(role, table, arg)
  found <- as_categories(values, name)$usual
  if (length(found) > 2 || length(arms %||% found) != 2) fail_not_two(arg, name, found)
  read <- read_treatment(values, arms, name)
  if (anyNA(read$arm[!read$is_missing])) {
    fail(
      "data",
      paste0(
        "The ", arg, " ", ticked(name), " holds ", listed(quoted(found)), ", not ",
        listed(quoted(read$arms)), "."
      ),
      "Spell its values as in `arms`, or as they were at fit."
    )
  }
  read
}

fail_not_two <- function(arg, name, found) {
  remedy <- if (length(found) < 2) {
    paste0(
      "It needs rows ", if (arg == "instrument") "with the offer and without." else
        "that took the treatment and rows that did not."
    )
  } else if (arg == "instrument") {
    "Keep the rows of two of them with `subset`, or merge them, as in `instrument = z > 0`."
  } else {
    "With an instrument, merge them into taken and not taken, and name only those two in `arms`."
  }
  shown <- if (length(found) > 0) paste0(": ", listed(quoted(found)))
  fail(
    "data",
    paste0(
      "The ", arg, " ", ticked(name), " must have two values, but has ", big(length(found)), shown,
      "."
    ),
    remedy
  )
}

fail_with_instrument <- function(what, remedy) {
  fail("argument", paste0("`instrument` cannot be combined with ", what, "."), remedy)
}

check_instrumented <- function(study, settings) {
  rows <- study$rows
  if (has_unseen_outcomes(study)) {
    fail_with_instrument(
      "outcomes that are censored or missing: their correction would ignore what was taken",
      "Use outcomes that were seen in full, or give the offer as `treatment` for its own effect."
    )
  }
  refuse_own_nuisances(list(nuisances = rows[["mu"]]))
  if (settings$pseudo_outcome != "auto") {
    fail_with_instrument("another `pseudo_outcome`", "Leave it at `\"auto\"`.")
  }
  if (all(rows$taken == rows$taken[1])) {
    fail_not_two(
      "treatment", study$roles[["treatment"]] %||% "treatment",
      study$treatment$details$taken[rows$taken[1] + 1]
    )
  }
  check_not_paid(replace(rows, "arm", list(rows$taken)), "cost")
}

refuse_own_nuisances <- function(roles) {
  if (!is.null(roles[["nuisances"]])) {
    fail_with_instrument(
      "`nuisances`, which hold no uptake",
      "Give your learner as `outcome_model`, and the instrument's chance as `propensity`."
    )
  }
}

compared_under_offer <- function(fit, target) {
  taken <- fit$arm_details$taken
  if (target == "all") {
    fit$arms <- taken
    fit$roles["instrument"] <- list(fit$roles[["treatment"]])
  } else if (target == "uptake") {
    name <- fit$roles[["treatment"]] %||% "treatment"
    fit$outcome[c("name", "levels", "is_binary")] <- list(name, taken, TRUE)
  }
  fit
}

compliance_of <- function(results) {
  with_interval(results$effects$uptake)
}

# The offer is whichever value raises the uptake, which only a fit can tell.
with_offer_second <- function(study, results) {
  if (!isTRUE(compliance_of(results)$conf_high < 0)) {
    return(NULL)
  }
  arms <- rev(study$treatment$arms)
  problem <- paste0("The instrument's value ", quoted(arms[2]), " raises the uptake")
  known <- study$rows[["propensity"]]
  if (!identical(known[[1]], known[[2]])) {
    fail(
      "data",
      paste0(problem, ", but `propensity` was read as the chance of ", quoted(arms[1]), "."),
      "Code the instrument as `TRUE` for the offer, and give the chance of that."
    )
  }
  note("instrument", paste0(problem, ", so it counts as the offer."))
  study$treatment$arms <- arms
  study$rows$arm <- 1L - study$rows$arm
  # A share is of a value, whichever place that has.
  for (place in which(vapply(study[["limits"]], `[[`, "", "kind") == "share")) {
    study$limits[[place]]$sides <- share_family$read(study$limits[[place]], study)$sides
  }
  study
}

is_weak_instrument <- function(fit) {
  isTRUE(fit$results$effects$all[["is_weak"]])
}

compliance_text <- function(fit) {
  share <- 100 * compliance_of(fit$results)
  shown <- paste0(fixed(unlist(share[interval_ends]), if (share$std_error < 2) 1 else 0), "%")
  paste0(shown[1], " of rows (95% interval ", shown[2], " to ", shown[3], ")")
}

caution_weak_instrument <- function(fit) {
  if (is_weak_instrument(fit)) {
    caution(
      "instrument",
      paste0(
        "The instrument is weak: compliers are ", compliance_text(fit),
        ". Effects on them may lie far off."
      ),
      paste(
        "Rely on their intervals, which stay valid and may have no bounds, or on",
        "`average_effect(target = \"assignment\")`."
      )
    )
  }
}

caution_weak_groups <- function(labels) {
  if (length(labels) > 0) {
    caution(
      "instrument",
      paste0("The instrument is weak in ", listed(labels, 10), ", where estimates may be far off."),
      "Rely on their intervals, which stay valid and may have no bounds."
    )
  }
}

instrument_lines <- function(fit) {
  offer <- if (!is.null(fit$roles[["instrument"]]) && are_codes(fit$arms)) {
    arm_labels(fit)[2]
  } else {
    quoted(fit$arms[2])
  }
  c(
    paste0(
      "Compliers, who take it only if offered (", offer, "), are ", compliance_text(fit), ".",
      if (is_weak_instrument(fit)) " The instrument is weak: rely on the intervals."
    ),
    paste0(
      "This assumes that the offer ",
      if (fit$learners[["propensity"]] != "known") "is as good as random given the covariates, ",
      "acts only through the treatment, and puts no one off it."
    )
  )
}
