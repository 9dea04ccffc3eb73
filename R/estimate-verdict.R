# The core's verdict on targeting, in words.

# With the `values` of the rows that were judged, and their `table`.
judge_targeting <- function(fit) {
  judgement <- fit$results$judgement
  judgement$gain <- with_interval(judgement$gain, "gain")
  judgement$values <- fit$results[[if (judgement$scope == "supported") "supported" else "all"]]
  judgement$table <- value_table(fit, judgement$values, judgement$baseline)
  judgement
}

# The name under which policy_value() takes a blanket rule.
baseline_name <- function(fit, key) {
  arm <- match(key, blanket_keys(fit$arms[-1]))
  if (is.na(arm)) key else if (length(fit$arms) == 2) "all" else fit$arms[arm + 1]
}

blanket_text <- function(fit, judgement) {
  arm <- match(judgement$baseline, blanket_keys(fit$arms[-1]))
  if (is.na(arm)) {
    return("treating no one")
  }
  share <- judgement$values$shares[length(fit$settings$gamma) + arm, arm]
  whom <- if (share < 1) paste(percent(share), "at random") else "everyone"
  if (length(fit$arms) == 2) {
    paste("treating", whom)
  } else {
    arms <- if (are_codes(fit$arms)) arm_labels(fit) else quoted(fit$arms)
    paste("giving", arms[arm + 1], "to", whom)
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

# The gain is that of the folds' rules, which may differ where the final rule targets no one.
evidence_text <- function(fit, judgement) {
  gain <- judgement$gain
  arm <- match(judgement$baseline, blanket_keys(fit$arms[-1]), 0)
  shares <- fit$results$all$shares[gamma_index(fit, NULL), ]
  departure <- max(abs(shares - (seq_along(shares) == arm)))
  sameness <- paste0("the learned rule does ", if (departure > 0) "nearly ", "the same")
  is_same <- departure < 0.005
  if (isTRUE(gain$gain == 0) && is_same && judgement$verdict == "does not beat") {
    return(sameness)
  }
  paste0(
    if (is_same) paste0(sameness, ", and in cross-validation "), "the gain per row is ",
    gain_text(fit, gain),
    if (judgement$verdict != "beats" && isTRUE(gain$conf_low > 0)) {
      ", but its lead over another untargeted rule is not clear"
    }
  )
}
