# The table of rules and their values, as summary() and policy_value() print it.

rule_labels <- function(table) {
  labels <- ifelse(table$rule == "ptcate", paste("gamma", table$gamma), table$rule)
  if (is.null(table[["arm"]])) labels else ifelse(labels == "all", paste("all", table$arm), labels)
}

value_name <- function(judgement) {
  among <- if (judgement$scope == "supported") " on the rows with support"
  paste0("Mean outcome net of cost", among)
}

most_printed_gammas <- 7
most_printed_blankets <- 3

value_lines <- function(fit, judgement) {
  table <- judgement$table
  runs <- gamma_runs(table)
  is_shown <- vapply(runs, function(run) any(table$selected[run]), TRUE) |
    seq_along(runs) %in% spaced_places(length(runs), most_printed_gammas)
  blankets <- which(table$rule == "all")[leading_treatments(fit, judgement, most_printed_blankets)]
  others <- c(blankets, which(table$rule %in% c("none", "observed")))
  columns <- rule_columns(table, runs[is_shown], others)
  # The rules' shares are those of all rows, so they do not belong beside the values of fewer.
  if (judgement$scope != "all") columns$treats <- NULL
  c(
    paste0(value_name(judgement), ", and gain over ", blanket_text(fit, judgement), ":"),
    text_table(columns),
    more_line(sum(!is_shown) + length(fit$arms) - 1 - length(blankets), "policy_value()")
  )
}

# For text_table(): each run's selected gamma, or else its first, and then the rows `others`.
rule_columns <- function(table, runs, others) {
  faces <- vapply(runs, function(run) run[which.max(table$selected[run])], 0L)
  shown <- table[c(faces, others), ]
  amounts <- shown[c("value", "std_error", "gain", "gain_std_error")]
  names(amounts) <- c("value", "s.e.", "gain", "s.e.")
  c(
    list(
      rule = c(vapply(runs, run_label, "", table), blanket_labels(table)[others]),
      treats = share_text(shown$share_treated)
    ),
    lapply(amounts, fixed, value_decimals(table))
  )
}

value_decimals <- function(table) {
  decimals_for(max(0, table$std_error, na.rm = TRUE))
}

# Under a limit, the rule "all" gives its arm to as many as it may.
blanket_labels <- function(table) {
  labels <- rule_labels(table)
  is_drawn <- table$rule == "all" & table$share_treated < 1 - 1e-9
  paste0(labels, ifelse(is_drawn, " (by lot)", ""))
}

gamma_runs <- function(table) {
  path <- table[table$rule == "ptcate", ]
  shares <- as.matrix(path[startsWith(names(path), "share_")])
  split(seq_len(nrow(path)), alike_runs(path, shares, 10^-value_decimals(table)))
}

# Numbers the runs of neighbouring gammas of which no two can be told apart.
alike_runs <- function(path, shares, precision) {
  starts <- 1
  for (last in seq_len(nrow(path))[-1]) {
    run <- max(starts):last
    tolerance <- max(path$gain_std_error[run] / 4, precision / 2)
    is_alike <- diff(range(path$gain[run])) <= tolerance &&
      all(diff(apply(shares[run, , drop = FALSE], 2, range)) <= 0.01)
    if (!isTRUE(is_alike)) starts <- c(starts, last)
  }
  findInterval(seq_len(nrow(path)), starts)
}

run_label <- function(run, path) {
  paste0(
    "gamma ", paste(unique(range(path$gamma[run])), collapse = " to "),
    if (any(path$selected[run])) " *"
  )
}

#' @export
`[.ptcate_values` <- function(x, ...) as.data.frame(x)[...]

# A table that the user has changed is printed as any other.
#' @export
print.ptcate_values <- function(x, ...) {
  table <- as.data.frame(x)
  columns <- setdiff(names(table), c("arm", paste0("share_", table[["arm"]])))
  is_whole <- setequal(columns, c("rule", "gamma", "selected", "share_treated", value_columns)) &&
    sum(table$selected %in% TRUE) == 1 && !is.unsorted(table$rule != "ptcate")
  if (!is_whole || ...length() > 0) {
    print(table, ...)
    return(invisible(x))
  }
  runs <- gamma_runs(table)
  others <- which(table$rule != "ptcate")
  columns <- rule_columns(table, runs, others)
  zeros <- intersect(others, which(table$gain == 0 & table$gain_std_error == 0))
  baseline <- if (length(zeros) > 0) quoted(blanket_labels(table)[max(zeros)]) else "the lottery"
  # Only the main outcome has effects to score.
  is_further <- all(is.na(table$effect_mse))
  if (is_further) names(columns)[names(columns) == "gain"] <- "change"
  hidden <- sum(lengths(runs) - 1)
  alike <- if (hidden > 0) paste(counted(hidden, "gamma"), "with nearly the same rule, and ")
  titles <- c("Mean outcome net of cost, and gain over ", "Mean of this outcome, and change from ")
  print_lines(
    paste0(titles[1 + is_further], baseline, ":"), text_table(columns),
    paste0("Not shown: ", alike, "some columns. See as.data.frame().")
  )
  print_notice(x)
  invisible(x)
}
