# What a decision weighs: each treatment's cost, and the limits on the rule.
#
# The core sees a limit as some `columns` and its `sides`. Each side is one inequality, and has one
# multiplier in a rule. core/limit/limits.h has the record.

#' Keep a rule within limits
#'
#' Give one of these, or a list, to [ptcate()] as `limits`; `budget` is one more. The rule is
#' trained, selected and judged under them all, and [predict.ptcate()], [rule()] and [as_sql()]
#' apply them. `summary(fit)$limits` says how each was kept and what it costs, and
#' `plot(fit, "limits")` what another bound would gain.
#'
#' A row gets the arm whose benefit, less a toll for what it takes from each limit, is largest. The
#' tolls are fixed in training, so a limit holds on average over rows like the training rows, and
#' not exactly in each batch. Limits that cannot all hold are an error, which gives the nearest
#' values that could.
#'
#' @section A limit on an outcome:
#' The outcome's change is estimated, so the rule stays 1.28 standard errors inside the bound where
#' it can. The true change then keeps the bound in about nine fits of ten. With few rows or a rare
#' outcome, that margin can take much of the room.
#'
#' @section What a limit on disparity guarantees:
#' It bounds the gap between groups in the share who get any arm but the control, in the population
#' that the training rows stand for, up to the sampling error of those shares. It does not
#' guarantee:
#'
#' * equal benefit, equal harm, or the same treatment among several: see `policy_value(by = )`;
#' * parity within subgroups, or between crossed groups such as older women, unless the column
#'   holds those;
#' * parity in another population, in a small batch, or for a group that training did not see;
#' * that like people are treated alike. If the column is among the modifiers, as every covariate
#'   is by default, the rule has a threshold for each group. If not, it never reads the column, but
#'   shifts its threshold by the modifiers that predict it. The law may forbid either;
#' * that the outcome was fairly measured, or that equal shares are fair where needs differ.
#'
#' A bound below the shares' sampling error can cost gain even where the groups are alike, since the
#' rule then closes gaps that chance made.
#'
#' @section Ties and lots:
#' Rows that tie at a threshold, as all rows of a tree's leaf do, share what is left by lot. A row's
#' lot comes from its `key`, a whole number such as an id, and uses no random numbers: the same key
#' draws the same lot in any order, in any batch, and in SQL. Without a key it comes from the row's
#' number, so the share is right in any table or chunk of a few dozen tied rows, but who wins
#' depends on the order. The first row, and so a single row, then always gets the arm that keeps the
#' limits best. Rows that do not tie are not affected.
#'
#' @param outcome String: a column, which then joins `also`; a term of `also`; or another `cause`.
#' @param at_most,at_least Numbers; give either or both. For an outcome, they bound its mean change
#'   per row against the control for all, in its own units. Otherwise they are shares from 0 to 1.
#' @param arm String or number: an arm, which may be the control.
#' @param by One-sided formula or string: a column with up to 8 groups. A number with more than 10
#'   values is cut at its quartiles, and missing values are a group.
#' @param x A limit.
#' @param ... Unused.
#' @return An object of class `ptcate_limit`.
#'
#'   `summary(fit)$limits` has a row per bound: the `limit` in words; its `bound`; the out-of-fold
#'   `estimate` of what it bounds, with a 95% interval from `conf_low` to `conf_high`; and
#'   `shadow_price`, what the rule would gain per row for each unit added to the bound, as its own
#'   effects have it. That is 0 for a limit that does not bind, and negative for `at_least`.
#'   The interval of a share, a gap or spending also spans that of the final rule on the training
#'   rows, which can differ from the folds' rules.
#' @examples
#' trial <- simulate_cate(1000, "sigmoid", noise = 0.5, seed = 1)
#' trial$site <- ifelse(trial$x + sin(1:1000) > 0, "north", "south")
#' fit <- ptcate(y ~ x, trial, "treatment",
#'   limits = list(limit_share(1, at_most = 0.3), limit_disparity(~site, at_most = 0.2)),
#'   gamma = 0, seed = 1, threads = 2
#' )
#' summary(fit)$limits
#' plot(fit, "limits")
#' @name ptcate_limits
NULL

# Each kind has `name(limit)`, for what it bounds, and `read(limit, given)`, for its record. `given`
# has the `table`, its `rows`, the `treatment` and the names of the further `outcomes`.
limit_family <- function(limit) {
  switch(limit$kind,
    budget = budget_family,
    share = share_family,
    outcome = harm_family,
    disparity = disparity_family
  )
}

new_limit <- function(kind, subject, at_most, at_least = NULL, range = NULL) {
  bounds <- Filter(Negate(is.null), list(at_least = at_least, at_most = at_most))
  if (length(bounds) == 0) {
    fail("argument", "The limit has no bound.", "Give `at_most`, `at_least` or both.")
  }
  for (arg in names(bounds)) {
    if (!is.null(range)) check_between(bounds[[arg]], arg, range[1], range[2])
    if (!is_number(bounds[[arg]])) fail_argument(arg, "one number", bounds[[arg]])
  }
  if (isTRUE(at_least > at_most)) {
    fail("argument", "`at_least` is above `at_most`.", "Swap them, or give only one.")
  }
  structure(
    list(kind = kind, subject = subject, bounds = vapply(bounds, as.double, 0)),
    class = "ptcate_limit"
  )
}

