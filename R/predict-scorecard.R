#' Coefficients of a linear effect model
#'
#' The effect as a sum of points, on the covariates' own scales. `print()` shows it as a scorecard.
#'
#' The values are shrunk by a penalty and, where gamma is above 0, retargeted towards good
#' decisions. So they have no intervals and are not estimates to report: use [moderators()] for
#' those. A message of class `ptcate_message_shrunk` says so.
#'
#' Names follow [stats::lm()]: each level of a factor is compared with the first, and dates and
#' times count in days. A column that had missing values also gets `is.na(column)`: the points to
#' use in its place when it is missing.
#'
#' @param object A `ptcate` fit with a linear `effect_model`.
#' @param gamma Number on the fit's path. `NULL` is the selected one.
#' @param ... Must be empty.
#' @return A named numeric vector that starts with `(Intercept)` and reproduces [predict.ptcate()].
#'   With more than two arms, a matrix with such a column per treatment.
#' @examples
#' trial <- simulate_cate(500, seed = 1)
#' fit <- ptcate(y ~ x, trial, "treatment", effect_model = "linear", seed = 1, threads = 2)
#' rbind(accurate = coef(fit, gamma = 0), decisive = coef(fit, gamma = 0.98))
#' fit
#' @export
coef.ptcate <- function(object, gamma = NULL, ...) {
  check_dots(list(...), "gamma")
  points <- linear_coefficients(open_fit(object), gamma)
  note("shrunk", shrunk_notice[1], shrunk_notice[2])
  points
}

shrunk_notice <- c(
  "These values are shrunk, and retargeted where gamma > 0: they are for deciding.",
  "For how the effect varies, with intervals, use `moderators()`."
)

linear_coefficients <- function(object, gamma = NULL) {
  if (!is_linear(object)) {
    fail(
      "argument", "Only a linear effect model has coefficients.",
      "Fit with `effect_model = \"linear\"`, or see `moderators()`."
    )
  }
  points <- model_points(object$path$points[[gamma_index(object, gamma)]]$effect, object)
  if (ncol(points) == 1) points[, 1] else `colnames<-`(points, object$arms[-1])
}

# A linear model's points, with a column per output.
model_points <- function(model, fit) {
  coefficients <- matrix(model$coefficients, ncol = length(model$intercept))
  do.call(cbind, lapply(seq_along(model$intercept), function(output) {
    linear_points(
      fit$recipe$design, model$terms, model$intercept[output], model$scale * coefficients[, output]
    )
  }))
}

# The `points` of a linear rule's effects, and those of any `tolls`, on the same items.
scorecard_points <- function(fit, gamma) {
  point <- fit$path$points[[gamma_index(fit, gamma)]]
  points <- cbind(points = linear_coefficients(fit, gamma))
  models <- Filter(length, point[["loads"]])
  items <- union(rownames(points), unlist(lapply(models, function(model) {
    rownames(model_points(model, fit))
  })))
  on_items <- function(own) {
    all <- matrix(0, length(items), ncol(own), dimnames = list(items, colnames(own)))
    all[rownames(own), ] <- own
    all
  }
  tolls <- learned_tolls(fit, point, function(model) on_items(model_points(model, fit)))
  list(points = if (is.null(tolls)) points else on_items(points), tolls = tolls)
}

# By treatment, as text.
toll_columns <- function(fit, tolls, digits = 4) {
  if (!is.null(tolls)) {
    names <- if (ncol(tolls) == 1) "toll" else paste(fit$arms[-1], "toll")
    rlang::set_names(lapply(asplit(tolls, 2), significant, digits), names)
  }
}

linear_points <- function(design, terms, intercept, points) {
  is_constant <- terms$size == 0
  column <- design$order[terms$column]
  parts <- lapply(seq_along(design$name), function(j) {
    own <- column == j
    column_points(design, j, points[!is_constant][own], terms$shape[own], terms$knot[own])
  })
  intercept <- intercept + sum(points[is_constant]) + sum(vapply(parts, `[[`, 0, "at_zero"))
  c("(Intercept)" = intercept, unlist(lapply(parts, `[[`, "points")))
}

is_linear <- function(fit) {
  identical(fit$settings$effect_model$kind, "linear")
}

shape_codes <- c(linear = 0, level = 6, missing = 7)

