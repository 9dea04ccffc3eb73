# A fit's printout: a heading, and then the lines that answer each of five questions.

questions <- c(
  average = "Does it work on average?",
  variation = "Does it work differently for different people?",
  action = "What should I do?",
  certainty = "How sure is that?",
  settling = "What would settle it?"
)

# A question without lines is not asked. A fit of an earlier format has no `answer`.
answer_lines <- function(fit, judgement) {
  family <- identification_family(fit)
  list(
    heading = heading_lines(fit),
    average = c(family$effect_lines(fit, judgement), adjustment_text(fit), family$assumption(fit)),
    variation = variation_text(fit),
    action = c(
      paste(c(advice_text(fit, judgement), share_line(fit, judgement)), collapse = " "),
      observed_line(fit, judgement), further_lines(fit, judgement), limit_lines(fit)
    ),
    certainty = c(verdict_text(fit, judgement), chance_text(fit)),
    settling = settling_text(fit, judgement)
  )
}

print_answers <- function(text) {
  print_lines(text$heading, "")
  for (name in names(questions)) {
    if (length(text[[name]]) > 0) print_lines(questions[[name]], paste0("  ", text[[name]]))
  }
}

heading_lines <- function(fit) {
  overlap <- fit$results$overlap
  c(
    title_line(compared_in(fit)),
    if (overlap$is_poor) {
      paste(overlap_problem(overlap, fit), "The data cannot identify effects for them.")
    },
    if (is_in_sample(fit)) in_sample_notice,
    outcome_ends_line(fit$outcome), outcome_family(fit$outcome)$line(fit), sample_line(fit)
  )
}

title_line <- function(fit) {
  arms <- quoted(fit$arms)
  column <- if (are_codes(fit$arms)) role_name(fit$roles[["treatment"]])
  subject <- own_words(fit, "subject") %||% paste0(
    "effect", if (length(arms) > 2) "s", " of ", if (!is.null(column)) paste(column, "= "),
    if (length(arms) > 5) paste(length(arms) - 1, "arms") else listed(arms[-1]),
    if (length(arms) == 2) " (treated)", " against ", arms[1], " (control)"
  )
  paste0("ptcate: ", subject, outcome_family(fit$outcome)$subject(fit$outcome))
}

