// Drawing a treemap on a canvas.

const INK = "#22262e";
const HOLLOW_FROM = 0.5;
const MOST_HUB_NAMES = 12;
const SMALLEST_FRAME = 30;

const channels = (color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

/** A color mixed with white: all of it at a strength of 1, none at 0. */
function tint(color, strength) {
  return `rgb(${channels(color).map((value) => Math.round(255 + (value - 255) * strength))})`;
}

function brightness(color) {
  const [red, green, blue] = channels(color);
  return 0.299 * red + 0.587 * green + 0.114 * blue;
}

const inkOn = (color) => (brightness(color) > 125 ? "#0d0f13" : "white");

/** A pale color made darker, for the lines and dots that stand on its own tint. */
function deepened(color) {
  const factor = Math.min(165 / brightness(color), 1);
  const digits = (value) => Math.round(value * factor).toString(16).padStart(2, "0");
  return `#${channels(color).map(digits).join("")}`;
}

/** Clear a canvas and give it a size, in pixels that are each `scale` of its own. */
function penFor(canvas, { width, height }, scale = devicePixelRatio) {
  canvas.width = Math.round(width * scale);
  canvas.height = Math.round(height * scale);
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  pen.textBaseline = "middle";
  return pen;
}

class Painter {
  /** With a `shading`, the nodes and the title bars have its colors, and the boxes are gray. */
  constructor(pen, treemap, shading) {
    Object.assign(this, { pen, treemap, shading, tree: treemap.tree, level: treemap.level });
  }

  paint() {
    const { boxes, grids, crowds, look } = this.treemap;
    for (const box of boxes.values()) this.box(box);
    for (const grid of [...grids.values(), ...crowds.values()]) {
      if (look.hasDots) this.dots(grid);
      else this.mass(grid);
    }
    if (look.topDegree) this.hubNames();
  }

  color(community) {
    return this.shading ? this.level.gray : this.level.color(community);
  }

  box(box) {
    const { pen } = this;
    const color = this.color(box.community);
    if (box.isAbove && box.isOpen && Math.min(box.width, box.height) < SMALLEST_FRAME) return;
    if (!box.isOpen) {
      const strength = this.treemap.look.hasDots ? 0.3 : box.isMain ? 0.8 : 0.45;
      pen.fillStyle = tint(color, strength);
      pen.fillRect(box.x, box.y, box.width, box.height);
      return;
    }
    const isOutermost = box.isMain || box.community === this.treemap.top;
    const edge = inset(box, 0.5);
    pen.beginPath();
    pen.roundRect(edge.x, edge.y, edge.width, edge.height, 3);
    pen.fillStyle = box.isAbove ? "white" : tint(color, isOutermost ? 0.22 : 0.1);
    pen.strokeStyle = tint(deepened(color), box.isMain ? 1 : 0.5);
    pen.fill();
    pen.stroke();
    const ofMost =
      box.hasHeader && this.shading?.colorOfMost(this.tree.span(box.community), box.community);
    if (box.hasHeader) this.header(box, ofMost || color);
  }

  header({ x, y, width, community, isMain }, color) {
    const { pen } = this;
    pen.beginPath();
    pen.roundRect(x, y, width, HEADER_HEIGHT, [3, 3, 0, 0]);
    pen.fillStyle = isMain ? color : tint(color, 0.32);
    pen.fill();
    const middle = y + HEADER_HEIGHT / 2 + 1;
    const [bold, plain] = [`600 12px ${FONT}`, `11px ${FONT}`];
    const label = this.tree.label(community);
    const isWhole = !this.shading && label !== this.tree.name(community);
    const size = this.tree.size(community);
    // The title comes first, but leaves room for the name if it can keep its first part.
    const majority = this.shading?.majority(this.tree.span(community), community);
    const named = majority && `${majority} (${this.shading.heading})`;
    const fitsNamed = named && textWidth(`${named} ${label}`, bold) + 14 <= width;
    const whole = (fitsNamed ? named : majority) ?? (isWhole ? label : this.tree.title(community));
    const [room, forName] = [width - 9, isWhole ? 0 : textWidth(label, plain) + 8];
    const isRoomy = textWidth(whole.split(separatorOf(whole))[0], bold) <= room - forName;
    Object.assign(pen, { fillStyle: isMain ? inkOn(color) : INK, textAlign: "left", font: bold });
    // A little squeezing reads better than a cut, and the name better than a stump.
    const fitted = this.shortenedList(whole, isRoomy ? room - forName : room / SQUEEZE);
    const stump = majority?.split(" ")[0] ?? label;
    const title = fitted.endsWith("…") && fitted.length < 8 ? stump : fitted;
    pen.fillText(title, x + 5, middle, room);
    const taken = textWidth(title, bold) + 7;
    const sizes = [counted(size, "node"), formatNumber(size)];
    const notes = title === label ? sizes : [...sizes.map((text) => `${label} · ${text}`), label];
    pen.font = plain;
    const note = notes.find((text) => textWidth(text, plain) <= room - taken);
    pen.fillText(note ?? "", x + 5 + taken, middle);
  }

  dots(grid) {
    const { pen } = this;
    const own = deepened(this.level.color(grid.community));
    grid.nodes.forEach((node, place) => {
      const { x, y } = grid.dot(place);
      const [color, radius] = [this.shading?.color(node) ?? own, grid.radiusOf(node)];
      const isHollow = this.tree.nodes.outlier[node] >= HOLLOW_FROM;
      pen.beginPath();
      pen.arc(x, y, radius - (isHollow ? 0.5 : 0), 0, 2 * Math.PI);
      pen.fillStyle = isHollow ? "white" : color;
      pen.fill();
      pen.strokeStyle = color;
      if (isHollow) pen.stroke();
    });
    if (grid.names) this.names(grid);
  }

  names(grid) {
    const { pen } = this;
    const { way, length, lines, font, dot } = grid.names;
    Object.assign(pen, { font, textAlign: way === "under" ? "center" : "left", fillStyle: INK });
    grid.nodes.forEach((node, place) => {
      const { x, y } = grid.dot(place);
      const name = this.tree.nodeName(node);
      const parts = lines > 1 && textWidth(name, font) > length ? inTwoLines(name) : [name];
      pen.save();
      pen.translate(x, y);
      if (way === "downward") pen.rotate(Math.PI / 2);
      parts.forEach((part, line) => {
        const below = grid.radiusOf(node) + 8 + line * LINE_HEIGHT;
        const level = 1 + (line - (parts.length - 1) / 2) * (LINE_HEIGHT - 1);
        const at = way === "under" ? [0, below] : [dot / 2 + 4, level];
        pen.fillText(this.shortened(part, length / SQUEEZE), ...at, length);
      });
      pen.restore();
    });
  }

  /** Name the greatest hubs in view, where there is room for that but not for all names. */
  hubNames() {
    const { pen, treemap } = this;
    const font = `600 11px ${FONT}`;
    const headers = [...treemap.boxes.values()].filter((box) => box.hasHeader);
    const taken = headers.map((box) => ({ ...box, height: HEADER_HEIGHT }));
    const meets = (a, b) =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    Object.assign(pen, { font, textAlign: "left" });
    for (const node of treemap.hubs.slice(0, MOST_HUB_NAMES)) {
      const { x, y, radius, grid } = treemap.locate(node);
      const name = this.shortened(this.tree.nodeName(node), 160);
      const width = textWidth(name, font) + 4;
      const sides = [x + radius + 1, x - radius - 1 - width];
      // Toward the middle of its community, so as not to be read as a neighbor's.
      const box = treemap.boxes.get(this.level.holder[grid.community]) ?? treemap.bounds;
      if (x > box.x + box.width / 2) sides.reverse();
      const plate = sides
        .filter((left) => left >= grid.x && left + width <= grid.x + grid.width)
        .map((left) => ({ x: left, y: y - 6, width, height: 13 }))
        .find((area) => ![...taken, ...grid.dotAreas()].some((other) => meets(area, other)));
      if (grid.names || !plate) continue;
      taken.push(plate);
      pen.fillStyle = INK;
      pen.fillText(name, plate.x + 2, y + 1);
    }
  }

  /** Stand in for nodes that are too many to draw one by one. */
  mass(grid) {
    const { pen } = this;
    if (this.shading) return this.bars(grid);
    if (!this.treemap.boxes.get(grid.community).isOpen) return;
    pen.fillStyle = tint(this.level.color(grid.community), 0.35);
    pen.fillRect(grid.x, grid.y, grid.width, grid.height);
    if (grid.height < 30 || grid.width < 60) return;
    const caption = grid.count
      ? counted(grid.count, "small community", "small communities")
      : counted(grid.nodes.length, "node");
    Object.assign(pen, { font: `12px ${FONT}`, textAlign: "center", fillStyle: INK });
    const [x, y] = [grid.x + grid.width / 2, grid.y + grid.height / 2];
    pen.fillText(this.shortened(caption, grid.width - 4), x, y);
  }

  /** Share an area among the colors of its nodes. */
  bars({ x, y, width, height, nodes }) {
    const counts = new Map(this.shading.legend.map(([color]) => [color, 0]));
    for (const color of nodes.map((node) => this.shading.color(node))) {
      counts.set(color, counts.get(color) + 1);
    }
    for (const [color, count] of counts) {
      this.pen.fillStyle = color;
      this.pen.fillRect(x, y, (width * count) / nodes.length, height);
      x += (width * count) / nodes.length;
    }
  }

  /** Drop whole names from the end of a list, before cutting into one. */
  shortenedList(text, width) {
    const mark = separatorOf(text);
    const parts = text.split(mark);
    while (parts.length > 1 && this.pen.measureText(parts.join(mark)).width > width) parts.pop();
    return this.shortened(parts.join(mark), width);
  }

  shortened(text, width) {
    const fits = (candidate) => this.pen.measureText(candidate).width <= width;
    if (fits(text)) return text;
    const kept = [...text].slice(0, width / 3);
    while (kept.length && !fits(`${kept.join("")}…`)) kept.pop();
    return `${kept.join("")}…`;
  }
}
