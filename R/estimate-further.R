# Estimates for a further outcome: the same functions, on the fit as that outcome sees it.

# The fit with the further `outcome` in the place of its own. Its rule and costs stay.
seen_by_outcome <- function(fit, outcome) {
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
  if (is_further(fit)) stakes[c("cost", "direction")] <- list(lapply(stakes$cost, function(cost) 0), 1)
  stakes
}

# What the selected rule does to each further outcome, for a printout.
further_lines <- function(fit) {
  if (length(fit[["also"]]) == 0) {
    return(NULL)
  }
  index <- gamma_index(fit, NULL)
  changes <- Map(fit$also, fit$results$also, f = function(outcome, results) {
    change <- with_interval(results$all$gain$none)[index, ]
    paste0(
      "  ", outcome_label(outcome), ": ", if (isTRUE(change$estimate > 0)) "+",
      interval_text(change$estimate, change$conf_low, change$conf_high)
    )
  })
  title <- paste("Against", treating_words(fit)[["name"]], "no one, the rule changes per row:")
  c(title, unlist(changes, use.names = FALSE))
}
