# Reads the roles that have a value per arm: costs, prices, known propensities and own nuisances.
# Each becomes a list with one vector per arm, of one value or one per usable row.

# The columns that a role names.
role_columns <- function(role) {
  if (rlang::is_bare_list(role)) role <- unlist(Filter(is_string, role))
  if (is.character(role) && length(role) <= limits$arms) as_utf8(unname(role))
}

# A role's parts if it has one per arm, else NULL.
parts_by_arm <- function(role, table, arms) {
  if (is.matrix(role) && (ncol(role) > 1 || any(colnames(role) %in% arms))) {
    return(rlang::set_names(lapply(seq_len(ncol(role)), function(j) role[, j]), colnames(role)))
  }
  if (is.list(role)) {
    is_one_column <- all(is.data.frame(role), length(role) == 1, !names(role) %in% arms)
    return(if (!is_one_column) as.list(role))
  }
  # A single number often has a stray name, such as the "20%" of a quantile.
  is_stray <- all(length(role) == 1, length(arms) == 2, !names(role) %in% arms)
  is_per_row <- length(role) == table$rows && !all(rlang::names2(role) %in% arms)
  if (!any(is.null(names(role)), is_stray, is_per_row)) {
    lapply(rlang::set_names(seq_along(role), names(role)), function(j) unname(role[j]))
  }
}

check_arm_names <- function(parts, arms, arg, others = character()) {
  names <- as_utf8(rlang::names2(parts))
  unknown <- setdiff(names, c(arms, others))
  if (length(unknown) > 0 || anyDuplicated(names)) {
    problem <- if ("" %in% unknown) {
      "has a value without an arm's name"
    } else if (length(unknown) > 0) {
      paste0("names ", listed(quoted(unknown)), ", which is not an arm")
    } else {
      paste0("names ", listed(quoted(names[duplicated(names)])), " twice")
    }
    fail(
      "argument", paste0(ticked(arg), " ", problem, "."),
      paste0("The arms are ", listed(quoted(arms), Inf), ".")
    )
  }
  rlang::set_names(parts, names)
}

# A cost or price as one role per treatment.
roles_by_treatment <- function(role, table, arms, arg, others = character()) {
  if (is.function(role)) {
    fail("argument", paste0(ticked(arg), " can be a function only of a `dose`."), "Give numbers.")
  }
  treatments <- arms[-1]
  parts <- parts_by_arm(role, table, arms)
  if (is.null(parts)) {
    if (length(treatments) > 1 && !NROW(role) %in% c(1, table$rows)) {
      fail_argument(
        arg, "one value, one per row, or named by arm", role,
        paste0("The treatments are ", listed(quoted(treatments), Inf), ".")
      )
    }
    return(rep(list(role), length(treatments)))
  }
  parts <- check_arm_names(parts, arms, arg, others)
  control <- parts[[arms[1]]] %||% 0
  if (!is.numeric(unclass(control)) || !isTRUE(all(control == 0))) {
    fail(
      "argument", paste0(ticked(arg), " is not 0 for the control, ", quoted(arms[1]), "."),
      "Give each treatment's amount beyond the control's."
    )
  }
  usual <- if (arg == "price") 1 else 0
  absent <- setdiff(treatments, names(parts))
  if (length(absent) > 0) {
    problem <- paste0(ticked(arg), " leaves out ", listed(quoted(absent)))
    if (is.matrix(role)) fail("argument", paste0(problem, "."), "Give each treatment a column.")
    caution("argument", paste0(problem, ", taken as ", usual, "."), "Name every treatment.")
  }
  lapply(treatments, function(arm) parts[[arm]] %||% usual)
}

read_costs <- function(roles, table, kept) {
  lapply(roles, read_numbers, table, kept, "cost")
}

read_prices <- function(roles, table, kept) {
  is_price <- function(values) values >= 0 & values < 1e120
  lapply(roles, read_numbers, table, kept, "price", "numbers that are not negative", is_price)
}

# What a fit remembers of a cost or price. A named column may hold other values in new data.
amount_summary <- function(roles, values) {
  column <- vapply(roles, function(role) role_name(role) %||% NA_character_, "")
  summary <- list(
    mean = vapply(values, mean, 0), column = column,
    is_constant = is.na(column) & vapply(values, function(each) all(each == each[1]), TRUE)
  )
  summary$times <- unlist(lapply(roles, attr, "times"))
  summary
}

is_unnamed_amount <- function(amounts) {
  any(!amounts$is_constant & is.na(amounts$column))
}

# The fit's cost or price as roles to look up in new data.
fitted_amounts <- function(fit, arg) {
  amounts <- fit[[arg]]
  if (is_unnamed_amount(amounts)) {
    fail(
      "argument", paste0("The fit has a ", arg, " per row, so `newdata` needs one too."),
      paste0("Give ", ticked(arg), ".")
    )
  }
  unname(Map(
    function(is_constant, mean, column, times) {
      if (is_constant) mean else structure(column, times = times)
    },
    amounts$is_constant, amounts$mean, amounts$column, amounts[["times"]] %||% list(NULL)
  ))
}

