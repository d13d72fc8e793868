// The view as a PNG file, with its heading and its legend.

const IMAGE_SCALE = 3;
const IMAGE_MARGIN = 12;
const IMAGE_LINE = 20;

/** Place the legend's entries in rows that fit a width. */
function flowed(legend, width, font) {
  let [x, row] = [0, 0];
  return legend.map(([color, text]) => {
    const length = textWidth(text, font) + 28;
    if (x && x + length > width) [x, row] = [0, row + 1];
    x += length;
    return { color, text, x: x - length, row };
  });
}

/** Break a text into lines that fit a width. A very long word may break too. */
function wrapped(text, width, font) {
  const lines = [""];
  for (const word of text.match(/\S{1,20}\s*/gu) ?? []) {
    if (lines.at(-1) && textWidth(lines.at(-1) + word.trimEnd(), font) > width) lines.push("");
    lines[lines.length - 1] += word;
  }
  return lines;
}

/** What the picture shows, and how to read it, in lines of text. */
function captionOf({ view, map }) {
  const { tree, level, shading, top, chosen, node } = view;
  const marks = [
    `${tree.label(top)} at level ${tree.levels.indexOf(level)}.`,
    `Color: ${shading?.heading ?? "the communities of this level; gray is in none"}.`,
    tree.filter.score && `Shown: ${tree.filter.text}.`,
    map.marks.frame && `Framed: ${tree.name(chosen)}, ${tree.title(chosen)}.`,
    map.marks.ring && `Ringed: ${tree.nodeName(node)}.`,
  ];
  const key = `Boxes are nested communities. ${byId("dot-note").innerText}`;
  return [marks.filter(Boolean).join(" "), key, byId("link-note").textContent].filter(Boolean);
}

function drawMarks(pen, { frame, ring }) {
  for (const [area, radius] of [[frame, 4], [ring, ring?.width / 2]]) {
    if (!area) continue;
    const { x, y, width, height } = inset(area, 1);
    pen.beginPath();
    pen.roundRect(x, y, width, height, radius);
    for (const [strokeStyle, lineWidth] of [["white", 4], [INK, 2]]) {
      Object.assign(pen, { strokeStyle, lineWidth }).stroke();
    }
  }
}

function downloadImage(app) {
  const { treemap, view, links } = app;
  const { width, height } = treemap.bounds;
  const [font, titleFont] = [`12px ${FONT}`, `600 15px ${FONT}`];
  const title = wrapped(document.title, width, titleFont);
  const legend = flowed(view.shading?.legend ?? [], width, font);
  const caption = captionOf(app).flatMap((text) => wrapped(text, width, font));
  const legendRows = (legend.at(-1)?.row ?? -1) + 1;
  const top = IMAGE_MARGIN + title.length * IMAGE_LINE + 6;
  const below = (legendRows + caption.length + 0.5) * IMAGE_LINE;
  const size = { width: width + 2 * IMAGE_MARGIN, height: top + height + below };
  const canvas = element("canvas");
  const pen = penFor(canvas, size, IMAGE_SCALE);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, size.width, size.height);
  pen.translate(IMAGE_MARGIN, top);
  pen.save();
  new Painter(pen, treemap, view.shading).paint();
  if (view.showsLinks) new LinkPainter(pen, links).paint();
  drawMarks(pen, app.map.marks);
  pen.restore();
  Object.assign(pen, { fillStyle: INK, font: titleFont });
  title.forEach((line, row) => pen.fillText(line, 0, (row - title.length) * IMAGE_LINE + 4));
  pen.font = font;
  const middle = (row) => height + (row + 0.75) * IMAGE_LINE;
  caption.forEach((line, row) => pen.fillText(line, 0, middle(legendRows + row)));
  for (const { color, text, x, row } of legend) {
    pen.fillStyle = color;
    pen.fillRect(x, middle(row) - 5, 10, 10);
    pen.fillStyle = INK;
    pen.fillText(text, x + 14, middle(row));
  }
  canvas.toBlob((file) => offerFile(file, `${view.tree.name(view.top)}.png`));
}
