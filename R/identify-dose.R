# Amounts that were given at random among rows with the same covariates. The `doses` on offer are
# the arms; a row's arm is its nearest dose, and the rows also hold its exact `amount`.

dose_identification <- function() {
  family <- unconfounded_identification()
  own <- list(
    targets = family$targets["all"],
    steadiest = "all",
    role = "dose",
    read_arms = read_doses,
    read_amounts = amounts_by_dose,
    check = check_dosed,
    review = check_limits_open,
    is_sound = is_sound_dosing,
    row_fields = c(
      "amount", "units_paid", "mu_own", "propensity_own", "dosing", "knot_shares", "windows"
    ),
    assumption = dose_lines,
    new_rows = function(rows, fit, roles, given) {
      c(rows, list(is_known = FALSE, is_assumed = TRUE))
    },
    no_sensitivity = "They are for arms, and not for amounts.",
    values = function(fit) copied(fit$arm_details$doses),
    words = dose_words,
    effect_lines = curve_lines,
    nuisance = dose_nuisance,
    model_outputs = function(fit) length(fit$arm_details$knots$amounts),
    averages = as_curve,
    balance = dose_balance,
    plot_overlap = plot_amounts,
    lacked = list(
      any = "at that dose or the reference", named = "at the dose",
      remedy = "Choose `doses` that all kinds of row got, or fit",
      cause = "Choose `doses` that all kinds of row got, or compare groups with `by`."
    )
  )
  replace(family, names(own), own)
}

is_sound_dosing <- function(fit) {
  knots <- fit$arm_details$knots[c("amounts", "positions", "is_atom")]
  amounts <- fit[c("cost", "price")]
  all(
    identical(fit$arm_details$doses, as.double(fit$arms)), length(knots$amounts) > 1,
    vapply(knots, has_numbers, TRUE, length(knots$amounts)),
    vapply(amounts, function(own) is.na(own$column[1]) == is.null(own[["times"]]), TRUE)
  )
}

fail_with_dose <- function(what, remedy) {
  fail("argument", paste0("`dose` cannot be combined with ", what, "."), remedy)
}

check_dose_roles <- function(roles) {
  if (!is.null(roles[["treatment"]])) {
    fail_with_dose("`treatment`", "Give `dose` for an amount, or `treatment` for a few arms.")
  }
  if (!is.null(roles[["instrument"]])) {
    fail_with_dose("`instrument`", "An instrument needs a `treatment` of two values.")
  }
  if (!is.null(roles[["arms"]])) fail_with_dose("`arms`", "List the amounts on offer in `doses`.")
  if (!is.null(roles[["propensity"]] %||% roles[["nuisances"]])) {
    fail_with_dose(
      "a known `propensity` or `nuisances`, which are by arm",
      "Leave them out. Amounts that were randomised are recognised as such."
    )
  }
}

check_dosed <- function(study, settings) {
  if (has_unseen_outcomes(study)) {
    fail_with_dose(
      "outcomes that are censored or modelled as missing: their correction needs arms",
      "Cut the amount into a few arms for `treatment`, or use an outcome that was always seen."
    )
  }
  choices <- c(
    outcome_model = settings$outcome_model$kind, propensity = settings$propensity_model$kind,
    pseudo_outcome = settings$pseudo_outcome
  )
  if (settings$effect_model$kind == "points") {
    fail_with_dose("a card of points, whose one score cannot rank many doses", "Use `\"tree\"`.")
  }
  if (any(choices != "auto")) {
    fail_with_dose(
      paste("a choice of", listed(ticked(names(choices)[choices != "auto"]))),
      "Leave it out: doses have a learner of their own. See `?ptcate_doses`."
    )
  }
}

# A cost or price per unit, or a function of the dose, as one role per dose but the reference.
amounts_by_dose <- function(role, table, treatment, arg, is_used = TRUE) {
  doses <- treatment$details$doses
  if (is.function(role)) {
    totals <- tryCatch(vapply(doses, role, 0), error = identity)
    if (!is_numbers(totals)) {
      fail(
        "argument",
        paste0("The function in ", ticked(arg), " must give a finite number for each dose."),
        paste0("The doses are ", listed(treatment$arms, Inf), "."),
        parent = if (inherits(totals, "error")) totals
      )
    }
    return(as.list(totals[-1] - totals[1]))
  }
  if (!is.null(parts_by_arm(role, table, treatment$arms[1:2]))) {
    fail_argument(
      arg, "an amount per unit of dose, or a function of the dose", role,
      "It cannot be named by dose."
    )
  }
  units <- doses[-1] - doses[1]
  if (arg == "price" && any(units < 0)) {
    if (is_used) {
      fail(
        "argument", "A budget is spent on doses beyond the reference, but some lie below it.",
        "Put the lowest of `doses` first, or give `price` as a function of the dose."
      )
    }
    units <- abs(units)
  }
  lapply(units, function(times) {
    if (is_string(role)) {
      structure(role, times = times)
    } else {
      multiplied_amount(role_values(role, table, arg, allows_one = TRUE), times, arg)
    }
  })
}

dose_nuisance <- function(fit, type, design) {
  if (type == "propensity") {
    fail(
      "argument", "An amount has no probability, so a fit of doses has no propensity.",
      "See `plot(fit, \"overlap\")`, `balance()` and `predict(type = \"supported\")`."
    )
  }
  if (is.null(design)) {
    return(nuisance_by_arm(fit, type, design))
  }
  at_doses <- function(model, design, threads) {
    cpp_dose_outcomes(model, design, fit$arm_details, threads)
  }
  outcomes <- run_predictor(at_doses, fit$nuisances$outcome, design, length(fit$arms))
  if (fit$outcome$is_binary) lapply(outcomes, function(mu) pmin(pmax(mu, 0), 1)) else outcomes
}

dose_words <- function(fit) {
  doses <- sort(fit$arm_details$doses)
  ends <- dose_labels(range(doses))
  list(
    subject = paste0(
      "effects of ", dose_name(fit), " against ", fit$arms[1], " (reference)"
    ),
    tally = paste(length(doses), "doses from", ends[1], "to", ends[2]),
    # A long name would be repeated for every dose in a sentence.
    column = if (nchar(dose_name(fit)) > 12) "dose" else dose_name(fit),
    observed = "the amounts given",
    outcome = paste("curves at", length(fit$arm_details$knots$amounts), "knots"),
    propensity = "the amount's distribution, given scores of the covariates",
    pseudo_outcome = "the curves"
  )
}

dose_lines <- function(fit) {
  is_open <- !fit$results$effects$all$is_identified
  c(
    if (all(is_open) && 0 %in% fit$results$overlap$arms) {
      paste(
        "The curve is not identified at the reference, which some kinds of row never got.",
        "Put another of `doses` first."
      )
    } else if (any(is_open)) {
      paste0(
        "The curve is not identified at ", listed(fit$arms[-1][is_open], Inf),
        ": some kinds of row never got that amount, or the reference."
      )
    },
    if (fit$results$overlap$count > 0) {
      "No row is advised a dose that rows like it did not get."
    },
    "Unless amounts were randomised, this assumes that no confounder was left out."
  )
}
