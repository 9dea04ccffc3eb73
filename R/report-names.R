# How printouts and plots name the arms and the outcome, and which of many arms they show.

are_codes <- function(arms) {
  all(grepl("^(-?[0-9.]+(e[+-][0-9]+)?|TRUE|FALSE)$", arms))
}

# An arm such as 1 or TRUE means nothing without its column.
arm_labels <- function(fit) {
  if (!are_codes(fit$arms)) {
    return(copied(fit$arms))
  }
  column <- own_words(fit, "column") %||% role_name(fit$roles[[identification_family(fit)$role]])
  paste(if (is.null(column)) "arm" else paste(column, "="), fit$arms)
}

# What giving the one treatment is called.
treating_words <- function(fit) {
  identification_family(fit)[["verbs"]] %||%
    c(order = "treat", name = "treating", act = "treats", done = "treated")
}

# The arms as a sentence names them.
arm_words <- function(fit) {
  if (are_codes(fit$arms)) arm_labels(fit) else quoted(fit$arms)
}

# At most `most` treatments, from 1 and in order: the best single one, and those that the rule gives
# most.
leading_treatments <- function(fit, judgement, most) {
  shares <- fit$results$all$shares[gamma_index(fit, NULL), ]
  values <- fit$settings$direction * judgement$table$value[judgement$table$rule == "all"]
  sort(utils::head(union(which.max(values), order(-shares, -values)), most))
}

# For each row of with_interval(), aligned.
effect_text <- function(outcome, estimates) {
  decimals <- decimals_for(stats::median(estimates$conf_high - estimates$conf_low) / 4)
  shown <- function(values) fixed(values, decimals)
  size <- outcome_family(outcome)$size(
    outcome, shown(abs(estimates$estimate)), round(estimates$estimate, decimals)
  )
  ends <- lapply(estimates[c("conf_low", "conf_high")], end_text, outcome = outcome, decimals)
  ends <- paste(ends$conf_low, "to", ends$conf_high)
  paste0(size, " (95% interval ", ends, ")")
}

# The ends of a range of effects, with their signs in the words that the outcome has for them.
end_text <- function(outcome, values, decimals) {
  signs <- outcome_family(outcome)[["signs"]]
  words <- if (!is.null(signs)) signs(outcome)
  if (is.null(words)) {
    return(fixed(values, decimals))
  }
  paste(fixed(abs(values), decimals), words[1 + (round(values, decimals) >= 0)])
}
