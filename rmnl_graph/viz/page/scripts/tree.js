// The hierarchy. Nodes are numbered from left to right, so a community's members are a run of
// numbers. Communities are numbered largest first, so parents come before their children.

const ROOT = 0;
const NONE = -1;

const FILTERS = [
  { key: "all", text: "all communities" },
  { key: "significant", text: "q-value up to 0.05", score: "q", passes: (q) => q <= 0.05 },
  {
    key: "supported",
    text: "support from 0.75",
    score: "support",
    passes: (share) => share >= 0.75,
  },
  ...[10, 100].map((least) => ({
    key: `evidence-${least}`,
    text: `evidence from ${least}`,
    score: "evidence",
    passes: (nats) => nats >= least,
  })),
];

class Tree {
  constructor({ nodes, communities, levels, bestLevel, colors, hues, edges, shadings }) {
    Object.assign(this, { nodes, communities, bestLevel });
    this.network = edges && new Network(edges);
    this.shadings = shadings.map((shading) => new Shading(shading, hues, colors.at(-1)));
    this.nodeCount = nodes.name.length;
    // Sorted once, so that each choice of a community only has to filter.
    this.hubs = this.network?.hubsFirst(this.members(ROOT));
    // What stands for the nodes that are in no community of a level, among the communities.
    this.unplaced = communities.parent.length;
    this.whole = { parent: communities.parent, home: nodes.home };
    this.levels = levels.map((level) => new Level(level, colors));
    this.filters = FILTERS.filter(({ score }) => !score || communities[score]);
    this.applyFilter(this.filters[0]);
  }

  /** Leave out the communities that fail a filter. Their parts and nodes move up. */
  applyFilter(filter) {
    if (filter === this.filter) return;
    const { communities, nodes, whole } = this;
    const passes = (id) => {
      const value = communities[filter.score]?.[id] ?? null;
      return id === ROOT || !filter.score || (value !== null && filter.passes(value));
    };
    // For each community, the smallest shown one that it is or lies in.
    const shown = (this.shown = []);
    whole.parent.forEach((parent, id) => shown.push(passes(id) ? id : shown[parent]));
    this.filter = filter;
    this.listed = shown.filter((holder, id) => holder === id && id !== ROOT);
    communities.parent = whole.parent.map((parent) => shown[parent] ?? NONE);
    nodes.home = whole.home.map((home) => shown[home]);
    this.children = shown.map(() => []);
    this.ownNodes = shown.map(() => []);
    for (const id of this.listed) this.children[this.parent(id)].push(id);
    nodes.home.forEach((home, node) => this.ownNodes[home].push(node));
    for (const level of this.levels) level.follow(whole.parent, shown);
  }

  name(community) {
    return `C${this.communities.number[community]}`;
  }

  /** The community that has a name, in any letter case, or NONE. */
  named(name) {
    return this.communities.number.indexOf(Number(/^c(\d+)$/i.exec(name)?.[1]));
  }

  /** The name, except for the root of a whole tree, which is better known by what it is. */
  label(community) {
    return this.communities.number[community] ? this.name(community) : "All nodes";
  }

  /** What is in a community. */
  title(community) {
    return printable(this.communities.title[community]);
  }

  nodeName(node) {
    return printable(this.nodes.alias?.[node] || this.nodes.name[node]);
  }

  parent(community) {
    return this.communities.parent[community];
  }

  size(community) {
    return this.communities.size[community];
  }

  /** The number of a community's first member, and that after its last. */
  span(community) {
    const start = this.communities.start[community];
    return [start, start + this.size(community)];
  }

  members(community) {
    const start = this.communities.start[community];
    return Array.from({ length: this.size(community) }, (_, place) => start + place);
  }

  /** Whether a community is another, or lies around it. */
  holds(outer, inner) {
    return this.path(inner).includes(outer);
  }

  /** The communities from the root down to this one. */
  path(community) {
    const path = [];
    for (let step = community; step !== NONE; step = this.parent(step)) path.push(step);
    return path.reverse();
  }

  /**
   * The weight from a community into the rest of the network, for both the map and the list.
   * It is added up by the level's communities. Inside the one that holds it, the parts beside it
   * count one by one, and each community around it stands for the nodes that are in no part.
   */
  linksOf(community, level) {
    const isAround = new Set(this.path(community));
    return this.network.weightsOutOf(...this.span(community), (node) => {
      let group = this.nodes.home[node];
      if (level.holder[group] === NONE) return this.unplaced;
      if (!isAround.has(level.holder[group])) return level.holder[group];
      while (!isAround.has(group) && !isAround.has(this.parent(group))) group = this.parent(group);
      return group;
    });
  }
}

/** One flat partition, and the colors that it gives to the whole tree. */
class Level {
  constructor({ communities, colors }, palette) {
    this.gray = palette.at(-1);
    this.own = new Map(communities.map((id, place) => [id, palette[colors[place]]]));
  }

  /** Let a community that is not shown give way to those inside it, which keep its color. */
  follow(parents, shown) {
    const inherited = [];
    this.colors = new Map();
    // For each community, the one of this level that it lies in, or NONE if it is above them.
    this.holder = new Int32Array(parents.length);
    parents.forEach((parent, id) => {
      inherited[id] = this.own.get(id) ?? inherited[parent];
      const above = this.holder[parent] ?? NONE;
      const isMain = above === NONE && inherited[id] && shown[id] === id;
      this.holder[id] = isMain ? id : above;
      if (isMain) this.colors.set(id, inherited[id]);
    });
  }

  color(community) {
    return this.colors.get(this.holder[community]) ?? this.gray;
  }
}
