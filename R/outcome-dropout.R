# An outcome that is missing in some rows, which are kept.

dropout_outcome <- function() {
  utils::modifyList(plain_outcome(), list(
    fields = function(incomplete, reading) list(is_lost = incomplete[["is_lost"]] %||% 0L),
    line = function(fit) {
      count <- fit$counts$unseen
      share <- share_text(count / fit$counts$used)
      if (count > 0) paste0("Outcomes missing and corrected for: ", big(count), " (", share, ")")
    },
    followed = "whose outcome was seen",
    remedy = "Fit"
  ))
}
