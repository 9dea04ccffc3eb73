# The core's verdict on targeting and its advice, in words.

# With the `values` of the rows that were judged, their `table`, and the baseline's `shares`.
judge_targeting <- function(fit) {
  judgement <- fit$results$judgement
  judgement$gain <- with_interval(judgement$gain, "gain")
  values <- fit$results[[if (judgement$scope == "supported") "supported" else "all"]]
  judgement$values <- values
  judgement$table <- value_table(fit, values, judgement$baseline)
  place <- match(judgement$baseline, c(blanket_keys(fit$arms[-1]), "none"))
  judgement$shares <- if (is.na(place)) {
    values$baseline_shares
  } else {
    values$shares[length(fit$settings$gamma) + place, ]
  }
  judgement
}

# The name under which policy_value() takes a blanket rule.
baseline_name <- function(fit, key) {
  arm <- match(key, blanket_keys(fit$arms[-1]))
  if (is.na(arm)) key else if (length(fit$arms) == 2) "all" else fit$arms[arm + 1]
}

# What summary() and glance() hold of the answer.
answer_fields <- function(fit, baseline) {
  answer <- fit$results[["answer"]]
  numbers <- list(
    chance = answer$chance, heterogeneity_p = answer$variation$p_value,
    stability = answer$stability, rows_needed = answer$rows_needed
  )
  advice <- if (is.null(answer)) NA_character_ else if (answer$follows_rule) "rule" else baseline
  copied(c(list(advice = advice), lapply(numbers, `%||%`, NA_real_)))
}

# The baseline as in "treating everyone" or, as an order, "treat everyone".
blanket_text <- function(fit, judgement, is_order = FALSE) {
  shares <- judgement$shares
  is_lottery <- all(shares < 1, any(shares > 0))
  # A dose is always named, since its reference need not be none.
  is_dose <- !is.null(identification_family(fit)$values(fit))
  if (!is_dose && (length(shares) == 1 || all(shares == 0))) {
    whom <- if (all(shares == 0)) "no one" else "everyone"
    if (is_lottery) whom <- paste(share_text(shares), "at random")
    return(paste(treating_words(fit)[[c("name", "order")[1 + is_order]]], whom))
  }
  paste(c("giving", "give")[1 + is_order], if (is_lottery) {
    paste(given_text(arm_words(fit)[-1], shares), "at random")
  } else {
    paste(arm_words(fit)[which.max(c(1 - sum(shares), shares))], "to everyone")
  })
}

no_one_text <- function(fit) {
  blanket_text(fit, list(shares = 0))
}

is_unjudged <- function(fit, judgement) {
  judgement$scope == "none" || fit$results$overlap$lacks_most
}

advice_text <- function(fit, judgement) {
  answer <- fit$results[["answer"]]
  if (is.null(answer)) {
    return(NULL)
  }
  blanket <- blanket_text(fit, judgement, is_order = TRUE)
  if (!judgement$values$keeps_limits) {
    "Follow the rule: none that ignores the covariates keeps the limits."
  } else if (answer$follows_rule) {
    paste0("Follow the rule", if (judgement$verdict != "beats") ", as the better bet", ".")
  } else if (judgement$scope == "none") {
    paste0("Do not act on these data alone. By extrapolation, ", blanket, ".")
  } else {
    among <- if (judgement$scope == "supported") ", among rows with support"
    paste0(capitalised(blanket), among, ".")
  }
}

verdict_leads <- c(
  beats = "Targeting beats", "does not beat" = "Targeting does not beat",
  "cannot tell" = "The data cannot tell whether targeting beats"
)

verdict_text <- function(fit, judgement) {
  if (judgement$scope == "none") {
    return("Verdict: The data cannot tell whether targeting pays: too few rows have support.")
  }
  if (fit$results$overlap$lacks_most) {
    return(paste0(
      "Verdict: The data cannot tell whether targeting pays: most rows lack support. On ",
      supported_text(fit), ", the gain per row over ", blanket_text(fit, judgement), " is ",
      gain_text(fit, judgement$gain), "."
    ))
  }
  paste0(
    "Verdict", if (judgement$scope == "supported") paste(", on", supported_text(fit)), ": ",
    verdict_leads[[judgement$verdict]], " the best blanket rule, ", blanket_text(fit, judgement),
    ": ", evidence_text(fit, judgement), "."
  )
}

supported_text <- function(fit) {
  paste("the", counted(fit$counts$used - fit$results$overlap$count, "row"), "with support")
}

gain_text <- function(fit, gain) {
  unit <- outcome_family(fit$outcome)$unit(fit$outcome)
  interval_text(gain$gain, gain$conf_low, gain$conf_high, unit)
}

evidence_text <- function(fit, judgement) {
  gain <- judgement$gain
  is_same <- fit$results[["answer"]]$is_same %||% isTRUE(gain$gain == 0)
  limit <- if (judgement$verdict == "does not beat" && isTRUE(judgement[["ceiling"]] > 0)) {
    size <- c(amount_label(judgement$ceiling, 2), outcome_family(fit$outcome)$unit(fit$outcome))
    paste(c("no rule is likely to gain more than", size, "per row"), collapse = " ")
  }
  if (is_same) {
    is_open <- judgement$verdict == "cannot tell"
    return(limit %||% paste0("no better rule was found", if (is_open) ", but one may exist"))
  }
  paste0(
    "the gain per row is ", gain_text(fit, gain), if (!is.null(limit)) paste(", and", limit),
    if (judgement$verdict == "cannot tell" && isTRUE(gain$conf_low > 0)) {
      ", but its lead over another blanket rule is not clear"
    }
  )
}

chance_clause <- function(fit, ending = NULL) {
  chance <- fit$results[["answer"]]$chance
  judgement <- fit$results$judgement
  # Where no worthwhile gain is left, the chance of a trifling one would mislead.
  if (isTRUE(chance >= 0) && judgement$verdict != "does not beat") {
    is_at_odds <- isTRUE((chance > 0.5) != (judgement$gain$estimate > 0))
    paste0(
      if (is_at_odds) "Weighed with the test that effects vary, the" else "The", " rule is ",
      hedged_share(chance), " likely to be better", ending
    )
  }
}

chance_text <- function(fit) {
  stability <- fit$results[["answer"]]$stability
  if (!isTRUE(stability >= 0) || length(fit$recipe$design$order) == 0) {
    return(chance_clause(fit, "."))
  }
  share <- hedged_share(stability)
  chance_clause(fit, paste0("; ", share, " of its decisions would replicate.")) %||%
    paste("Another sample of this size would keep", share, "of the rule's decisions.")
}

# An estimated chance is never printed as a certainty.
hedged_share <- function(share) {
  share_text(min(max(share, 0.001), 0.999))
}

settling_text <- function(fit, judgement) {
  answer <- fit$results[["answer"]]
  if (is.null(answer)) {
    NULL
  } else if (is_unjudged(fit, judgement)) {
    "A study in which rows of every kind can get every arm, such as a trial."
  } else if (judgement$verdict == "does not beat") {
    "It is settled for these covariates and costs."
  } else if (is.na(answer$rows_needed)) {
    "More rows, or other covariates: this rule has shown no gain to confirm."
  } else {
    study <- paste("A new study of about", big(signif(answer$rows_needed, 2)), "rows would")
    if (judgement$verdict == "beats") {
      paste("It is settled.", study, "likely confirm it.")
    } else {
      paste(study, "confirm the gain four times in five, if it is as estimated.")
    }
  }
}
