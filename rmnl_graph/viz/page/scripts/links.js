// The links of a view, which its list and the lines over its map share.

const MOST_LINKS = 30;
const MOST_NODE_EDGES = 300;
const LEAST_SAG = 12;
const LINK_COLOR = "34, 38, 46";

const asLinks = (from, weights) => [...weights].map(([to, weight]) => ({ from, to, weight }));

/**
 * The chosen node's `partners`, the chosen community's `outer` links or, if that fills the map, the
 * `inner` links of what is in view. `all` has them heaviest first, and `drawn` those with a line.
 */
class Links {
  constructor(view, treemap) {
    const { tree, level, top, chosen, node } = view;
    Object.assign(this, { view, tree, treemap, places: new Map() });
    if (view.isAboutNode) {
      const all = asLinks(node, tree.network.partners(node));
      Object.assign(this, { kind: "partners", all, areEdges: true });
    } else if (tree.holds(chosen, top)) {
      Object.assign(this, { kind: "inner", around: [top] }, this.inside());
    } else {
      const all = asLinks(chosen, tree.linksOf(chosen, level));
      Object.assign(this, { kind: "outer", all, around: tree.path(chosen).slice(0, -1) });
    }
    const most = this.kind === "inner" && !this.areEdges ? MOST_LINKS : MOST_NODE_EDGES;
    this.drawn = new Set();
    for (const link of this.all) {
      const inView = [link.from, link.to].filter((end) => this.placeOf(end)).length;
      if (inView >= (this.areEdges ? 2 : 1)) this.drawn.add(link);
      if (this.drawn.size === most) break;
    }
  }

  /** Link the level's communities in view, or else the parts, or else the dots. */
  inside() {
    const { tree, level, top } = this.view;
    const [start, stop] = tree.span(top);
    const main = [...level.colors.keys()].filter((community) => tree.holds(top, community));
    const [groups, rest] = main.length > 1 ? [main, tree.unplaced] : [tree.children[top], top];
    const areEdges = groups.length < 2 && this.treemap.look.hasDots;
    const groupAt = new Int32Array(tree.nodeCount).fill(rest);
    for (const group of groups) groupAt.fill(group, ...tree.span(group));
    const groupOf = (node) => (areEdges ? node : groupAt[node]);
    return { all: tree.network.linksWithin(start, stop, groupOf), areEdges };
  }

  /** Whether an end stands for nodes that form no community: a community's own, or the unplaced. */
  isLoose(end) {
    return !this.areEdges && (end === this.tree.unplaced || this.around.includes(end));
  }

  nameOf(end) {
    if (this.areEdges) return this.tree.nodeName(end);
    if (end === this.tree.unplaced) return "no community";
    return `${this.isLoose(end) ? "rest of " : ""}${this.tree.name(end)}`;
  }

  /** The areas in view that hold the nodes of a loose end, the fullest first. */
  areasOf(end) {
    const { grids, level } = this.treemap;
    const isNearEnd = (id) => this.kind === "outer" && this.tree.holds(this.view.chosen, id);
    const isUnplaced = (id) => level.holder[id] === NONE && !isNearEnd(id);
    const isWanted = ({ community }) =>
      end === this.tree.unplaced ? isUnplaced(community) : community === end;
    return [...grids.values()].filter(isWanted).sort((a, b) => b.nodes.length - a.nodes.length);
  }

  /** Where a line ends, if that is in view: on a node's dot, or else on a rim, where no dot is. */
  placeOf(end) {
    const find = () => {
      if (this.areEdges) return this.treemap.locate(end);
      const area = this.isLoose(end) ? this.areasOf(end)[0] : this.treemap.areaOf(end);
      const header = area?.hasHeader ? HEADER_HEIGHT : 0;
      return area && { x: area.x + area.width / 2, y: area.y + header };
    };
    if (!this.places.has(end)) this.places.set(end, find());
    return this.places.get(end);
  }

  /** A sentence that says what the lines are. */
  get note() {
    const { tree, all, view } = this;
    const drawn = [...this.drawn];
    const count = formatNumber(drawn.length);
    if (this.kind === "partners") {
      const partners = counted(tree.network.degree[view.node], "partner");
      return `Lines: to ${count} of the ${partners} of ${tree.nodeName(view.node)}.`;
    }
    const areEqual = all[0]?.weight === all.at(-1)?.weight;
    const areHeaviest = !areEqual && drawn.at(-1) === all[drawn.length - 1];
    const some = areHeaviest ? `the ${count} heaviest of ` : `${count} of `;
    const total = counted(all.length, this.areEdges ? "edge" : "link");
    const between = `between the ${this.areEdges ? "nodes" : "communities"} in view`;
    const which = this.kind === "outer" ? `of ${tree.name(view.chosen)}` : between;
    const widest = areEqual && all.length > 1 ? "each" : "the widest";
    const weight = drawn.length ? `; ${widest} weighs ${formatWeight(drawn[0].weight)}` : "";
    const away = drawn.filter(({ from, to }) => !this.placeOf(from) || !this.placeOf(to)).length;
    const rest = away ? `, and ${away} out of view, toward the lower edge` : "";
    return `Lines: ${drawn.length < all.length ? some : ""}${total} ${which}${weight}${rest}.`;
  }
}

