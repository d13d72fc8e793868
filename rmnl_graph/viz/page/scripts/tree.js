// The hierarchy. Nodes are numbered from left to right, so a community's members are a run of
// numbers. Communities are numbered largest first, so parents come before their children.

const ROOT = 0;
const NONE = -1;

class Tree {
  constructor({ nodes, communities, levels, bestLevel, colors, hues, edges, shadings }) {
    Object.assign(this, { nodes, communities, bestLevel });
    this.network = edges && new Network(edges);
    this.shadings = shadings.map((shading) => new Shading(shading, hues, colors.at(-1)));
    this.nodeCount = nodes.name.length;
    this.children = communities.parent.map(() => []);
    this.ownNodes = communities.parent.map(() => []);
    communities.parent.forEach((parent, child) => this.children[parent]?.push(child));
    nodes.home.forEach((home, node) => this.ownNodes[home].push(node));
    this.levels = levels.map((level) => new Level(level, communities.parent, colors));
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
      if (!isAround.has(level.holder[group])) return level.holder[group];
      while (!isAround.has(group) && !isAround.has(this.parent(group))) group = this.parent(group);
      return group;
    });
  }
}

/** One flat partition, and the colors that it gives to the whole tree. */
class Level {
  constructor({ communities, colors }, parents, palette) {
    this.count = communities.length;
    this.gray = palette.at(-1);
    this.colors = new Map(communities.map((id, place) => [id, palette[colors[place]]]));
    // For each community, the one of this level that it lies in, or NONE if it is above them.
    this.holder = new Int32Array(parents.length);
    parents.forEach((parent, id) => {
      this.holder[id] = this.colors.has(id) ? id : (this.holder[parent] ?? NONE);
    });
  }

  color(community) {
    return this.colors.get(this.holder[community]) ?? this.gray;
  }
}