# A name, given as text or as `~name`.
limit_subject <- function(value, arg) {
  value <- readable_argument(value, arg)
  is_formula <- inherits(value, "formula") && length(value) == 2
  name <- if (is_formula) variable_label(value[[2]]) else value
  if (!is_string(name) || !nzchar(name)) fail_argument(arg, "a name, as text or `~name`", value)
  as_utf8(name)
}

#' @rdname ptcate_limits
#' @export
print.ptcate_limit <- function(x, ...) {
  print_lines(paste("Limit:", bound_text(x, names(x$bounds), x$bounds)))
  invisible(x)
}

bound_text <- function(limit, end, bound) {
  paste(limit_family(limit)$name(limit), sub("_", " ", end), amount_label(bound, 6))
}

as_limits <- function(given) {
  is_limit <- function(value) inherits(value, "ptcate_limit")
  if (is_limit(given)) given <- list(given)
  if (rlang::is_bare_list(given)) given <- Filter(Negate(is.null), given)
  if (!is.null(given) && !(rlang::is_bare_list(given) && all(vapply(given, is_limit, TRUE)))) {
    fail_argument(
      "limits", "a limit or a list of them", given,
      "Make each with `limit_outcome()`, `limit_share()` or `limit_disparity()`, in a `list()`."
    )
  }
  unname(given)
}

# Returns the `records` of the limits beside the budget, and the rows' `groups` by column.
read_limits <- function(asked, given) {
  records <- lapply(asked, function(limit) {
    c(unclass(limit), limit_family(limit)$read(limit, given))
  })
  groups <- lapply(records, `[[`, "groups")
  names(groups) <- vapply(records, `[[`, "", "subject")
  groups <- Filter(Negate(is.null), groups)
  list(
    records = if (length(records) > 0) lapply(records, function(own) own[names(own) != "groups"]),
    groups = if (length(groups) > 0) groups[!duplicated(names(groups))]
  )
}

# The sides that bound `offset` plus the mean of the columns that each treatment adds, `plus`, and
# takes away, `minus`.
bounding_sides <- function(bounds, plus, minus = 0L * plus, offset = 0) {
  lapply(names(bounds), function(end) {
    room <- bounds[[end]] - offset
    if (end == "at_most") {
      list(end = end, offset = offset, bound = room, plus = plus, minus = minus)
    } else {
      list(end = end, offset = offset, bound = -room, plus = minus, minus = plus)
    }
  })
}

# `amounts` has the rows' `cost` and `price`, by treatment. The columns that a rule must learn stand
# at their means, which is all that a rule that ignores the covariates depends on.
core_stakes <- function(amounts, settings, budget = settings[["budget"]]) {
  spending <- if (!is.null(budget)) list(budget_limit(budget, amounts$price))
  list(
    cost = amounts$cost, direction = settings$direction, limits = c(spending, settings[["limits"]])
  )
}

# The same with the groups of the training `rows`.
measured_stakes <- function(rows, settings) {
  stakes <- core_stakes(rows, settings)
  stakes$limits <- lapply(stakes$limits, function(limit) {
    groups <- if (!is.null(limit[["levels"]])) rows[["groups"]][[limit$subject]]
    c(limit, list(groups = groups, weights = rows$weights))
  })
  stakes
}

# A fit's limits, with its budget first, at the mean price.
fitted_limits <- function(fit) {
  core_stakes(list(price = as.list(fit$price$mean)), fit$settings)$limits
}

has_limits <- function(fit) {
  !is.null(fit$settings[["limits"]])
}

is_learned_limit <- function(limit) {
  !is.null(limit[["levels"]] %||% limit[["outcome"]])
}

# For each side in turn, the place of its limit.
side_owners <- function(records) {
  rep(seq_along(records), vapply(records, function(limit) length(limit$sides), 0L))
}

# One entry per bound, with the places of its `sides` among all. What it bounds is `offset` plus
# `sign` times their largest load.
limit_ends <- function(records) {
  owners <- side_owners(records)
  do.call(c, Map(records, seq_along(records), f = function(limit, place) {
    ends <- vapply(limit$sides, `[[`, "", "end")
    lapply(names(limit$bounds), function(end) {
      list(
        limit = limit, end = end, bound = limit$bounds[[end]], offset = limit$sides[[1]]$offset,
        sign = if (end == "at_most") 1 else -1, sides = which(owners == place)[ends == end]
      )
    })
  }))
}

limit_text <- function(end, bound = end$bound) {
  bound_text(end$limit, end$end, bound)
}