# `at_zero` is the column's contribution at 0 or at its first level, and `points` are measured from
# there.
column_points <- function(design, j, points, shape, knot) {
  name <- design$name[j]
  levels <- design$levels[[j]]
  if (is.null(levels)) {
    slope <- sum(points[shape == shape_codes["linear"]]) / design$scale[j]
    part <- list(at_zero = -slope * design$centre[j], points = rlang::set_names(slope, name))
  } else {
    by_code <- numeric(length(levels) + 1)
    by_code[knot[shape == shape_codes["level"]]] <- points[shape == shape_codes["level"]]
    has_rare <- length(by_code) %in% knot[shape == shape_codes["level"]]
    shown <- c(match(design$usual[[j]], levels), if (has_rare) length(by_code))
    labels <- paste0(name, c(levels, "(other)")[shown])
    part <- list(
      at_zero = by_code[shown[1]],
      points = rlang::set_names(by_code[shown] - by_code[shown[1]], labels)[-1]
    )
  }
  is_missing <- shape == shape_codes["missing"]
  if (any(is_missing)) {
    part$points[paste0("is.na(", name, ")")] <- sum(points[is_missing]) - part$at_zero
  }
  part
}

scorecard_items <- function(recipe, terms) {
  labels <- scorecard_labels(recipe)
  variables <- recipe$labels[design_pieces(recipe)]
  variables[is.na(variables)] <- recipe$design$name[is.na(variables)]
  gaps <- match(terms, paste0("is.na(", recipe$design$name, ")"))
  others <- ifelse(is.na(gaps), terms, paste("if", variables[gaps], "is missing"))
  items <- ifelse(terms %in% names(labels), labels[terms], others)
  replace(items, 1, "start with")
}

scorecard_lines <- function(fit, gamma = NULL, most_lines = 40) {
  card <- scorecard_points(fit, gamma)
  points <- card$points
  label <- scorecard_items(fit$recipe, rownames(points))
  used <- union(1, which(rowSums(cbind(points, card$tolls) != 0) > 0))
  shown <- utils::head(used, most_lines)
  # A large intercept cancels against large covariates, such as dates, and then every digit counts.
  digits <- min(4 + max(0, floor(log10(abs(points[1, ]) / fit$path$scale))), 15)
  c(
    paste0(
      "Scorecard: add up the points to get the effect",
      if (!is.null(card$tolls)) ", and likewise the limits' toll", "."
    ),
    text_table(
      c(
        list(item = label[shown]),
        lapply(asplit(points[shown, , drop = FALSE], 2), significant, digits),
        toll_columns(fit, card$tolls[shown, , drop = FALSE], digits)
      )
    ),
    more_line(length(used) - most_lines, "rule()"),
    threshold_text(fit, gamma), strwrap(shrunk_notice, max(getOption("width"), 40))
  )
}

# How the effects become a decision.
threshold_text <- function(fit, gamma = NULL, amount = "total") {
  point <- fit$path$points[[gamma_index(fit, gamma)]]
  thresholds <- thresholds_in_words(fit, point)
  arms <- arm_words(fit)
  side <- if (fit$settings$direction > 0) "above" else "below"
  text <- if (length(thresholds) == 1) {
    paste("Give", arms[2], "if the", amount, "is", side, paste0(thresholds, "."))
  } else {
    paste0(
      "Give the arm whose ", amount, " is furthest ", side, " its threshold (",
      listed(paste0(arms[-1], ": ", thresholds), Inf), "), or ", arms[1], " if none is."
    )
  }
  paste0(text, if (has_lots(point)) " Rows that tie draw lots.")
}

# By treatment.
thresholds_in_words <- function(fit, point) {
  direction <- fit$settings$direction
  multipliers <- if (has_lots(point)) point$multipliers else tickets_of(point)[[1]]$multipliers
  multiplier <- budget_multiplier(fit, list(multipliers = multipliers))
  flat <- flat_tolls(fit, multipliers)
  more <- if (direction < 0) " and minus " else " plus "
  by_row <- paste0(
    if (direction < 0) "minus ", "the row's cost",
    if (multiplier > 0) paste0(more, significant(multiplier, 6), " times its price"),
    ifelse(flat == 0, "", paste0(more, significant(flat, 6)))
  )
  fixed <- ifelse(
    fit$cost$is_constant & (multiplier == 0 | fit$price$is_constant),
    significant(direction * (fit$cost$mean + multiplier * fit$price$mean + flat), 6), by_row
  )
  has_toll <- !is.null(learned_tolls(fit, point, function(model) rbind(model$intercept)))
  paste0(fixed, if (has_toll) paste0(if (direction < 0) " minus" else " plus", " the toll"))
}

# Words for each name that coef() can return.
scorecard_labels <- function(recipe) {
  labels <- rlang::set_names(sprintf("per unit of %s", recipe$design$name), recipe$design$name)
  for (i in seq_along(recipe$encodings)) {
    encoding <- recipe$encodings[[i]]
    levels <- switch(encoding$kind,
      category = c(encoding$usual, "(other)"),
      logical = "TRUE"
    )
    names <- paste0(recipe$labels[i], levels)[seq_along(levels)]
    labels[names] <- paste("if", recipe$labels[i], "is", levels)
  }
  labels
}
