# Reads outcomes that are censored or missing. Their pattern goes into the table of scores as
# `incomplete`: `time` and `status`, or `is_lost`.

# What the fit remembers of the arguments that say how to read the outcome.
outcome_reading <- function(horizon, estimand, missing_outcome, cause = NULL) {
  if (is_number(cause) || is.factor(cause)) cause <- number_text(cause)
  estimand <- read_estimand(estimand, cause)
  check_choice(missing_outcome, "missing_outcome", c("drop", "model"))
  c(
    list(horizon = horizon, estimand = estimand, keeps_missing = missing_outcome == "model"),
    cause = if (!is.null(cause)) as_utf8(unname(cause))
  )
}

# A formula may say Surv() without survival attached.
with_surv <- function(expr, env) {
  if (!"Surv" %in% called_functions(expr) || exists("Surv", env %||% globalenv())) {
    return(env)
  }
  check_package("survival", "`Surv()`")
  list2env(list(Surv = survival::Surv), parent = env %||% globalenv())
}

read_survival <- function(values, name, reading) {
  events <- read_status(values, name, reading)
  reading <- events$reading
  unit <- stated_unit(values)
  if (is.null(reading[["cost_unit"]])) reading <- with_time_unit(reading, unit, name)
  time <- as_numbers(unclass(values)[, 1], name)
  if (!is.null(unit)) time <- time * in_units(unit, reading[["unit"]] %||% unit)
  status <- events$status
  if (any(time < 0, na.rm = TRUE)) {
    fail(
      "data",
      paste0(
        ticked(name), " has ", counted(sum(time < 0, na.rm = TRUE), "negative time"), ": ",
        listed(quoted(unique(time[which(time < 0)]))), "."
      ),
      "Count time from the start of treatment, and make codes for unknown times `NA`."
    )
  }
  is_missing <- is.na(time) | is.na(status)
  # A row whose follow-up is unknown is one that was lost at the start.
  known <- list(time = replace(time, is_missing, 0), status = replace(status, is_missing, 0L))
  y <- replace(recorded_outcome(known, reading), is_missing & !reading$keeps_missing, NA)
  list(y = y, reading = reading, incomplete = known)
}

check_right_censored <- function(values, name) {
  type <- attr(values, "type")
  if (identical(type, "right")) {
    return(invisible())
  }
  kinds <- c(
    counting = "start-stop data", mcounting = "multi-state data",
    left = "left-censored", interval = "interval-censored"
  )
  fail(
    "data",
    paste0(
      "The outcome ", ticked(name), " is ", kinds[type], "; only right censoring is supported."
    ),
    "Give one row per individual as `Surv(time, status)`, with a logical or factor status."
  )
}

# An arm that has no censoring is known up to any horizon.
check_horizon <- function(rows, reading, arms) {
  time <- rows$incomplete[["time"]]
  if (is.null(time)) {
    return(invisible())
  }
  status <- rows$incomplete$status
  longest <- vapply(split(time, rows$arm), max, 0)
  usable <- replace(longest, vapply(split(status, rows$arm), min, 0) > 0, Inf)
  first_event <- min(time[status == cause_code(reading)], Inf)
  event <- paste(c("No event", quoted(reading[["cause"]])), collapse = " ")
  most <- if (all(usable == Inf)) max(time) else min(usable)
  if (first_event > most) {
    fail(
      "data", paste(event, "occurs while every arm is still followed."),
      if (is.null(reading[["cause"]])) "Check the status: 1 or `TRUE` is the event."
    )
  }
  problem <- if (is.null(reading$horizon)) {
    "A censored outcome needs a `horizon`: the time up to which arms are compared."
  } else if (reading$horizon > min(usable)) {
    paste0(
      "`horizon` is ", time_text(reading$horizon), ", but follow-up in the arm ",
      quoted(arms[which.min(usable)]), " ends at ", time_text(most), "."
    )
  } else if (reading$horizon < first_event) {
    paste0(event, " occurs by the `horizon` of ", time_text(reading$horizon), ".")
  }
  if (!is.null(problem)) {
    fail(
      c("argument", "data"), problem,
      paste0(
        "Choose one above ", time_text(first_event), " and at most ", time_text(most),
        ", where many are still followed."
      )
    )
  }
}

time_text <- function(time) {
  format(time, big.mark = ",", digits = 6, scientific = FALSE)
}

check_seen_outcomes <- function(rows, arms, folds) {
  is_lost <- rows$incomplete[["is_lost"]]
  if (!is.null(is_lost)) {
    check_arm_sizes(take_scores(rows, which(is_lost == 0)), arms, folds, " with an outcome")
  }
}
