#' Summarise a fit
#'
#' `print()` answers five questions. `summary()` adds what was tuned, and the rules' values from
#' [policy_value()]. [ptcate_inference] says how each answer is reached.
#'
#' 1. **Does it work on average?** The average effect, what it is adjusted for, and what it assumes.
#'    Where propensities were estimated, `summary()` gives the robustness from [sensitivity()].
#' 2. **Does it work differently for different people?** The test of [calibration()], the covariates
#'    that stand out, and the range of the estimated effects.
#' 3. **What should I do?** Follow the learned rule if it is more likely than not to gain, and is
#'    expected to gain a tenth of an average effect's standard error. Otherwise follow the
#'    *baseline*: the best rule that ignores the covariates and keeps every limit, which can be a
#'    lottery among the arms. What the rule does to further outcomes and limits is shown here.
#' 4. **How sure is that?** The verdict, the rule's gain over the baseline, the chance that it is
#'    the better one, and how stable its decisions are.
#' 5. **What would settle it?** The rows that a new study of this rule would need.
#'
#' @section The verdict:
#' The advice is the better bet, and the verdict is what has been shown.
#' * Targeting **beats** the baseline if the rule's 95% interval for the gain lies above 0, also
#'   over every other blanket rule that might be the best.
#' * It **does not beat** it if the data rule out, for any rule of these covariates, a gain of a
#'   tenth of the gap between the best blanket rule and the worst.
#' * Otherwise **the data cannot tell**.
#'
#' Under poor overlap, the verdict and the values are those of the rows with support, and only the
#' average effects that the data identify are shown.
#'
#' @section What is printed:
#' Neighbouring gammas share a row where their rules give each arm to the same share of rows, within
#' a percentage point, and their gains are within a quarter of a standard error. The row has the
#' figures of the selected gamma, which is starred, or else of its first. Of many arms, those that
#' the rule gives most and the best single one are shown. An arm goes "by lot" where a limit lets
#' only some have it. The returned tables are complete.
#'
#' @param object,x A `ptcate` fit, or for `print()` its summary.
#' @param ... Must be empty.
#' @return `nobs()` returns the number of rows used, and `summary()` a list:
#'   * `average_effect`, and `heterogeneity_p`: the p-value of the test that effects vary;
#'   * `baseline`: `"none"`, `"all"`, an arm or `"lottery"`, with each arm's `baseline_shares`;
#'   * `advice`: `"rule"`, or else the value of `baseline`;
#'   * `policy_value`, with gains over the baseline, and the selected rule's `gain`;
#'   * `verdict`: `"beats"`, `"does not beat"` or `"cannot tell"`;
#'   * `chance`: that the rule beats the baseline; `NA` where they are the same, or where most rows
#'     lack support;
#'   * `stability`: the share of rows whose decision another sample of this size would be expected
#'     to keep; `NA` with one fold;
#'   * `rows_needed`: the rows with which a new study like this would confirm the gain four times in
#'     five, if it is as estimated; `NA` without a gain;
#'   * `limits`: a row per bound, as in [ptcate_limits];
#'   * `gamma`, `in_sample` and `poor_overlap`.
#'
#'   A fit of format 1 or 2 has `NA` for `advice`, `chance`, `heterogeneity_p`, `stability` and
#'   `rows_needed`, and its verdict concerns the learned rule alone.
#' @examples
#' fit <- ptcate(y ~ x, simulate_cate(500, seed = 1), "treatment", seed = 1, threads = 2)
#' summary(fit)
#' summary(fit)$verdict
#' @export
summary.ptcate <- function(object, ...) {
  check_dots(list(...), "object")
  object <- open_fit(object)
  judgement <- judge_targeting(object)
  baseline <- baseline_name(object, judgement$baseline)
  shares <- c(1 - sum(judgement$shares), judgement$shares)
  fields <- list(
    average_effect = with_arm(with_interval(object$results$effects$all), object),
    policy_value = judgement$table, baseline = baseline,
    gain = judgement$gain, verdict = judgement$verdict, gamma = object$gamma,
    in_sample = is_in_sample(object), poor_overlap = object$results$overlap$is_poor,
    baseline_shares = rlang::set_names(shares, copied(object$arms)), limits = limits_table(object)
  )
  text <- c(answer_lines(object, judgement), list(details = detail_lines(object, judgement)))
  text$average <- with_robustness(text$average, object)
  structure(class = "summary.ptcate", c(fields, answer_fields(object, baseline), list(text = text)))
}

# What a summary prints after the answers.
detail_lines <- function(fit, judgement) {
  c("", choice_lines(fit), if (judgement$scope != "none") value_lines(fit, judgement))
}

#' @rdname summary.ptcate
#' @export
print.summary.ptcate <- function(x, ...) {
  print_answers(x$text)
  print_lines(x$text$details)
  invisible(x)
}

#' @rdname summary.ptcate
#' @export
print.ptcate <- function(x, ...) {
  fit <- open_fit(x)
  print_answers(answer_lines(fit, judge_targeting(fit)))
  if (is_chart(fit)) print_chart(fit)
  if (is_linear(fit)) cat("", scorecard_lines(fit, most_lines = most_printed_items), sep = "\n")
  invisible(x)
}

most_printed_items <- 12

# Only what it takes to decide. The groups' own effects need the rows, and are left to rule().
print_chart <- function(fit) {
  rule <- chart_rule(fit, gamma_index(fit, NULL))
  rule$is_brief <- !is.null(rule$beside[["give"]])
  if (max(rule$group) == 1) {
    print_lines("", paste("Rule:", decision_text(rule), "No condition earned a place in it."))
  } else {
    print_rule(rule, c("", "The learned rule; rule() adds its effects and their intervals:"))
  }
}

#' @rdname summary.ptcate
#' @export
nobs.ptcate <- function(object, ...) {
  object <- open_fit(object)
  as.integer(object$counts$used)
}

choice_lines <- function(fit) {
  settings <- fit$settings
  point <- fit$path$points[[gamma_index(fit, NULL)]]
  pseudo <- if (settings$pseudo_outcome == "auto") {
    own_words(fit, "pseudo_outcome") %||% "the default learner's effects"
  } else {
    settings$pseudo_outcome
  }
  c(
    paste0("Outcome model:  ", own_words(fit, "outcome") %||% nuisance_text(fit, "outcome")),
    paste0("Propensity:     ", own_words(fit, "propensity") %||% nuisance_text(fit, "propensity")),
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
