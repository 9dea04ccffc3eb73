# Finds and reads the outcome, at the fit and in new rows.

# Returns its `values` and `name`, the columns that it `needs`, and a formula's `blueprint`. `whole`
# is the table before any `subset`.
outcome_source <- function(model, table, whole = table) {
  if (!inherits(model, "formula")) {
    name <- role_name(model$y)
    return(list(values = role_values(model$y, table, "y"), name = name %||% "y", needs = name))
  }
  if (length(model) != 3) {
    fail("argument", "`formula` has no outcome.", "Write it as `outcome ~ covariates`.")
  }
  name <- variable_label(model[[2]])
  blueprint <- capture_expressions(
    list(model[[2]]), table, with_surv(model[[2]], environment(model))
  )
  blueprint$variables[[1]] <- spelt_term(blueprint$variables[[1]], table, blueprint$helpers)
  status <- status_values(blueprint, whole)
  if (is.character(status)) {
    fail(
      "data", paste0(ticked(name), " has text for a status, which does not say what is censoring."),
      "Make it logical or, with `cause`, a factor that has censoring as its first level."
    )
  }
  blueprint$is_status_from_one <- is.numeric(status) && 2 %in% status
  values <- outcome_values(blueprint, table, name)
  # An outcome such as rank(y) can be fitted, but not replayed on new rows.
  if (!inherits(values, "Surv")) {
    replay <- replayed_term(blueprint$variables[[1]], values, table, blueprint$helpers)
    blueprint$is_row_dependent <- is.null(replay)
    if (!is.null(replay)) blueprint$variables[[1]] <- replay
  }
  list(values = values, name = name, needs = blueprint$needs, blueprint = blueprint)
}

# The status as Surv() is given it, or NULL.
status_values <- function(blueprint, table) {
  expr <- blueprint$variables[[1]]
  if (rlang::is_call(expr, "Surv", ns = c("", "survival"))) {
    expr <- match.call(function(time, time2, event, ...) NULL, expr)
    term_value(expr[["event"]] %||% expr[["time2"]], table, blueprint$helpers)
  }
}

outcome_values <- function(blueprint, table, name) {
  values <- withCallingHandlers(
    evaluate_variable(blueprint$variables[[1]], table, blueprint$helpers, name),
    # Surv() only warns of a third status, and then leaves it and every 0 missing.
    warning = function(warning) {
      if (rlang::is_call(conditionCall(warning), "Surv", ns = c("", "survival"))) {
        fail(
          "data", paste0(ticked(name), " has a status that is not 0/1, 1/2 or logical."),
          "Say which value is the event, as in `Surv(time, status == 2)`."
        )
      }
    }
  )
  # Surv() takes 1 for the event in rows that have no 2.
  status <- if (isTRUE(blueprint[["is_status_from_one"]])) status_values(blueprint, table)
  if (is.numeric(status) && all(status == 1, na.rm = TRUE)) values[, 2] <- status - 1
  values
}

# `y` is the role that the caller gave for these rows, if any.
new_outcome <- function(fit, table, y) {
  outcome <- fit$outcome
  values <- if (is.null(y) && !is.null(outcome$blueprint)) {
    replayed_outcome(outcome, table)
  } else {
    role_values(y %||% vector_role(table, outcome$name), table, "y")
  }
  reading <- outcome[["reading"]]
  if (inherits(values, "Surv") == is.null(reading[["horizon"]])) {
    fail(
      "data", "The outcome is censored in only one of the fit and `newdata`.",
      "Give `y` in the fit's form."
    )
  }
  meaning <- fitted_meaning(fit, outcome$name)
  if (!is.object(values) && has_missing_codes(meaning)) values <- unlabel(values, meaning)
  check_new_unit(values, outcome)
  if (!is.null(y)) check_all_events(unclass(values)[, 2], outcome)
  read_any_outcome(values, outcome$name, reading, outcome$levels)
}

replayed_outcome <- function(outcome, table) {
  blueprint <- outcome$blueprint
  if (isTRUE(blueprint[["is_row_dependent"]])) {
    caution(
      "outcome",
      paste0("The outcome ", ticked(outcome$name), " is computed anew from these rows alone."),
      "Its scale may differ from that of training. Give `y` to set the values yourself."
    )
  }
  for (name in blueprint$needs) {
    table <- table_replace(table, name, read_column(table, name, is.call(blueprint$variables[[1]])))
  }
  outcome_values(blueprint, table, outcome$name)
}

