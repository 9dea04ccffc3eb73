# Estimates for a further outcome: the same functions, on the fit as that outcome sees it.

# The fit with the further `outcome` in the place of its own. Its rule and costs stay.
seen_by_outcome <- function(fit, outcome) {
  outcome <- readable_argument(outcome, "outcome")
  if (is.null(outcome) || identical(outcome, fit$outcome$name) ||
        identical(outcome, fit$outcome$reading[["cause"]])) {
    return(fit)
  }
  if (inherits(outcome, "formula") && length(outcome) == 2) outcome <- variable_label(outcome[[2]])
  if (!is_string(outcome) || !as_utf8(outcome) %in% names(fit[["also"]])) {
    known <- quoted(c(fit$outcome$name, names(fit[["also"]])))
    fail_argument(
      "outcome", paste("one of", listed(known, Inf)), outcome, "Fit again with it in `also`."
    )
  }
  outcome <- as_utf8(outcome)
  fit$main_outcome <- fit$outcome
  fit$outcome <- fit$also[[outcome]]
  fit$learners[["outcome"]] <- "auto"
  fit$nuisances["outcome"] <- fit$nuisances$also[outcome]
  fit$results[c("all", "effects")] <- fit$results$also[[outcome]][c("all", "effects")]
  if (!is.null(fit[["rows"]])) {
    own <- fit$rows$also[[outcome]]
    fit$rows[c("unseen", "recorded", "also")] <- NULL
    fit$rows[names(own)] <- own
  }
  fit
}

is_further <- function(fit) {
  !is.null(fit[["main_outcome"]])
}

# What values a rule: a further outcome has no cost, and its gains are increases.
valued_stakes <- function(fit, rows) {
  stakes <- core_stakes(rows, fit$settings)
  if (is_further(fit)) {
    stakes[c("cost", "direction")] <- list(lapply(stakes$cost, function(cost) 0), 1)
  }
  stakes
}

# What the selected rule does to each further outcome. A rule that treats no one does nothing, so
# the best treatment's effects take its place.
further_lines <- function(fit, judgement) {
  if (length(fit[["also"]]) == 0) {
    return(NULL)
  }
  changes <- further_changes(fit)
  title <- paste0("Against ", no_one_text(fit), ", the learned rule changes per row:")
  if (all(fit$results$all$shares[gamma_index(fit, NULL), ] == 0)) {
    arm <- leading_treatments(fit, judgement, 1)
    changes <- lapply(fit$results$also, function(own) with_interval(own$effects$all)[arm, ])
    treatment <- arm_words(compared_in(fit))[arm + 1]
    title <- paste0("Other effects of ", treatment, ", ", target_words(fit)[["all"]], ":")
  }
  c(title, unlist(use.names = FALSE, Map(fit$also, changes, f = function(outcome, change) {
    paste0(
      "  ", brief_label(outcome), ": ", if (isTRUE(change$estimate > 0)) "+",
      interval_text(change$estimate, change$conf_low, change$conf_high)
    )
  })))
}

further_changes <- function(fit) {
  index <- gamma_index(fit, NULL)
  lapply(fit$results[["also"]], function(own) with_interval(own$all$gain$none)[index, ])
}

# The changes that are beyond chance, for a plot.
further_findings <- function(fit) {
  findings <- unlist(Map(fit[["also"]], further_changes(fit), f = function(outcome, change) {
    if (isTRUE(change$conf_low * change$conf_high > 0)) {
      size <- fixed(abs(change$estimate), decimals_for(change$std_error))
      paste(if (change$estimate > 0) "raises" else "lowers", brief_label(outcome), "by", size)
    }
  }))
  if (length(findings) > 0) paste0("The rule ", listed(findings, 3), ".")
}
