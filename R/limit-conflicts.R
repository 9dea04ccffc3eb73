# Refuses limits that cannot all hold, and says which values could.

# Before training, `rows` has no `loads`, and nothing is known of a limit on an outcome.
check_limits_hold <- function(rows, settings) {
  stakes <- core_stakes(rows, settings)
  if (is.null(rows[["loads"]])) stakes$limits <- Filter(Negate(is_learned_limit), stakes$limits)
  sides <- unlist(lapply(stakes$limits, `[[`, "sides"), recursive = FALSE)
  # Treating no one then keeps them all.
  if (all(vapply(sides, `[[`, 0, "bound") >= 0)) {
    return(invisible())
  }
  excesses <- function(yielding) in_core(cpp_limit_excesses(rows, stakes, yielding))
  together <- excesses(0L)
  if (all(together == 0)) {
    return(invisible())
  }
  ends <- Filter(function(end) length(end$sides) == 1, limit_ends(stakes$limits))
  alone <- vapply(ends, function(end) {
    beyond <- excesses(end$sides)
    if (all(beyond[-end$sides] == 0)) beyond[end$sides] else 0
  }, 0)
  if (any(alone > 0)) fail_conflict(ends, alone, "; or ")
  fail_conflict(ends, together[vapply(ends, `[[`, 0L, "sides")], "; and ", ends)
}

# `beyond` is how far each end must give way.
fail_conflict <- function(ends, beyond, joint, named = ends[beyond > 0]) {
  nearest <- unlist(Map(ends[beyond > 0], beyond[beyond > 0], f = function(end, excess) {
    limit_text(end, end$sign * rounded_up(end$sign * end$bound + excess))
  }))
  fail(
    c("limits", "argument"),
    paste0(
      if (length(named) == 1) "This limit cannot hold: " else "These limits cannot all hold: ",
      paste(vapply(named, limit_text, ""), collapse = "; "), "."
    ),
    paste0("The nearest that could: ", paste(nearest, collapse = joint), ".")
  )
}

# To three digits, and not for the sake of a rounding error.
rounded_up <- function(value) {
  step <- 10^(floor(log10(abs(value))) - 2)
  if (abs(value) < 1e-9) 0 else ceiling(value / step - 1e-6) * step
}
