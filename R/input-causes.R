# Reads competing events: `Surv(time, f)`, where the first level of the factor `f` is censoring. The
# outcome's `reading` gains the `causes`, of which its `cause` is one, and the `censoring`'s label.

# Each is one more outcome to fit.
most_causes <- 20

# These count an event, so that less is better.
loss_estimands <- c("risk", "time_lost")
time_estimands <- c("rmst", "survival", loss_estimands)

read_estimand <- function(estimand, cause) {
  if (!is.null(cause) && !is_string(cause)) fail_argument("cause", "the name of one level", cause)
  estimand <- estimand %||% if (is.null(cause)) "rmst" else "risk"
  check_choice(estimand, "estimand", time_estimands)
  if (!is.null(cause) && !estimand %in% loss_estimands) {
    fail(
      "argument", paste0("`estimand = ", quoted(estimand), "` does not tell causes apart."),
      "With `cause`, use `\"risk\"` or `\"time_lost\"`. For any event, make the status logical."
    )
  }
  estimand
}

# The status of the outcome's own event.
cause_code <- function(reading) {
  if (is.null(reading[["cause"]])) 1L else match(reading$cause, reading$causes)
}

# Returns the `status`, 0 or a place among the fit's causes, and the `reading` with those.
read_status <- function(values, name, reading) {
  status <- as.integer(unclass(values)[, 2])
  has_causes <- identical(attr(values, "type"), "mright")
  if (!has_causes) check_right_censored(values, name)
  states <- as_utf8(as.character(attr(values, "states")))
  if (has_causes == is.null(reading[["cause"]])) fail_cause_form(name, if (has_causes) states)
  if (!has_causes) {
    return(list(status = status, reading = reading))
  }
  first <- as_utf8(attr(values, "inputAttributes")$event$levels[1] %||% NA_character_)
  if (is.null(reading[["causes"]])) {
    check_causes(reading$cause, states, first, name)
    reading$causes <- states
    reading$censoring <- if (!is.na(first)) first
  }
  # Other rows may have the levels in another order, or lack some.
  codes <- match_levels(c(first, states), c(reading[["censoring"]] %||% NA, reading$causes)) - 1L
  if (is.na(first) || is.null(reading[["censoring"]])) codes[1] <- 0L
  unknown <- c(first, states)[intersect(which(is.na(codes)), status + 1L)]
  if (length(unknown) > 0) {
    fail(
      "data",
      paste0(ticked(name), " has a cause that the fit has not: ", listed(quoted(unknown)), "."),
      paste0("Its levels were ", listed(quoted(c(reading$censoring, reading$causes)), Inf), ".")
    )
  }
  list(status = codes[status + 1L], reading = reading)
}

fail_cause_form <- function(name, states) {
  if (is.null(states)) {
    fail(
      c("argument", "data"), paste0("`cause` needs causes, but ", ticked(name), " has none."),
      "Write `Surv(time, f)`, where the factor `f` has censoring as its first level."
    )
  }
  fail(
    c("argument", "data"),
    paste0("The outcome ", ticked(name), " is multi-state data, and `cause` is missing."),
    paste0("Name one of ", listed(quoted(states)), " as the event, or give a logical status.")
  )
}

check_causes <- function(cause, states, first, name) {
  if (!cause %in% states) {
    fail(
      "argument",
      paste0(
        "`cause` is ", quoted(cause), ", but the causes are ", listed(quoted(states), 10),
        if (!is.na(first)) paste0(", and the first level, ", quoted(first), ", is censoring"), "."
      ),
      "Name one of the causes, or put the level for censoring first with `relevel()`."
    )
  }
  if (length(states) > most_causes) {
    fail(
      "data",
      paste0(ticked(name), " has ", big(length(states)), " causes; at most ", most_causes, " fit."),
      "Merge the rare ones."
    )
  }
  # Levels are alphabetical unless someone has ordered them.
  if (!is.na(first) && !means_censoring(first) && any(means_censoring(states))) {
    caution_censoring(first, states[means_censoring(states)][1])
  }
}

means_censoring <- function(labels) {
  grepl("^(censor|(alive|none|no event|0)$)", tolower(labels))
}

caution_censoring <- function(first, rather) {
  caution(
    "outcome",
    paste0("The first level, ", quoted(first), ", counts as censoring, not ", quoted(rather), "."),
    "If that is wrong, put the level for censoring first with `relevel()`."
  )
}

# For a refit, where the label alone has given no warning.
check_same_censoring <- function(reading, fitted) {
  before <- fitted[["censoring"]]
  if (any(before %in% reading[["causes"]]) && !means_censoring(before)) {
    caution_censoring(reading[["censoring"]], before)
  }
}

# What is known of each row's outcome when its follow-up ends.
recorded_outcome <- function(follow_up, reading) {
  # Without a horizon, check_horizon() stops once it can say what would work.
  end <- reading$horizon %||% max(follow_up$time)
  is_hit <- follow_up$status == cause_code(reading) & follow_up$time <= end
  switch(reading$estimand,
    rmst = pmin(follow_up$time, end),
    survival = as.double(!is_hit),
    risk = as.double(is_hit),
    time_lost = is_hit * (end - follow_up$time)
  )
}

# Every other cause as a further outcome, in the form of read_further(). `taken` are the names of
# those in `also`.
other_causes <- function(source, reading, rows, taken) {
  others <- as.character(setdiff(reading[["causes"]], reading[["cause"]]))
  clashes <- intersect(reading[["causes"]], taken)
  if (length(clashes) > 0) {
    fail(
      "argument", paste0("`also` names ", listed(ticked(clashes)), ", which is a cause too."),
      "Leave it out: every cause is an outcome already."
    )
  }
  further <- lapply(rlang::set_names(others), function(cause) {
    reading$cause <- cause
    own <- list(y = recorded_outcome(rows$incomplete, reading), incomplete = rows$incomplete)
    outcome <- list(
      kind = outcome_kind(reading), name = cause, part_of = source$name,
      blueprint = source$blueprint, reading = reading, is_binary = all(own$y == 0 | own$y == 1)
    )
    if (any(own$y != 0)) list(outcome = outcome, rows = further_record(own, outcome))
  })
  absent <- others[lengths(further) == 0]
  if (length(absent) > 0) {
    note("rows", paste0("No row has ", listed(quoted(absent)), " before the horizon."))
  }
  further[lengths(further) > 0]
}