check_budget <- function(budget, prices) {
  if (all(vapply(prices, identical, TRUE, 1))) {
    check_between(budget, "budget", 0, 1)
  } else if (!is_number(budget) || budget < 0) {
    fail_argument("budget", "one number that is not negative: the spend per row", budget)
  }
}

# A known propensity as a list, named by arm where that is clear.
propensity_parts <- function(role, table, arms) {
  parts <- parts_by_arm(role, table, arms)
  if (!is.null(parts)) {
    is_in_order <- all(is.matrix(role), is.null(names(parts)), length(parts) == length(arms))
    return(if (is_in_order) rlang::set_names(parts, arms) else parts)
  }
  if (length(arms) == 2) {
    return(rlang::set_names(list(role), arms[2]))
  }
  # Only equal chances can do without names.
  is_equal <- is.numeric(role) && length(role) %in% c(1, length(arms)) &&
    isTRUE(all(role == role[1]))
  if (is_equal) rlang::set_names(rep_len(as.list(role), length(arms)), arms) else list(role)
}

# With two of several arms picked, one unnamed chance may be each arm's in the whole study, or the
# treated one's among the two. The arms' sizes tell which.
shared_propensity <- function(role, table, treatment) {
  is_pair <- length(treatment$arms) == 2 && length(treatment$levels) > 2
  if (!is_pair || is.null(role) || !is.null(parts_by_arm(role, table, treatment$arms))) {
    return(role)
  }
  chance <- unique(role_values(role, table, "propensity", allows_one = TRUE))
  share <- mean(treatment$arm, na.rm = TRUE)
  is_equal <- is_number(chance) && chance > 0 && chance * length(treatment$levels) <= 1.02
  if (is_equal && abs(share - 0.5) < abs(share - chance)) 0.5 else role
}

# `others` are the arms of rows that were left out, whose chances are shared among the rest.
read_propensities <- function(role, table, kept, arms, others = character(), arg = "propensity") {
  parts <- check_arm_names(propensity_parts(role, table, arms), arms, arg, others)
  absent <- setdiff(arms[-1], names(parts))
  if (length(absent) > 0) {
    fail(
      "argument", paste0(ticked(arg), " has nothing for ", listed(quoted(absent)), "."),
      "Give a probability or a column for each arm, by name."
    )
  }
  chances <- lapply(parts, read_propensity, table, kept, arg)
  total <- Reduce(`+`, chances)
  if (is.null(chances[[arms[1]]]) && all(total < 1)) {
    chances[[arms[1]]] <- 1 - total
    total <- 1
  }
  is_part <- length(setdiff(others, names(parts))) > 0
  # Thirds are typed as 0.33.
  is_off <- total > 1.02 | (total < 0.98 & !is_part) | is.null(chances[[arms[1]]])
  if (any(is_off)) {
    fail(
      "data",
      paste0(ticked(arg), " sums to ", listed(quoted(unique(total[is_off]))), " over the arms."),
      "Each row's probabilities must sum to 1, with some for every arm."
    )
  }
  total <- Reduce(`+`, chances[arms])
  lapply(unname(chances[arms]), function(chance) chance / total)
}

# The names of the user's own predictions, by arm.
nuisance_columns <- function(names, arms) {
  by_arm <- list(mu = paste0("mu_", arms), propensity = paste0("propensity_", arms))
  if (length(arms) > 2) {
    return(by_arm)
  }
  list(
    mu = if (all(by_arm$mu %in% names)) by_arm$mu else c("mu0", "mu1"),
    propensity = if (all(by_arm$propensity %in% names)) by_arm$propensity else "propensity"
  )
}

# Returns those of `mu` and `propensity` that the user has supplied.
read_nuisances <- function(nuisances, propensity, table, kept, arms, others) {
  known <- list()
  if (!is.null(propensity)) {
    known$propensity <- read_propensities(propensity, table, kept, arms, others)
  }
  if (is.null(nuisances)) {
    return(known)
  }
  if (is.matrix(nuisances)) nuisances <- as.data.frame(nuisances)
  names <- if (is.list(nuisances)) as_utf8(rlang::names2(nuisances))
  columns <- nuisance_columns(names, arms)
  absent <- setdiff(c(columns$mu, if (is.null(propensity)) columns$propensity), names)
  if (length(absent) > 0) {
    fail(
      "argument", paste0("`nuisances` has no column ", listed(ticked(absent)), "."),
      paste0("Give a data frame with ", listed(ticked(unlist(columns)), Inf), ".")
    )
  }
  read <- function(name, reader) {
    reader(
      nuisances[[match(name, names)]], table, kept, paste0("nuisances$", name), allows_one = FALSE
    )
  }
  known$mu <- lapply(columns$mu, read, read_numbers)
  if (all(columns$propensity %in% names)) {
    own <- lapply(columns$propensity, read, read_propensity)
    own <- read_propensities(
      rlang::set_names(own, utils::tail(arms, length(own))), list(rows = length(known$mu[[1]])),
      NULL,
      arms, others, "nuisances$propensity"
    )
    if (!is.null(propensity) && max(abs(unlist(Map(`-`, own, known$propensity)))) > 1e-12) {
      fail("argument", "`propensity` and `nuisances$propensity` differ.", "Give only one of them.")
    }
    known$propensity <- own
  }
  known
}
