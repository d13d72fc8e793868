// Where everything goes: communities as nested boxes, and their own nodes on a grid.
// Only what is large enough to see is laid out, so the work is bounded by the screen's size.

const HEADER_HEIGHT = 19;
const SMALLEST_AREA = 16;
// Either all nodes in view are dots or none is: they are if each has a square of this side.
const SMALLEST_DOTTED_SIDE = 6;

const isInside = (area, x, y) =>
  x >= area.x && x < area.x + area.width && y >= area.y && y < area.y + area.height;

function inset({ x, y, width, height }, margin, top = margin) {
  return { x: x + margin, y: y + top, width: width - 2 * margin, height: height - margin - top };
}

/** Tile a rectangle with near-squares of these falling weights (Bruls, Huizing and van Wijk). */
function squarify(weights, { x, y, width, height }) {
  const scale = (width * height) / weights.reduce((sum, weight) => sum + weight, 0);
  const areas = weights.map((weight) => weight * scale);
  const tiles = [];
  while (tiles.length < areas.length) {
    const isColumn = width >= height;
    const { stop, thickness } = nextStrip(areas, tiles.length, isColumn ? height : width);
    for (let along = 0; tiles.length < stop; ) {
      const length = areas[tiles.length] / thickness;
      tiles.push(
        isColumn
          ? { x, y: y + along, width: thickness, height: length }
          : { x: x + along, y, width: length, height: thickness },
      );
      along += length;
    }
    if (isColumn) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
  }
  return tiles;
}

/** Add areas to a strip along one side for as long as its worst tile gets squarer. */
function nextStrip(areas, first, side) {
  let [stop, total, worst] = [first, 0, Infinity];
  for (; stop < areas.length; stop++) {
    const square = ((total + areas[stop]) / side) ** 2;
    const aspect = Math.max(areas[first] / square, square / areas[stop]);
    if (aspect > worst) break;
    [total, worst] = [total + areas[stop], aspect];
  }
  return { stop, thickness: total / side };
}

/** The picture of one community, as geometry. */
class Treemap {
  constructor(tree, level, top, bounds) {
    Object.assign(this, { tree, level, top, bounds, filter: tree.filter });
    // The side of the square that each node would have, if boxes had no margins.
    this.nodeSide = Math.sqrt((bounds.width * bounds.height) / tree.size(top));
    const hasDots = this.nodeSide >= SMALLEST_DOTTED_SIDE;
    this.hubs = hasDots && tree.network ? tree.network.hubsFirst(tree.members(top)) : [];
    const degrees = [this.hubs[0], this.hubs.at(-1)].map((node) => tree.network?.degree[node]);
    this.look = {
      tree,
      hasDots,
      dotRadius: Math.min(1.2 + this.nodeSide / 16, 7),
      fontSize: this.nodeSide > 90 ? 13 : 11,
      // Where all degrees are equal, there is no hub.
      topDegree: degrees[0] > degrees[1] ? degrees[0] : 0,
    };
    // By community, parents first.
    this.boxes = new Map([[top, this.makeBox(top, bounds)]]);
    // A community's own nodes or, if its box is closed, all its members.
    this.grids = new Map();
    // The members of a community's children that are each too small to draw.
    this.crowds = new Map();
    for (const box of this.boxes.values()) this.fill(box); // This reaches the new boxes too.
  }

  makeBox(community, area) {
    const side = Math.min(area.width, area.height);
    const isTop = community === this.top;
    const box = inset(area, isTop ? 0 : Math.min(side / 24, side > 90 ? 2 : 1));
    const isMain = this.level.holder[community] === community;
    const isAbove = this.level.holder[community] === NONE;
    const isNotable = isMain || isTop || this.tree.parent(community) === this.top;
    const hasHeader = (isNotable || this.nodeSide > 90) && box.width >= 44 && box.height >= 42;
    // A small box is left closed, unless that would hide the level's colors or visible dots.
    const isOpen = side >= (isAbove || this.nodeSide > 12 ? 4 : isMain ? 30 : 18);
    return { ...box, community, isMain, isAbove, isOpen, hasHeader };
  }

  fill(box) {
    const { community } = box;
    if (!box.isOpen) {
      this.grids.set(community, this.makeGrid(community, this.tree.members(community), box));
      return;
    }
    const margin = Math.min(box.width / 40, box.height / 40, box.isAbove && !box.hasHeader ? 1 : 3);
    const inside = inset(box, margin, box.hasHeader ? HEADER_HEIGHT + margin : margin);
    const parts = this.parts(community, inside.width * inside.height);
    squarify(parts.map((part) => part.weight), inside).forEach((tile, place) => {
      const { child, nodes, count } = parts[place];
      if (!nodes) return this.boxes.set(child, this.makeBox(child, tile));
      const grid = Object.assign(this.makeGrid(community, nodes, tile), { count });
      (count ? this.crowds : this.grids).set(community, grid);
    });
  }

  makeGrid(community, nodes, area) {
    const sorted = this.hubs.length ? this.tree.network.hubsFirst([...nodes]) : nodes;
    return new Grid(community, sorted, area, this.look);
  }

  /** What shares a community's area: its children, a crowd of tiny ones, and its own nodes. */
  parts(community, area) {
    const { tree } = this;
    const least = (SMALLEST_AREA * tree.size(community)) / area;
    const parts = [];
    const tiny = [];
    for (const child of tree.children[community]) {
      const weight = tree.size(child);
      if (weight >= least) parts.push({ child, weight });
      else tiny.push(child);
    }
    const crowd = tiny.flatMap((child) => tree.members(child));
    const nodes = tree.ownNodes[community];
    parts.push({ nodes: crowd, weight: crowd.length, count: tiny.length });
    parts.push({ nodes, weight: nodes.length });
    return parts.filter((part) => part.weight > 0).sort((a, b) => b.weight - a.weight);
  }

  /** The smallest community under a point, and the node there if there is one. */
  find(x, y) {
    let community = this.top;
    for (const box of this.boxes.values()) if (isInside(box, x, y)) community = box.community;
    const grids = [this.grids.get(community), this.crowds.get(community)];
    const grid = this.look.hasDots && grids.find((some) => some && isInside(some, x, y));
    const node = grid ? grid.nodeAt(x, y) : NONE;
    return { community: node === NONE ? community : this.tree.nodes.home[node], node };
  }

  /** Where a node's dot is or would be, or null if it is out of view. */
  locate(node) {
    for (let step = this.tree.nodes.home[node]; step !== NONE; step = this.tree.parent(step)) {
      for (const grid of [this.grids.get(step), this.crowds.get(step)]) {
        const place = grid?.nodes.indexOf(node) ?? NONE;
        if (place !== NONE) return { ...grid.dot(place), radius: grid.radiusOf(node), grid };
      }
    }
    return null;
  }

  /** A community's box or, if it is too small for one, the spot where its nodes are. */
  areaOf(community) {
    if (this.tree.holds(community, this.top)) return this.boxes.get(this.top);
    if (this.boxes.has(community)) return this.boxes.get(community);
    const [start, stop] = this.tree.span(community);
    const dot = this.locate((start + stop) >> 1);
    return dot && { x: dot.x, y: dot.y, width: 0, height: 0 };
  }
}
