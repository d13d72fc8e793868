// Nodes as dots in rows, with their names where there is room.

const FONT = "system-ui, sans-serif";
const SHORTEST_NAME = 36;
const LINE_HEIGHT = 12;
// A name may be narrowed to this share of its width, before it is cut.
const SQUEEZE = 0.8;
// Below this area for a node, in square pixels, no arrangement has room for names.
const LEAST_NAMED_AREA = 450;
// A hub's dot is up to this many times as wide as the usual one.
const HUB_FACTOR = 2;

const RULER = new OffscreenCanvas(1, 1).getContext("2d");

function textWidth(text, font) {
  RULER.font = font;
  return RULER.measureText(text).width;
}

/** Break a name in two, after the space, hyphen or underscore that is nearest to its middle. */
function inTwoLines(name) {
  const breaks = [...name.matchAll(/[ _-](?=.)/g)].map((found) => found.index + 1);
  const offMiddle = (at) => Math.abs(at - name.length / 2);
  const [at] = breaks.sort((a, b) => offMiddle(a) - offMiddle(b));
  return at ? [name.slice(0, at).trimEnd(), name.slice(at)] : [name];
}

/** Some nodes of a community, row by row. `look` has what all grids of one picture share. */
class Grid {
  constructor(community, nodes, area, look) {
    const { x, y, width, height } = area;
    Object.assign(this, { x, y, width, height, community, nodes, look });
    const rows = Math.ceil(Math.sqrt((nodes.length * height) / width) - 0.3) || 1;
    Object.assign(this, this.cells(Math.ceil(nodes.length / rows)));
    if (look.hasDots && width * height >= LEAST_NAMED_AREA * nodes.length) this.makeRoomForNames();
  }

  cells(columns) {
    const cellWidth = this.width / columns;
    const cellHeight = this.height / Math.ceil(this.nodes.length / columns);
    const radius = Math.min(0.35 * Math.min(cellWidth, cellHeight), this.look.dotRadius);
    return { columns, cellWidth, cellHeight, radius: Math.max(radius, 0.7) };
  }

  /** Try all numbers of columns and all ways to write, for the one that cuts names the least. */
  makeRoomForNames() {
    const names = this.nodes.map((node) => this.look.tree.nodeName(node));
    let best = 0;
    for (const size of [this.look.fontSize, 10]) {
      const font = `${size}px ${FONT}`;
      const widest = (lines) => Math.max(...lines.map((line) => textWidth(line, font)));
      const widths = [names.map((name) => widest([name])), names.map(inTwoLines).map(widest)];
      const most = Math.min(names.length, this.width / 14);
      for (let columns = 1; columns <= most; columns++) {
        const cells = this.cells(columns);
        const oddness = Math.abs(Math.log(cells.cellWidth / cells.cellHeight / 1.6));
        for (const way of this.ways(cells)) {
          const needed = widths[way.lines - 1];
          const whole = needed.filter((width) => SQUEEZE * width <= way.length).length;
          if (way.length < SHORTEST_NAME && whole < names.length) continue;
          const shown = needed.reduce((sum, width) => sum + Math.min(1, way.length / width), 0);
          const legibility = (20 * whole + 20 * shown) / names.length;
          const score = legibility + size / 20 - way.cost - oddness / 10;
          if (score <= best || shown < 0.6 * names.length) continue;
          best = score;
          Object.assign(this, cells, { names: { ...way, font } });
        }
      }
    }
  }

  /** The ways in which names fit these cells: under their dots, beside them, or downward. */
  ways({ cellWidth: width, cellHeight: height, radius }) {
    const dot = 2 * this.sized(this.nodes[0], radius); // The first is the largest.
    const lines = (count) => count * LINE_HEIGHT;
    return [
      { way: "under", lines: 1, length: width - 4, cost: 0, fits: height >= dot + lines(1) + 3 },
      { way: "under", lines: 2, length: width - 4, cost: 0.3, fits: height >= dot + lines(2) + 3 },
      { way: "beside", lines: 1, length: width - dot - 9, cost: 0.1, fits: height > lines(1) },
      { way: "beside", lines: 2, length: width - dot - 9, cost: 0.4, fits: height >= lines(2) },
      { way: "downward", lines: 1, length: height - dot - 9, cost: 8, fits: width >= lines(1) },
    ].filter((way) => way.fits).map((way) => ({ ...way, dot }));
  }

  sized(node, radius) {
    const { tree, topDegree } = this.look;
    if (!topDegree) return radius;
    return radius * (0.6 + (HUB_FACTOR - 0.6) * Math.sqrt(tree.network.degree[node] / topDegree));
  }

  radiusOf(node) {
    const room = Math.min(this.cellWidth, this.cellHeight) / 2;
    return Math.max(Math.min(this.sized(node, this.radius), room), 0.7);
  }

  /** The center of the dot at a place in `nodes`. */
  dot(place) {
    const x = this.x + ((place % this.columns) + 0.5) * this.cellWidth;
    const y = this.y + (Math.floor(place / this.columns) + 0.5) * this.cellHeight;
    if (!this.names) return { x, y };
    const { way, length, lines } = this.names;
    if (way === "under") return { x, y: y - (lines * LINE_HEIGHT) / 2 };
    return way === "beside" ? { x: x - length / 2 - 2, y } : { x, y: y - length / 2 - 2 };
  }

  dotAreas() {
    const square = (dot, radius) => inset({ ...dot, width: 0, height: 0 }, -radius);
    return this.nodes.map((node, place) => square(this.dot(place), this.radiusOf(node)));
  }

  nodeAt(x, y) {
    const row = Math.floor((y - this.y) / this.cellHeight);
    const place = row * this.columns + Math.floor((x - this.x) / this.cellWidth);
    const [node, dot] = [this.nodes[place], this.dot(place)];
    const isHit = node !== undefined && Math.hypot(x - dot.x, y - dot.y) <= this.radiusOf(node) + 4;
    return isHit ? node : NONE;
  }
}
