# The table of rules and their values, as summary() and policy_value() print it.

rule_labels <- function(table) {
  labels <- ifelse(table$rule == "ptcate", paste("gamma", table$gamma), table$rule)
  if (is.null(table[["arm"]])) labels else ifelse(labels == "all", paste("all", table$arm), labels)
}

value_title <- function(fit, judgement) {
  paste0(
    "Mean outcome net of cost", if (judgement$scope == "supported") " on the rows with support",
    ", and gain over ", blanket_text(fit, judgement), ":"
  )
}

most_printed_gammas <- 7
most_printed_blankets <- 3

value_lines <- function(fit, judgement) {
  table <- judgement$table
  path <- table[table$rule == "ptcate", ]
  digits <- decimals_for(max(0, table$std_error, na.rm = TRUE))
  shares <- judgement$values$shares[seq_len(nrow(path)), , drop = FALSE]
  runs <- split(seq_len(nrow(path)), alike_runs(path, shares, 10^-digits))
  faces <- leading_gammas(runs, path)
  is_shown <- path$selected[faces] |
    seq_along(runs) %in% spaced_places(length(runs), most_printed_gammas)
  blankets <- nrow(path) + leading_treatments(fit, judgement, most_printed_blankets)
  others <- c(blankets, which(table$rule %in% c("none", "observed")))
  labels <- c(vapply(runs[is_shown], run_label, "", path), rule_labels(table)[others])
  shown <- table[c(faces[is_shown], others), ]
  columns <- list(
    rule = labels, treats = share_text(shown$share_treated),
    value = fixed(shown$value, digits), s.e. = fixed(shown$std_error, digits),
    gain = fixed(shown$gain, digits), s.e. = fixed(shown$gain_std_error, digits)
  )
  # The rules' shares are those of all rows, so they do not belong beside the values of fewer.
  if (judgement$scope != "all") columns$treats <- NULL
  c(
    text_table(columns),
    more_line(sum(!is_shown) + length(fit$arms) - 1 - length(blankets), "policy_value()")
  )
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

# Of gammas whose rules cannot be told apart, one is shown.
#' @export
print.ptcate_values <- function(x, ...) {
  table <- as.data.frame(x)
  needed <- c("rule", "gamma", "selected", "gain", "gain_std_error", "share_treated")
  is_whole <- all(needed %in% names(table)) && sum(table$selected %in% TRUE) == 1
  places <- if (is_whole) which(table$rule == "ptcate")
  hidden <- if (length(places) > 1 && ...length() == 0) {
    path <- table[places, ]
    precision <- max(0, table$gain_std_error, na.rm = TRUE) / 10
    runs <- alike_runs(path, as.matrix(path[startsWith(names(path), "share_")]), precision)
    places[-leading_gammas(split(seq_along(places), runs), path)]
  }
  print(table[setdiff(seq_len(nrow(table)), hidden), , drop = FALSE], ...)
  if (length(hidden) > 0) {
    print_lines(paste0(
      "Not shown: ", counted(length(hidden), "gamma"),
      " with nearly the same rule. See as.data.frame()."
    ))
  }
  invisible(x)
}

# Each run's selected gamma, or else its first.
leading_gammas <- function(runs, path) {
  vapply(runs, function(run) run[which.max(path$selected[run])], 0L)
}
