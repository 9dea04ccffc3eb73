# The rule that policy_value() measures gains from: a blanket rule, another fit, or the user's own.

is_blanket <- function(baseline) {
  !inherits(baseline, c("ptcate", "formula")) && (!is.atomic(baseline) || length(baseline) <= 1)
}

baseline_key <- function(fit, baseline) {
  keys <- blanket_keys(fit$arms[-1])
  # A word means the rule, also where an arm has the same name, unless that is another treatment.
  words <- c(none = "none", all = if (length(keys) == 1) keys, observed = "observed")
  if (!is.null(fit$results$all$gain[["lottery"]])) words[["lottery"]] <- "lottery"
  arms <- rlang::set_names(c("none", keys), fit$arms)
  choices <- if (length(keys) == 1) c(words, arms) else c(arms, words)
  if (is.atomic(baseline) && length(baseline) == 1) baseline <- as_utf8(number_text(baseline))
  if (!is_string(baseline) || !baseline %in% names(choices)) {
    fail_argument(
      "baseline", paste("one of", listed(quoted(unique(names(choices))), Inf)), baseline,
      "It may also be another fit, a decision per row, or a formula such as `~column`."
    )
  }
  choices[[baseline]]
}

# Returns the rule's `choices` for `rows`, or the other fit's own `rows`.
rival_rule <- function(fit, baseline, rows, newdata, given) {
  if (inherits(baseline, "ptcate")) {
    baseline <- open_fit(baseline)
    check_same_arms(fit, baseline)
    if (is.null(newdata)) {
      return(out_of_fold_rule(fit, baseline))
    }
    amounts <- c("cost", if (has_budget(baseline)) "price")
    baseline <- suppressMessages(classes = "ptcate_message_threshold", suppressWarnings(
      rlang::inject(predict(baseline, newdata, "decision", !!!given[names(given) %in% amounts])),
      classes = "ptcate_warning_overlap"
    ))
  }
  decisions <- if (is.null(newdata)) {
    training_decisions(fit, baseline)
  } else {
    new_decisions(baseline, new_table(fit, newdata), rows$kept)
  }
  list(choices = as_choices(decisions, fit$arms))
}

check_same_arms <- function(fit, baseline) {
  if (!identical(fit$arms, baseline$arms)) {
    fail(
      "argument",
      paste0(
        "`baseline` has the arms ", listed(quoted(baseline$arms), Inf), ", but `fit` has ",
        listed(quoted(fit$arms), Inf), "."
      ),
      "Fit both with the same `arms`, in the same order."
    )
  }
}

out_of_fold_rule <- function(fit, baseline) {
  need_rows(baseline, "A fit as `baseline`")
  rows <- baseline$rows
  if (!has_same_rows(fit, baseline)) {
    fail(
      "argument", "`baseline` was not fitted to the same rows, in the same order, as `fit`.",
      "Make one from the other with `update()`, or compare them on `newdata` that neither has seen."
    )
  }
  if (!is.null(fit$rows$clusters) && !identical(fit$rows$clusters, rows$clusters)) {
    caution(
      "baseline",
      "`baseline` was fitted without these clusters, so its folds share them, which flatters it.",
      "Fit both with the same `clusters`."
    )
  }
  list(rows = rows)
}

# The other fit may have another outcome, or other covariates, but not both.
has_same_rows <- function(fit, other) {
  if (!identical(fit$rows$arm, other$rows$arm)) {
    return(FALSE)
  }
  if (have_same_values(fit$rows$y, other$rows$y)) {
    return(TRUE)
  }
  shared <- matching_columns(training_table(fit), training_table(other))
  shared <- shared[!names(shared) %in% fit$roles$treatment]
  length(shared) > 0 && all(shared)
}
