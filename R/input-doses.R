# Reads the amount that each row got, and settles the doses on offer.

# Returns what read_treatment() does, with the `amount` as a field and the `dosing` for the core.
read_doses <- function(roles, table, fit = NULL) {
  check_dose_roles(roles)
  name <- role_name(roles[["dose"]]) %||% "dose"
  values <- role_values(roles[["dose"]], table, "dose")
  amount <- read_amount(values, name)
  seen <- sort(amount)
  if (length(seen) == 0 || seen[1] == seen[length(seen)]) {
    fail(
      "data", paste0("The dose ", ticked(name), " is the same in every row, or missing."),
      "A curve needs rows that got different amounts."
    )
  }
  doses <- fit$arm_details$doses %||% checked_doses(roles[["doses"]], values, name) %||%
    default_doses(seen)
  check_doses_given(doses, seen, name, is.null(fit))
  dosing <- fit$arm_details %||%
    list(doses = doses, knots = in_core(cpp_dose_knots(seen, doses), "data"))
  arms <- dose_labels(doses)
  arm <- nearest_dose(amount, doses) - 1L
  # The reference has no cost, so the amounts near it pay at the rate of the next dose listed.
  units_paid <- (amount - doses[1]) / (doses[pmax(arm, 1L) + 1L] - doses[1])
  list(
    arm = arm, arms = arms, levels = arms, is_missing = is.na(amount),
    is_guessed = FALSE, is_alphabetical = FALSE,
    fields = list(amount = amount, units_paid = units_paid), constants = list(dosing = dosing),
    details = dosing, copies = c(dose = "amount")
  )
}

read_amount <- function(values, name) {
  if (is_text(unwrap(values)) || inherits(values, c("Date", "POSIXt"))) {
    fail(
      "data", paste0("The dose ", ticked(name), " holds text, categories or dates, not amounts."),
      "Convert it to numbers, or give it as `treatment` if its values are a few arms."
    )
  }
  as.double(as_numbers(values, name))
}

checked_doses <- function(doses, amount, name) {
  if (is.null(doses)) {
    return(NULL)
  }
  if (inherits(doses, "difftime")) {
    if (!inherits(amount, "difftime")) {
      fail(
        "argument", paste0("`doses` is a difftime, but ", ticked(name), " has no unit."),
        "Make it a difftime too, or give `doses` as numbers in its unit."
      )
    }
    doses <- as.double(doses, units = "days")
  }
  if (!is_numbers(doses) || length(doses) < 2 || anyDuplicated(dose_labels(doses))) {
    fail_argument("doses", "two or more different finite numbers, the reference first", doses)
  }
  check_limit(length(doses), "arms", "`doses` names %s amounts", "Take larger steps.")
  as.double(dose_labels(doses))
}

# Rounding, as of `seq(0, 1, 0.1)`, is no part of a dose.
dose_labels <- function(doses) {
  vapply(
    signif(zapsmall(as.double(doses), 12), 12), format, "",
    digits = 12, scientific = 12, decimal.mark = "."
  )
}

nearest_dose <- function(amount, doses) {
  sorted <- sort(doses)
  order(doses)[findInterval(amount, (sorted[-1] + sorted[-length(sorted)]) / 2) + 1L]
}

# `seen` is sorted, here and below.
amount_at <- function(seen, shares) {
  seen[1 + round(shares * (length(seen) - 1))]
}

# A dose may lie beyond the data by as much as the outermost rows span, so that 0 and 1 are doses
# for amounts that fall evenly between them. Chance leaves a wider gap than ten rows' once in 1,000.
are_within <- function(doses, seen) {
  outer <- min(max(0.01, 10 / length(seen)), 0.1)
  ends <- amount_at(seen, c(0, outer, 1 - outer, 1))
  slack <- pmin(c(ends[2] - ends[1], ends[4] - ends[3]), 2 * outer * (ends[3] - ends[2])) +
    1e-9 * (ends[3] - ends[2])
  doses >= ends[1] - slack[1] & doses <= ends[4] + slack[2]
}

# Whether some rows got about each dose: within a twentieth of the range, or exactly.
are_given <- function(doses, seen, least = 5) {
  reach <- diff(amount_at(seen, c(0.005, 0.995))) / 20
  near <- findInterval(doses + reach, seen) - findInterval(doses - reach, seen, left.open = TRUE)
  are_within(doses, seen) & near >= least
}

check_doses_given <- function(doses, seen, name, is_training) {
  absent <- !are_given(doses, seen, if (is_training) 5 else 1)
  if (any(absent)) {
    fail(
      "data",
      paste0(
        "Next to no rows", if (!is_training) " of `newdata`", " got an amount near the dose",
        if (sum(absent) > 1) "s", " ", listed(dose_labels(doses[absent])), ": ", ticked(name),
        " runs from ", paste(dose_labels(signif(range(seen), 3)), collapse = " to "), "."
      ),
      if (is_training) "Choose `doses` that rows got." else "Give rows that cover all the `doses`."
    )
  }
}

# Each default dose is the nearest to at least this many rows, where the data allow.
least_dose_rows <- 30

# The amounts themselves if they are few. Otherwise round values, which a long tail spaces by rank.
default_doses <- function(seen) {
  runs <- rle(seen)
  if (length(runs$values) <= limits$arms) {
    enough <- min(least_dose_rows, sort(runs$lengths, decreasing = TRUE)[2])
    return(as.double(dose_labels(runs$values[runs$lengths >= enough])))
  }
  ends <- amount_at(seen, c(0.025, 0.975))
  atoms <- runs$values[runs$lengths >= 0.1 * length(seen)]
  if (ends[1] == ends[2]) ends <- amount_at(seen[seen != ends[1]], c(0.025, 0.975))
  is_skewed <- abs(stats::median(seen[!seen %in% atoms]) - mean(ends)) > 0.3 * diff(ends)
  for (steps in c(10, 7, 5, 3, 2, 1)) {
    round <- if (is_skewed) {
      signif(amount_at(seen[!seen %in% atoms], seq(0.025, 0.975, length.out = steps + 1)), 2)
    } else {
      Filter(function(dose) abs(dose - mean(ends)) <= 0.54 * diff(ends), pretty(ends, steps))
    }
    round <- round[are_given(round, seen)]
    outer_atoms <- atoms[atoms < min(round, Inf) | atoms > max(round, -Inf)]
    doses <- sort(unique(as.double(dose_labels(c(outer_atoms, round)))))
    sizes <- if (length(doses) > 1) tabulate(nearest_dose(seen, doses), length(doses)) else 0
    if (min(sizes) >= least_dose_rows && length(doses) <= limits$arms) {
      return(doses)
    }
  }
  quartiles <- amount_at(seen[!seen %in% atoms], c(0.25, 0.75))
  as.double(dose_labels(range(atoms, round(quartiles, 1 - floor(log10(diff(ends)))))))
}
