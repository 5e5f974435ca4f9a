# Python describes a figure as layers of plain data, which base graphics draw here.

colours <- c("#1f5f8b", "#c8501e", "#2e8b57", "#7b4ea3", "#b8860b", "#444444", "#c2578f")

plot.lmstats <- function(x, which = NULL, ...) {
  draw_chart(lmstats_get(x, paste(c(which, "chart"), collapse = "_")), ...)
  invisible(x)
}

plot.lmstats_comparison <- plot.lmstats

draw_chart <- function(chart, ...) {
  types <- vapply(chart$layers, function(layer) layer$type, "")
  margins <- graphics::par("mai")
  for (forest in chart$layers[types == "Forest"]) {
    margins[2] <- max(graphics::strwidth(forest$names, "inches")) + 0.4
  }
  old <- graphics::par(mai = margins)
  on.exit(graphics::par(old))
  extents <- lapply(chart$layers, extent_of)
  span <- function(axis) range(do.call(c, lapply(extents, `[[`, axis)), finite = TRUE)
  settings <- list(
    x = span("x"), y = span("y"), type = "n", bty = "l", xlab = chart$xlabel, ylab = chart$ylabel,
    main = paste(c(chart$name, chart$subject), collapse = ": "),
    log = if (chart$log_scales) "xy" else if (chart$log_x) "x" else "",
    yaxt = if ("Forest" %in% types) "n" else "s"
  )
  given <- list(...)
  do.call(graphics::plot, c(given, settings[setdiff(names(settings), names(given))]), quote = TRUE)
  lapply(chart$layers, draw_layer)
  draw_legend(chart)
}

draw_legend <- function(chart) {
  named <- Filter(function(layer) !is.null(layer$label), chart$layers)
  if (length(named)) {
    places <- c(best = "topright", `lower left` = "bottomleft", `lower right` = "bottomright")
    labels <- vapply(named, function(layer) layer$label, "")
    fills <- vapply(named, colour_of, "")
    graphics::legend(places[[chart$legend]], labels, fill = fills, border = NA, bty = "n")
  }
}

extent_of <- function(layer) {
  switch(layer$type,
    Line = layer[c("x", "y")],
    Stems = list(x = layer$x, y = c(0, layer$y)),
    Band = list(x = layer$x, y = c(layer$lower, layer$upper)),
    Forest = list(x = c(layer$lower, layer$upper), y = c(0.5, length(layer$names) + 0.5))
  )
}

colour_of <- function(layer) {
  role <- if (is.null(layer$role)) "data" else layer$role
  named <- c(data = colours[1], fit = colours[2], guide = "#8a8f98")
  colour <- if (is.character(role)) named[[role]] else colours[role %% length(colours) + 1]
  if (layer$type %in% c("Band", "Span")) grDevices::adjustcolor(colour, 0.15) else colour
}

draw_layer <- function(layer) {
  colour <- colour_of(layer)
  switch(layer$type,
    Line = draw_line(layer, colour),
    Stems = graphics::segments(layer$x, 0, y1 = layer$y, col = colour, lwd = 2),
    Band = {
      lower <- rep_len(layer$lower, length(layer$x))
      graphics::polygon(c(layer$x, rev(layer$x)), c(lower, rev(layer$upper)), NULL, 0, NA, colour)
    },
    Span = {
      edges <- graphics::grconvertY(0:1, "npc")
      graphics::rect(layer$start, edges[1], layer$stop, edges[2], col = colour, border = NA)
    },
    Rule = graphics::abline(
      h = layer$value[layer$axis == "y"], v = layer$value[layer$axis == "x"],
      col = colour, lty = if (layer$role == "guide") "dotted" else "solid"
    ),
    Forest = {
      rows <- rev(seq_along(layer$names))
      graphics::segments(layer$lower, rows, layer$upper, col = colour, lwd = 2)
      faces <- ifelse(layer$hollow, "white", colour)
      graphics::points(layer$estimates, rows, pch = 21, col = colour, bg = faces)
      graphics::axis(2, rows, layer$names, las = 1)
    }
  )
}

draw_line <- function(layer, colour) {
  has_line <- grepl("[-:]", layer$style)
  type <- if (!has_line) "p" else if (grepl("o", layer$style)) "o" else "l"
  dashes <- if (grepl("--|:", layer$style)) "dashed" else "solid"
  size <- if (layer$style == ".") 0.6 else 0.9
  graphics::lines(
    layer$x, layer$y,
    type = type, col = colour, lty = dashes, lwd = layer$width, pch = 16, cex = size
  )
}
