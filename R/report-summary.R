#' Summarise a fit
#'
#' `print()` shows what was compared, anything that undermines it, the average effect, what the rule
#' does and the verdict. `summary()` adds what was tuned, and the rules' values from
#' [policy_value()].
#'
#' The verdict compares the selected rule with the blanket rules: giving one arm to everyone or,
#' under a budget, to as many as it allows at random.
#' * It **beats** the best of them if its 95% interval for the gain over every one lies above 0,
#'   which allows for the best having been picked from the data.
#' * It **does not beat** it if the interval for the gain ends below a tenth of the gap between the
#'   best and the worst.
#' * Otherwise **the data cannot tell**.
#'
#' It concerns the rule that was learned. With more data or other covariates, a better one may
#' exist. Under poor overlap, the verdict and the values are those of the rows with support, and
#' only the average effects that the data identify are shown. See [ptcate_inference].
#'
#' @section What is printed:
#' Neighbouring gammas share a row where their rules give each arm to the same share of rows, within
#' a percentage point, and their gains are within a quarter of a standard error. The row has the
#' figures of the selected gamma, or else of its first. Of many arms, those that the rule gives most
#' and the best single one are shown. The returned tables are complete.
#'
#' @param object,x A `ptcate` fit, or for `print()` its summary.
#' @param ... Must be empty.
#' @return `summary()` returns a list with `average_effect`, `policy_value` (gains over `baseline`,
#'   the best blanket rule), `gain` (the selected rule's, with its interval), `verdict` (`"beats"`,
#'   `"does not beat"` or `"cannot tell"`), `in_sample` and `poor_overlap`. `nobs()` returns
#'   the number of rows used.
#' @examples
#' fit <- ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2)
#' summary(fit)
#' summary(fit)$verdict
#' @export
summary.ptcate <- function(object, ...) {
  check_dots(list(...), "object")
  object <- open_fit(object)
  judgement <- judge_targeting(object)
  structure(class = "summary.ptcate", list(
    average_effect = with_arm(with_interval(object$results$effects$all), object),
    policy_value = judgement$table, baseline = baseline_name(object, judgement$baseline),
    gain = judgement$gain, verdict = judgement$verdict, gamma = object$gamma,
    in_sample = is_in_sample(object), poor_overlap = object$results$overlap$is_poor,
    text = list(
      comparison = c(comparison_lines(object), "", effect_lines(object, judgement)),
      shares = if (length(object$arms) > 2) share_line(object),
      choices = choice_lines(object),
      values = if (judgement$scope != "none") value_title(object, judgement),
      table = if (judgement$scope != "none") value_lines(object, judgement),
      verdict = verdict_text(object, judgement)
    )
  ))
}

#' @rdname summary.ptcate
#' @export
print.summary.ptcate <- function(x, ...) {
  print_lines(x$text$comparison, x$text[["shares"]], "", x$text$choices, "", x$text$values)
  if (!is.null(x$text$values)) cat(x$text$table, "", sep = "\n")
  print_lines(x$text$verdict)
  invisible(x)
}

#' @rdname summary.ptcate
#' @export
print.ptcate <- function(x, ...) {
  fit <- open_fit(x)
  summary <- summary(fit)
  print_lines(summary$text$comparison)
  if (is_chart(fit)) print_chart(fit) else print_lines(share_line(fit))
  if (is_linear(fit)) cat("", scorecard_lines(fit, most_lines = most_printed_items), sep = "\n")
  print_lines("", summary$text$verdict)
  invisible(x)
}

most_printed_items <- 12

print_chart <- function(fit) {
  rule <- chart_rule(fit, gamma_index(fit, NULL))
  is_constant <- max(rule$group) == 1
  if (!is_constant || anyNA(rule$table$decision) || fit$results$overlap$is_poor) {
    print_lines(share_line(fit))
  }
  if (is_constant) {
    print_lines("", paste("Rule:", decision_text(rule), "No condition earned a place in it."))
  } else {
    print_rule(rule, "")
  }
}

#' @rdname summary.ptcate
#' @export
nobs.ptcate <- function(object, ...) {
  object <- open_fit(object)
  as.integer(object$counts$used)
}

comparison_lines <- function(fit) {
  overlap <- fit$results$overlap
  c(
    title_line(fit),
    if (overlap$is_poor) {
      paste(overlap_problem(overlap, fit), "The data cannot identify effects for them.")
    },
    if (is_in_sample(fit)) in_sample_notice,
    outcome_ends_line(fit$outcome), outcome_family(fit$outcome)$line(fit), sample_line(fit),
    identification_family(fit)$assumption(fit)
  )
}

title_line <- function(fit) {
  arms <- quoted(fit$arms)
  column <- if (are_codes(fit$arms)) role_name(fit$roles[["treatment"]])
  paste0(
    "ptcate: effect", if (length(arms) > 2) "s", " of ", if (!is.null(column)) paste(column, "= "),
    if (length(arms) > 5) paste(length(arms) - 1, "arms") else listed(arms[-1]),
    if (length(arms) == 2) " (treated)", " against ", arms[1], " (control)",
    outcome_family(fit$outcome)$subject(fit$outcome)
  )
}

