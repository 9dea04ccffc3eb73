# A limit on the share of rows that get one arm.

#' @rdname ptcate_limits
#' @export
limit_share <- function(arm, at_most = NULL, at_least = NULL) {
  if (missing(arm) || !is.atomic(arm) || length(arm) != 1 || is.na(arm)) {
    fail_argument("arm", "one arm", if (!missing(arm)) arm)
  }
  label <- if (is.numeric(arm)) number_text(arm) else as.character(arm)
  new_limit("share", as_utf8(label), at_most, at_least, range = 0:1)
}

share_family <- list(
  name = function(limit) paste("share given", quoted(limit$subject)),
  read = function(limit, given) {
    arms <- given$treatment$arms
    arm <- match_arms(limit$subject, arms)
    if (is.na(arm)) {
      fail(
        "argument", paste0("`limit_share()` names ", quoted(limit$subject), ", which is no arm."),
        paste0("Choose among ", listed(quoted(arms), Inf), ".")
      )
    }
    is_own <- as.integer(seq_along(arms) == arm)[-1]
    list(columns = list(1), sides = if (arm > 1) {
      bounding_sides(limit$bounds, is_own)
    } else {
      # The control has what the treatments leave.
      bounding_sides(limit$bounds, is_own, 1L - is_own, offset = 1)
    })
  }
)