class LinkPainter {
  constructor(pen, links) {
    Object.assign(this, { pen, links, treemap: links.treemap });
    const ends = new Set([...links.drawn].flatMap(({ from, to }) => [from, to]));
    this.away = [...ends].filter((end) => !links.placeOf(end));
  }

  /** A line to what is out of view runs to the lower edge of the map. */
  placeOf(end) {
    const { width, height } = this.treemap.bounds;
    const share = (this.away.indexOf(end) + 1 || 0.5) / (this.away.length + 1);
    return this.links.placeOf(end) ?? { x: width * share, y: height };
  }

  paint() {
    const { kind, areEdges, drawn } = this.links;
    if (kind === "inner" && areEdges) return this.lines([...drawn], 2.2, 0.6);
    this.lines([...drawn], areEdges ? 3.5 : 8);
    this.ends([...drawn]);
  }

  /** Make one link stand out, whether or not it has a line otherwise. */
  stress(link) {
    for (const [strokeStyle, lineWidth] of [["white", 6], [INK, 3]]) {
      Object.assign(this.pen, { strokeStyle, lineWidth });
      this.curve(link);
    }
    this.ends([link]);
  }

  /** Put a ring around a node, a knob on a community, and a dashed outline around loose nodes. */
  ends(links) {
    const { pen } = this;
    const { areEdges } = this.links;
    for (const end of new Set(links.flatMap(({ from, to }) => [from, to]))) {
      const { x, y, radius = 2 } = this.placeOf(end);
      Object.assign(pen, { fillStyle: INK, strokeStyle: INK, lineWidth: 1 });
      pen.setLineDash([3, 3]);
      for (const area of this.links.isLoose(end) ? this.links.areasOf(end) : []) {
        pen.strokeRect(area.x, area.y, area.width, area.height);
      }
      pen.setLineDash([]);
      pen.beginPath();
      if (areEdges) pen.arc(x, y, radius + 1.5, 0, 2 * Math.PI);
      else {
        pen.roundRect(x - 7, y - 2.5, 14, 5, 2);
        Object.assign(pen, { strokeStyle: "white" }).fill();
      }
      pen.stroke();
    }
  }

  /** Bow each line a little, so that those along one row do not hide each other. */
  curve({ from, to }) {
    const { pen } = this;
    const [a, b] = [this.placeOf(from), this.placeOf(to)];
    // Always downward, away from the title bars under which the ends are.
    const sag = Math.max(Math.abs(b.x - a.x) / 5, LEAST_SAG);
    const sideways = Math.sign(b.x - a.x || 1) * ((a.y - b.y) / 7);
    pen.beginPath();
    pen.moveTo(a.x, a.y);
    pen.quadraticCurveTo((a.x + b.x) / 2 + sideways, (a.y + b.y) / 2 + sag, b.x, b.y);
    pen.stroke();
  }

  lines(links, widest, strength = 1) {
    const { pen } = this;
    const thinning = Math.min(1, (12 / links.length) ** 0.25);
    const draw = (link) => {
      const share = Math.sqrt(link.weight / links[0].weight);
      pen.lineWidth = Math.max(widest * thinning * share, 0.6);
      pen.strokeStyle = `rgba(${LINK_COLOR}, ${strength * (0.2 + 0.22 * share)})`;
      this.curve(link);
    };
    // Over a title bar a line is faint, so that both can be read.
    for (const [area, globalAlpha] of this.areas()) {
      pen.save();
      Object.assign(pen, { globalAlpha }).clip(area, "evenodd");
      links.forEach(draw);
      pen.restore();
    }
  }

  areas() {
    const { bounds, boxes } = this.treemap;
    const headers = new Path2D();
    for (const { x, y, width, hasHeader } of boxes.values()) {
      if (hasHeader) headers.rect(x, y, width, HEADER_HEIGHT);
    }
    const rest = new Path2D(headers);
    rest.rect(0, 0, bounds.width, bounds.height);
    return [
      [rest, 1],
      [headers, 0.45],
    ];
  }
}