sample_line <- function(fit) {
  counts <- fit$counts
  paste0(
    big(counts$used), if (isTRUE(counts$is_weighted)) " weighted", " rows",
    if (!is.null(counts$clusters)) paste0(" in ", big(counts$clusters), " clusters"), ", ",
    big(sum(counts$treated)), " treated",
    outcome_family(fit$outcome)$tally(fit), "; ",
    if (fit$settings$direction > 0) "higher" else "lower", " is better; ",
    amount_text(fit$cost, "cost"),
    budget_text(fit)
  )
}

amount_text <- function(amounts, name) {
  means <- if (all(amounts$mean == amounts$mean[1])) amounts$mean[1] else amounts$mean
  paste0(
    if (!all(amounts$is_constant)) "mean ", name, if (length(means) > 1) "s", " ",
    if (length(means) > 4) {
      paste(amount_label(range(means)), collapse = " to ")
    } else {
      listed(amount_label(means))
    }
  )
}

most_printed_effects <- 8

# The average effects, or where the data cannot identify them, those that they can.
effect_lines <- function(fit, judgement) {
  effects <- fit$results$effects
  answerable <- names(Filter(function(each) any(each$is_identified), effects))
  wanted <- union("all", if (!all(effects$all$is_identified)) answerable)
  shown <- leading_treatments(fit, judgement, most_printed_effects %/% length(wanted))
  lines_for <- function(target) {
    text <- effect_text(fit$outcome, with_interval(effects[[target]])[shown, ])
    text[!effects[[target]]$is_identified[shown]] <- "not identified"
    title <- paste0(
      "Average effect", if (length(fit$arms) > 2) "s",
      if (!all(effects$all$is_identified)) paste0(" ", target_words(fit)[[target]]), ":"
    )
    if (length(fit$arms) == 2 || !any(effects[[target]]$is_identified)) {
      paste(title, text[1])
    } else {
      c(title, paste0("  ", format(arm_labels(fit)[shown + 1]), "  ", text))
    }
  }
  c(
    unlist(lapply(wanted, lines_for)),
    more_line(length(fit$arms) - 1 - length(shown), "average_effect()")
  )
}

share_line <- function(fit) {
  shares <- fit$results$all$shares[gamma_index(fit, NULL), ]
  action <- if (length(shares) == 1) {
    paste("treats", share_text(shares))
  } else {
    paste("gives", given_text(fit$arms, c(1 - sum(shares), shares)))
  }
  paste0(
    "The rule ", if (fit$gamma > 0) paste0("at gamma = ", fit$gamma, " "), action, " of rows",
    if (fit$results$overlap$is_poor) ", but is a guess for those without support", "."
  )
}

# The arms that anyone gets, the most frequent first.
given_text <- function(arms, shares) {
  given <- utils::head(order(-shares), sum(shares > 1e-9))
  rest <- if (length(given) > 4) given[-(1:3)]
  given <- setdiff(given, rest)
  parts <- paste(quoted(arms[given]), "to", share_text(shares[given]))
  others <- paste(length(rest), "other arms to", share_text(sum(shares[rest])))
  listed(c(parts, if (length(rest) > 0) others))
}

choice_lines <- function(fit) {
  settings <- fit$settings
  point <- fit$path$points[[gamma_index(fit, NULL)]]
  pseudo <- if (settings$pseudo_outcome == "auto") {
    "plug-in with a doubly robust correction"
  } else {
    settings$pseudo_outcome
  }
  c(
    paste0("Outcome model:  ", nuisance_text(fit, "outcome")),
    paste0("Propensity:     ", nuisance_text(fit, "propensity")),
    paste0(
      "Pseudo-outcome: ", pseudo, ", ", counted(settings$folds, "fold"),
      if (fit$counts$splits > 1) paste(",", fit$counts$splits, "splits")
    ),
    paste0(
      "Effect model:   ",
      if (is_chart(fit)) {
        fit$learners[["effect"]]
      } else {
        paste0(
          settings$effect_model$kind, ", penalty ", significant(fit$path$penalty, 2),
          ", alpha floor ", point$floor
        )
      },
      ", gamma ", fit$gamma,
      if (is.null(settings$fixed_gamma)) " (selected)" else " (given)"
    )
  )
}

nuisance_text <- function(fit, role) {
  if (role == "propensity" && !is.null(fit$nuisances$known_propensity)) {
    return(paste("known,", listed(significant(fit$nuisances$known_propensity[-1]))))
  }
  if (fit$learners[[role]] != "auto") {
    return(fit$learners[[role]])
  }
  check_nuisance_models(fit)
  shares <- proportions(rowSums(matrix(fit$nuisances[[role]]$weights, 3)))
  paste("stack of", paste(c("stepwise", "additive", "network"), percent(shares), collapse = ", "))
}