sample_line <- function(fit) {
  counts <- fit$counts
  paste0(
    big(counts$used), if (isTRUE(counts$is_weighted)) " weighted", " rows",
    if (!is.null(counts$clusters)) paste0(" in ", big(counts$clusters), " clusters"), ", ",
    own_words(fit, "tally") %||% paste(big(sum(counts$treated)), treating_words(fit)[["done"]]),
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

most_printed_effects <- 4

# The average effects, or where the data cannot identify them, those that they can.
effect_lines <- function(fit, judgement) {
  effects <- fit$results$effects
  answerable <- names(Filter(function(each) any(each$is_identified), effects))
  headline <- identification_family(fit)[["headline"]]
  wanted <- headline %||% union("all", if (!all(effects$all$is_identified)) answerable)
  # The line that counts the others takes a place too.
  room <- most_printed_effects - (length(fit$arms) - 1 > most_printed_effects)
  shown <- leading_treatments(fit, judgement, max(room %/% length(wanted), 2))
  is_qualified <- !is.null(headline) || !all(effects$all$is_identified) ||
    target_words(fit)[["all"]] != "over all rows"
  lines_for <- function(target) {
    text <- effect_text(fit$outcome, with_interval(effects[[target]])[shown, ])
    text[!effects[[target]]$is_identified[shown]] <- "not identified"
    title <- paste0(
      "Average effect", if (length(fit$arms) > 2) "s",
      if (is_qualified) paste0(" ", target_words(fit)[[target]]), ":"
    )
    if (length(fit$arms) == 2 || !any(effects[[target]]$is_identified)) {
      paste(title, text[1])
    } else {
      c(title, paste0("  ", format(arm_labels(fit)[shown + 1]), "  ", text))
    }
  }
  c(
    unlist(lapply(wanted, lines_for)),
    more_line(length(fit$arms) - 1 - length(shown), "average_effect()"),
    imbalance_text(fit, utils::head(intersect(wanted, answerable), 1))
  )
}

adjustment_text <- function(fit) {
  if (is.null(fit$nuisances[["outcome"]])) {
    return("Adjusted by the `nuisances` that were given.")
  }
  recipe <- covariate_recipe(fit)
  columns <- fit$results[["answer"]]$determined$columns
  names <- if (length(recipe$needs) == 0) "no covariate" else both_ends(recipe$needs)
  paste0("Adjusted for ", names, ".", if (length(columns) > 0) {
    paste(
      " These all but determine the outcome: check that", and_list(column_names(columns, recipe)),
      "came before treatment."
    )
  })
}

# An outcome that `.` took in is most often among the last columns.
both_ends <- function(names, room = 200) {
  widths <- nchar(names, "width") + 2
  is_shown <- cumsum(widths) <= room / 2 | rev(cumsum(rev(widths))) <= room / 2
  if (sum(!is_shown) <= 1) {
    return(and_list(names))
  }
  toString(append(names[is_shown], paste(big(sum(!is_shown)), "more"), which.min(is_shown) - 1))
}

# For columns as the core numbers them.
column_names <- function(columns, recipe) {
  if (!is_index(columns, length(recipe$design$order))) fail_damaged("it names an unknown column")
  unique(vapply(columns, column_label, "", recipe, design_pieces(recipe)))
}

risk_name <- function(fit) {
  if (fit$outcome$is_binary) "baseline risk" else "untreated outcome"
}

variation_text <- function(fit) {
  variation <- fit$results[["answer"]]$variation
  if (is.null(variation) || length(fit$recipe$design$order) == 0) {
    return(NULL)
  }
  evidence <- paste0("(p-value ", p_text(variation$p_value), ")")
  effect <- paste0(
    "the effect", if (length(fit$arms) > 2) paste(" of", arm_words(fit)[variation$treatment + 1])
  )
  risk <- if (variation$with_risk) paste("the", risk_name(fit))
  if (!variation$is_clear) {
    return(paste0(
      "There is no clear evidence that it does ", evidence, gain_proviso(fit),
      if (variation$with_risk) paste(", except that", effect, "varies with", risk), "."
    ))
  }
  sources <- c(column_names(variation$columns, fit$recipe), risk)
  paste0(
    "Yes ", evidence, ": ", effect, " varies",
    if (length(sources) > 0) paste(" with", and_list(sources)), range_text(fit, variation), "."
  )
}

# Where all rows weigh the same in every cost and limit, only effects that vary can beat a lottery.
gain_proviso <- function(fit) {
  is_even <- all(fit$cost$is_constant, fit$price$is_constant) &&
    length(subjects_of(fit$settings[["limits"]], "outcome")) == 0
  if (is_even && fit$results$judgement$verdict == "beats") ", apart from the rule's gain"
}

range_text <- function(fit, variation) {
  ends <- c(variation$low, variation$high)
  if (!isTRUE(diff(ends) > 1e-6 * max(abs(ends)))) {
    return(", though the model has not found how")
  }
  ends <- end_text(fit$outcome, ends, decimals_for(max(diff(ends) / 2, abs(ends) / 100)))
  unit <- outcome_family(fit$outcome)$unit(fit$outcome)
  paste(c(", from", ends[1], "to", ends[2], unit, "in nine rows of ten"), collapse = " ")
}

share_line <- function(fit, judgement) {
  if (isTRUE(fit$results[["answer"]]$is_same)) {
    return("The learned rule does the same.")
  }
  shares <- fit$results$all$shares[gamma_index(fit, NULL), ]
  action <- if (length(shares) == 1) {
    paste(treating_words(fit)[["act"]], share_text(shares))
  } else {
    paste("gives", given_text(arm_words(fit), c(1 - sum(shares), shares)))
  }
  is_passed_over <- isFALSE(fit$results[["answer"]]$follows_rule) && !is_unjudged(fit, judgement)
  paste0(
    if (isTRUE(fit$results[["answer"]]$follows_rule)) "It " else "The learned rule ",
    action, " of rows",
    if (is_passed_over) {
      ", but is not expected to do clearly better"
    } else if (fit$results$overlap$is_poor) {
      ", but is a guess for those without support"
    },
    "."
  )
}

observed_line <- function(fit, judgement) {
  given <- own_words(fit, "observed")
  if (is.null(given) || judgement$scope == "none") {
    return(NULL)
  }
  table <- judgement$table
  rules <- table[c(which(table$selected), which(table$rule == "observed")), ]
  values <- fixed(rules$value, decimals_for(max(rules$std_error)))
  paste0(
    value_name(judgement), ": ", values[1], " by the learned rule, ", values[2], " by ", given, "."
  )
}

# The arms that anyone gets, the most frequent first.
given_text <- function(arms, shares) {
  given <- utils::head(order(-shares), sum(shares > 1e-9))
  rest <- if (length(given) > 4) given[-(1:3)]
  given <- setdiff(given, rest)
  others <- paste(length(rest), "others to", share_text(sum(shares[rest])))
  and_list(c(with_share(arms[given], shares[given]), if (length(rest) > 0) others))
}

# After a number, "to" would read as a range.
with_share <- function(arms, shares) {
  paste(arms, ifelse(grepl("[0-9]$", arms), "for", "to"), share_text(shares))
}

is_sound_answer <- function(results, fit) {
  answer <- results$answer
  variation <- answer[["variation"]]
  values <- Filter(length, results[c("all", "supported")])
  flags <- c(
    answer[c("follows_rule", "is_same")], variation[c("is_clear", "with_risk")],
    lapply(values, `[[`, "keeps_limits")
  )
  numbers <- c(
    answer[c("chance", "rows_needed", "stability")], variation[c("p_value", "low", "high")]
  )
  all(
    vapply(flags, rlang::is_bool, TRUE), vapply(numbers, rlang::is_double, TRUE, n = 1),
    is_index(variation[["treatment"]], length(fit$arms) - 1),
    vapply(lapply(values, `[[`, "baseline_shares"), has_numbers, TRUE, length(fit$arms) - 1)
  )
}
