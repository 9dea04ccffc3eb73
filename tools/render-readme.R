# Runs the README's R blocks with the installed ptcate, and rewrites their output and the picture.
# Run it from the root.

options(width = 92)
picture <- file.path("man", "figures", "README-savings.png")
dir.create(dirname(picture), showWarnings = FALSE)

output_of <- function(expr, env) {
  output <- utils::capture.output({
    result <- withCallingHandlers(
      withVisible(eval(expr, env)),
      ptcate_message = function(message) {
        cat(conditionMessage(message), sep = "\n")
        invokeRestart("muffleMessage")
      },
      warning = function(warning) stop("The README would warn: ", conditionMessage(warning))
    )
    if (inherits(result$value, "ggplot")) {
      ggplot2::ggsave(picture, result$value, width = 7.5, height = 4.4, dpi = 120)
    } else if (result$visible) {
      print(result$value)
    }
  })
  trimws(sprintf("#> %s", output), "right")
}

with_output <- function(block, env) {
  code <- block[!startsWith(block, "#>")]
  calls <- parse(text = code, keep.source = TRUE)
  last_lines <- vapply(attr(calls, "srcref"), `[`, 0L, 3)
  lines <- as.list(code)
  lines[last_lines] <- Map(c, lines[last_lines], lapply(calls, output_of, env))
  unlist(lines)
}

readme <- readLines("README.md")
is_fence <- startsWith(readme, "```")
# Each piece is a fence and the lines up to the next.
pieces <- split(readme, cumsum(is_fence))
is_code <- vapply(pieces, `[`, "", 1) == "```r"
session <- new.env()
pieces[is_code] <- lapply(pieces[is_code], function(piece) {
  c(piece[1], with_output(piece[-1], session))
})
writeLines(unlist(pieces), "README.md")
