# A limit on what the rule does to a further outcome.

#' @rdname ptcate_limits
#' @export
limit_outcome <- function(outcome, at_most = NULL, at_least = NULL) {
  new_limit("outcome", limit_subject(if (!missing(outcome)) outcome, "outcome"), at_most, at_least)
}

harm_family <- list(
  name = function(limit) paste("change in", limit$subject),
  read = function(limit, given) {
    if (!limit$subject %in% given$outcomes) fail_unknown_outcome(limit$subject, given)
    arms <- given$treatment$arms
    if (given$treatment$is_guessed) {
      fail_guessed_arms(given$treatment[["details"]][["taken"]] %||% arms, "a limit on an outcome")
    }
    list(
      outcome = limit$subject, columns = as.list(numeric(length(arms) - 1)),
      sides = bounding_sides(limit$bounds, seq_along(arms[-1]))
    )
  }
)

fail_unknown_outcome <- function(name, given) {
  fail(
    c("argument", "column"),
    paste0("`limit_outcome()` names ", ticked(name), ", which is no column or further outcome."),
    c(
      if (length(given$outcomes) > 0) {
        paste0("The further outcomes are ", listed(ticked(given$outcomes), Inf), ".")
      },
      spelling_hint(given$table, name)
    )[1]
  )
}

# `also`, with the columns that limits name. `main` is the source of the main outcome.
with_limited_outcomes <- function(also, asked, table, main, reading) {
  named <- subjects_of(asked, "outcome")
  own <- intersect(named, c(main$name, reading[["cause"]]))
  if (length(own) > 0) {
    fail(
      "argument", paste0("`limit_outcome()` names ", ticked(own[1]), ", the main outcome."),
      "The rule already does its best for that. Limit another outcome."
    )
  }
  added <- setdiff(intersect(named, table$names), attr(main$values, "states"))
  if (length(added) == 0 || is.null(also) || is.character(also)) {
    return(if (length(added) == 0) also else union(also, added))
  }
  check_one_sided(also, "also")
  also[[2]] <- call("+", also[[2]], sum_of_names(added))
  also
}

subjects_of <- function(asked, kind) {
  as.character(unlist(lapply(asked, function(limit) if (limit$kind == kind) limit$subject)))
}
