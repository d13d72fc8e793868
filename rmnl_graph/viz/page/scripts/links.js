// The lines over the map: links between communities, or the edges of the chosen node.

const MOST_LINKS = 30;
const MOST_NODE_EDGES = 300;
const LINK_COLOR = "34, 38, 46";

const asLinks = (from, weights) => [...weights].map(([to, weight]) => ({ from, to, weight }));

class LinkPainter {
  constructor(pen, treemap) {
    Object.assign(this, { pen, treemap, tree: treemap.tree, network: treemap.tree.network });
  }

  /** Draw what goes with the choice, and return a sentence that says what was drawn. */
  paint(chosen, node) {
    if (node !== NONE) return this.partners(node);
    return chosen === this.treemap.top ? this.overview() : this.ofCommunity(chosen);
  }

  /** Link the level's communities or, if the map shows only one, its parts or its nodes. */
  overview() {
    const { tree, top, boxes } = this.treemap;
    const main = [...boxes.values()].filter((box) => box.isMain).map((box) => box.community);
    const groups = main.length > 1 ? main : tree.children[top].filter((part) => boxes.has(part));
    if (groups.length < 2) return this.edges(...tree.span(top));
    const groupAt = new Int32Array(tree.nodeCount).fill(NONE);
    for (const group of groups) groupAt.fill(group, ...tree.span(group));
    const links = this.network.linksWithin(...tree.span(top), (member) => groupAt[member]);
    const drawn = this.between(links, (community) => this.treemap.port(community));
    return `${this.tally(drawn, links, "link")} between the communities in view${this.widest(drawn)}.`;
  }

  ofCommunity(chosen) {
    const { tree, treemap } = this;
    const around = tree.path(chosen).slice(0, -1);
    const portOf = (other) => (around.includes(other) ? treemap.ownPort(other) : treemap.port(other));
    const all = asLinks(chosen, tree.linksOf(chosen, treemap.level));
    const inView = all.filter(({ from, to }) => portOf(from) && portOf(to));
    const drawn = this.between(inView, portOf);
    const rest = inView.length < all.length ? `, and ${all.length - inView.length} out of view` : "";
    return `${this.tally(drawn, inView, "link")} of ${tree.name(chosen)}${this.widest(drawn)}${rest}.`;
  }

  /** Draw the heaviest links between communities, with a knob at each end, and return them. */
  between(links, portOf) {
    const { pen } = this;
    const drawn = links.slice(0, MOST_LINKS);
    const ends = this.lines(drawn, portOf, 8);
    Object.assign(pen, { fillStyle: INK, strokeStyle: "white", lineWidth: 1 });
    for (const { x, y } of ends.values()) {
      pen.beginPath();
      pen.roundRect(x - 7, y - 2.5, 14, 5, 2);
      pen.fill();
      pen.stroke();
    }
    return drawn;
  }

  edges(start, stop) {
    if (!this.treemap.look.hasDots) return "";
    const edges = this.network.linksWithin(start, stop, (node) => node);
    const drawn = edges.slice(0, MOST_NODE_EDGES);
    this.lines(drawn, (node) => this.treemap.locate(node), 2.2, 0.6);
    return `${this.tally(drawn, edges, "edge")} between the nodes in view${this.widest(drawn)}.`;
  }

  partners(node) {
    const { pen, treemap, tree } = this;
    const [start, stop] = tree.span(treemap.top);
    const isInView = (other) => other >= start && other < stop;
    const all = asLinks(node, this.network.partners(node));
    const drawn = all.filter(({ to }) => isInView(node) && isInView(to)).slice(0, MOST_NODE_EDGES);
    this.lines(drawn, (other) => treemap.locate(other), 3.5);
    pen.strokeStyle = INK;
    pen.lineWidth = 1;
    for (const { x, y, radius } of drawn.map(({ to }) => treemap.locate(to))) {
      pen.beginPath();
      pen.arc(x, y, radius + 1.5, 0, 2 * Math.PI);
      pen.stroke();
    }
    const partners = counted(this.network.degree[node], "partner");
    return `Lines: to ${formatNumber(drawn.length)} of the ${partners} of ${tree.nodeName(node)}.`;
  }

  /** Bow each line a little, so that those along one row do not hide each other. Return the ends. */
  lines(links, placeOf, widest, strength = 1) {
    const { pen } = this;
    const ends = new Map();
    const end = (item) => ends.get(item) ?? ends.set(item, placeOf(item)).get(item);
    const thinning = Math.min(1, (12 / links.length) ** 0.25);
    pen.save();
    this.spareHeaders();
    for (const { from, to, weight } of links) {
      const [a, b, share] = [end(from), end(to), Math.sqrt(weight / links[0].weight)];
      pen.beginPath();
      pen.moveTo(a.x, a.y);
      const bow = [(a.x + b.x) / 2 + (b.y - a.y) / 7, (a.y + b.y) / 2 - (b.x - a.x) / 7];
      pen.quadraticCurveTo(...bow, b.x, b.y);
      pen.lineWidth = Math.max(widest * thinning * share, 0.6);
      pen.strokeStyle = `rgba(${LINK_COLOR}, ${strength * (0.2 + 0.22 * share)})`;
      pen.stroke();
    }
    pen.restore();
    return ends;
  }

  /** Let lines pass under the titles. */
  spareHeaders() {
    const { bounds, boxes } = this.treemap;
    const area = new Path2D();
    area.rect(0, 0, bounds.width, bounds.height);
    for (const { x, y, width, hasHeader } of boxes.values()) {
      if (hasHeader) area.rect(x, y, width, HEADER_HEIGHT);
    }
    this.pen.clip(area, "evenodd");
  }

  tally(drawn, all, noun) {
    const some = drawn.length < all.length ? `the ${drawn.length} heaviest of ` : "";
    return `Lines: ${some}${counted(all.length, noun)}`;
  }

  widest(drawn) {
    return drawn.length ? `; the widest weighs ${formatWeight(drawn[0].weight)}` : "";
  }
}