check_new_unit <- function(values, outcome) {
  was_timed <- outcome[["reading"]][["is_timed"]]
  if (isTRUE(was_timed != !is.null(stated_unit(values)))) {
    caution(
      "unit",
      paste0(ticked(outcome$name), " has a unit of time in only one of the fit and these rows."),
      paste0("Plain numbers count as ", outcome$reading$cost_unit, ". Give it in the fit's form.")
    )
  }
}

# Where Surv() has seen only `status` of 1, and the fit's own coding cannot be applied to it.
check_all_events <- function(status, outcome) {
  is_from_one <- isTRUE(outcome$blueprint[["is_status_from_one"]])
  if (is_from_one && is.numeric(status) && all(status == 1, na.rm = TRUE)) {
    caution(
      "outcome",
      paste0("Every row counts as an event, but ", ticked(outcome$name), " was coded 1/2."),
      "`Surv()` takes 1 for the event where there is no 2. Write `Surv(time, status == 2)`."
    )
  }
}

# Returns what read_outcome() does, with `incomplete` and the `reading` as it was resolved. A
# difftime counts in days.
read_any_outcome <- function(values, name, reading, levels = NULL) {
  if (inherits(values, "Surv")) {
    return(read_survival(values, name, reading))
  }
  if (!is.null(reading$horizon) || isTRUE(reading$estimand != "rmst")) {
    fail(
      "argument",
      paste0(
        "`horizon`", if (!is.null(reading[["cause"]])) ", `cause`",
        " and `estimand` need a censored outcome, but ", ticked(name), " is not one."
      ),
      "Write the outcome as `Surv(time, status)`, or leave them out."
    )
  }
  outcome <- read_outcome(values, name, levels)
  if (isTRUE(reading$keeps_missing) && anyNA(outcome$y) && !all(is.na(outcome$y))) {
    outcome$incomplete <- list(is_lost = as.integer(is.na(outcome$y)))
    # Any value that was seen holds the place, so that a binary outcome stays one.
    outcome$y[is.na(outcome$y)] <- outcome$y[!is.na(outcome$y)][1]
  }
  is_timed <- inherits(values, "difftime")
  outcome$reading <- list(
    keeps_missing = isTRUE(reading$keeps_missing), is_timed = is_timed,
    cost_unit = (if (!is_timed) named_unit(name)) %||% "days"
  )
  outcome
}

# Returns numbers, and for a factor its two `levels`, of which the second counts as 1.
read_outcome <- function(values, name, levels = NULL) {
  if (!is.null(levels)) values <- labels_or_codes(values, levels)
  if (!is_text(values)) {
    check_answer_codes(values, name)
    return(list(y = as.double(as_numbers(values, name)), ends = outcome_ends(values)))
  }
  outcome <- as_categories(values, name)
  if (is.null(levels)) {
    check_not_numbers(outcome$levels, outcome$counts, name, is.factor(values))
    if (is.factor(values)) levels <- outcome$usual
  }
  if (is.null(levels) || length(levels) > 2 || anyNA(match_levels(outcome$levels, levels))) {
    fail(
      "data",
      paste0(
        "The outcome ", ticked(name), " has the ", if (is.factor(values)) "levels " else "text ",
        listed(quoted(outcome$usual)), "."
      ),
      "Give numbers, a logical, or a factor of two levels whose second is the event."
    )
  }
  list(y = (match_levels(outcome$levels, levels) - 1)[outcome$codes], levels = levels)
}

check_outcome_varies <- function(y, name) {
  spread <- max(y) - min(y)
  if (spread == 0) {
    fail(
      "data", paste0("The outcome ", ticked(name), " is ", quoted(y[1]), " in every row."),
      "An effect needs an outcome that varies."
    )
  }
  if (spread > 1e100 || spread < 1e-100) {
    fail(
      "data", paste0("The outcome ", ticked(name), " has a range of ", quoted(spread), "."),
      "Rescale it."
    )
  }
}
