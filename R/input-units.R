# Units of time. An outcome's is settled at the fit, and its horizon, its costs and the times of new
# rows are brought to it.

seconds_per_day <- 86400

unit_seconds <- c(
  secs = 1, mins = 60, hours = 3600,
  c(days = 1, weeks = 7, months = 365.25 / 12, years = 365.25) * seconds_per_day
)

in_units <- function(from, to = "days") {
  unit_seconds[[from]] / unit_seconds[[to]]
}

duration_in <- function(span, unit) {
  as.double(span) * in_units(units(span), unit)
}

# The unit of a difftime, also inside Surv(). Else NULL.
stated_unit <- function(values) {
  if (inherits(values, "difftime")) units(values) else attr(values, "inputAttributes")$time$units
}

# The one unit in the name of a time, or NULL.
named_unit <- function(name) {
  time <- sub(",.*", "", tolower(name))
  named <- Filter(
    function(unit) grepl(paste0("(^|[^a-z])", unit, "s?([^a-z]|$)"), time),
    c("hour", "day", "week", "month", "year")
  )
  if (length(named) == 1 && !grepl("[*/]", time)) paste0(named, "s")
}

# Adds a censored outcome's `unit`, which is NULL where nothing says, and puts the horizon in it.
with_time_unit <- function(reading, stated, name) {
  horizon <- reading$horizon
  unit <- stated %||% named_unit(name)
  if (inherits(horizon, "difftime") && length(horizon) == 1) {
    if (is.null(stated) && !identical(unit, units(horizon))) {
      unit <- unit %||% units(horizon)
      caution_assumed_unit("horizon", name, unit)
    }
    horizon <- duration_in(horizon, unit)
  }
  if (!is.null(horizon) && !(is_number(horizon) && horizon > 0)) {
    fail_argument("horizon", "one positive time", horizon)
  }
  is_whole_years <- any(horizon %% c(365, 365.25) == 0) && !grepl("^[^,]*[*/]", name)
  reading$unit <- unit %||% if (is_whole_years) "days"
  reading$horizon <- if (!is.null(horizon)) as.double(horizon)
  c(reading, list(is_timed = !is.null(stated), cost_unit = unit %||% "days"))
}

caution_assumed_unit <- function(arg, name, unit) {
  caution(
    "unit",
    paste0(ticked(arg), " is a difftime, so ", ticked(name), " is assumed to be in ", unit, "."),
    paste0("Make the outcome a difftime too, or give ", ticked(arg), " as a number in its unit.")
  )
}

# By treatment, the cost's roles, with any difftime as numbers in the outcome's unit.
costs_in_unit <- function(roles, table, outcome, warns = TRUE) {
  reading <- outcome[["reading"]]
  unit <- reading[["cost_unit"]] %||% "days"
  costs <- lapply(roles, role_values, table, "cost", allows_one = TRUE)
  is_span <- vapply(costs, inherits, TRUE, "difftime")
  is_chance <- any(reading[["estimand"]] %in% c("survival", "risk"))
  is_certain <- isTRUE(reading[["is_timed"]]) && !is_chance
  if (warns && any(is_span) && !is_certain) caution_assumed_unit("cost", outcome$name, unit)
  replace(costs, is_span, lapply(costs[is_span], duration_in, unit))
}

# An uncensored difftime counts in days, which the owner of a plain cost may not expect.
check_cost_unit <- function(roles, table, source) {
  if (!inherits(source$values, "difftime") || units(source$values) == "days") {
    return(invisible())
  }
  costs <- lapply(roles, role_values, table, "cost", allows_one = TRUE)
  if (any(unlist(Filter(is.numeric, costs)) != 0, na.rm = TRUE)) {
    caution(
      "unit",
      paste0(ticked(source$name), " is in ", units(source$values), ", but effects are in days."),
      "So is a plain `cost`. Give it as a difftime to be sure."
    )
  }
}
