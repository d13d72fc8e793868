// The panel about the chosen community: its scores, its members, its parts and its links.

const SCORE_FORMATS = {
  threshold: formatNumber,
  persistence: formatNumber,
  conductance: formatScore,
  support: formatScore,
  q: formatChance,
};

function numberColumn(heading, values, format) {
  return { heading, value: (item) => values[item], isNumber: true, format };
}

function memberColumns(tree) {
  const { name, alias, home, outlier, attributes } = tree.nodes;
  return [
    { heading: "Node", value: (node) => alias?.[node] || name[node] },
    ...(alias ? [{ heading: "Id", value: (node) => name[node] }] : []),
    { heading: "Directly in", value: (node) => tree.label(home[node]) },
    ...(tree.network ? [numberColumn("Partners", tree.network.degree, formatNumber)] : []),
    numberColumn("Outlier score", outlier, formatScore),
    ...attributes.map(({ name: heading, values }) => ({
      heading,
      value: (node) => values[node],
      isNumber: values.some((value) => typeof value === "number"),
    })),
  ];
}

function partColumns(tree) {
  const { size, persistence, conductance, support, q } = tree.communities;
  return [
    { heading: "Name", value: (community) => tree.name(community) },
    numberColumn("Nodes", size, formatNumber),
    { heading: "Title", value: (community) => tree.title(community) },
    numberColumn("Persistence", persistence, formatNumber),
    numberColumn("Conductance", conductance, formatScore),
    ...(support ? [numberColumn("Support", support, formatScore)] : []),
    ...(q ? [numberColumn("q-value", q, formatChance)] : []),
  ];
}

/** The columns for a Map from nodes or communities to their share of a `total` weight. */
function weightColumns(weights, total) {
  const value = (item) => weights.get(item) ?? null;
  const percent = (weight) => `${formatWeight((100 * weight) / total)}%`;
  return [
    { heading: "Weight", value, isNumber: true, format: formatWeight },
    { heading: "Share", value, isNumber: true, format: percent },
  ];
}

class Panel {
  constructor(app) {
    this.app = app;
    this.table = new Table();
    this.memberColumns = memberColumns(app.tree);
    this.partColumns = partColumns(app.tree);
    // The list that was last asked for, with a community chosen and with a node chosen.
    this.preferred = { community: "members", node: "links" };
    byId("download").addEventListener("click", () => downloadMembers(app.tree, app.chosen));
    for (const tab of ["members", "parts", "links"]) {
      byId(`show-${tab}`).addEventListener("click", () => this.list(tab));
    }
  }

  show() {
    const { tree, level, chosen } = this.app;
    const size = tree.size(chosen);
    const share = (100 * size) / tree.nodeCount;
    const ofAll = ` · ${share < 0.1 ? "under 0.1" : Number(share.toFixed(1))}% of all`;
    byId("name").textContent = tree.label(chosen);
    byId("title").textContent = tree.title(chosen);
    byId("swatch").style.background = level.color(chosen);
    byId("extent").textContent = counted(size, "node") + (chosen === ROOT ? "" : ofAll);
    const typical = tree.communities.typical?.[chosen];
    byId("typical").textContent = typical ? `Typical of it: ${printable(typical)}` : "";
    // The root has nothing to stand apart from, so its scores say nothing.
    byId("scores").hidden = !tree.communities.number[chosen];
    for (const [score, format] of Object.entries(SCORE_FORMATS)) {
      const value = tree.communities[score]?.[chosen] ?? null;
      byId(score).parentElement.hidden = value === null;
      byId(score).textContent = value === null ? "" : format(value);
    }
    this.list();
  }

  list(asked) {
    const { tree, node } = this.app;
    const subject = node === NONE ? "community" : "node";
    this.preferred[subject] = asked ?? this.preferred[subject];
    const listings = { members: this.members(), parts: this.parts() };
    if (tree.network) listings.links = node === NONE ? this.links() : this.partners();
    const wanted = this.preferred[subject];
    const shown = listings[wanted]?.items.length ? wanted : "members";
    for (const [tab, { heading, items }] of Object.entries(listings)) {
      const button = byId(`show-${tab}`);
      button.textContent = `${heading} (${formatNumber(items.length)})`;
      button.setAttribute("aria-pressed", tab === shown);
      setEnabled(button, items.length > 0);
    }
    byId("outlier-note").hidden = shown !== "members";
    this.table.show(listings[shown]);
  }

  nodeColor(node) {
    const { tree, level, shading } = this.app;
    return shading?.color(node) ?? level.color(tree.nodes.home[node]);
  }

  members() {
    const { tree, chosen, node } = this.app;
    // Sorted once, so that each choice of a community only has to filter.
    this.hubs ??= tree.network?.hubsFirst(tree.members(ROOT));
    const [start, stop] = tree.span(chosen);
    return {
      heading: "Members",
      items: this.hubs?.filter((hub) => hub >= start && hub < stop) ?? tree.members(chosen),
      limit: tree.nodeCount,
      columns: this.memberColumns,
      current: node,
      color: (member) => this.nodeColor(member),
      onChoose: (member) => this.app.chooseNode(member),
    };
  }

  partners() {
    const { tree, level, node } = this.app;
    const weights = tree.network.partners(node);
    const community = (partner) => level.holder[tree.nodes.home[partner]];
    const nameOrBlank = (id) => (id === NONE ? null : tree.name(id));
    return {
      heading: "Partners",
      items: [...weights.keys()],
      limit: tree.nodeCount,
      columns: [
        { heading: `Partner of ${tree.nodeName(node)}`, value: (other) => tree.nodeName(other) },
        { heading: "In", value: (partner) => nameOrBlank(community(partner)) },
        ...weightColumns(weights, tree.network.strength[node]),
      ],
      current: NONE,
      color: (partner) => this.nodeColor(partner),
      onChoose: (partner) => this.app.chooseNode(partner),
    };
  }

  /** The weight from the chosen community into each of the level's, in view or not. */
  links() {
    const { tree, level, chosen } = this.app;
    const community = (node) => level.holder[tree.nodes.home[node]];
    const [start, stop] = tree.span(chosen);
    const weights = tree.network.weightsOutOf(start, stop, community);
    const total = tree.network.strength.slice(start, stop).reduce((sum, one) => sum + one, 0);
    const name = (other) => `${other === level.holder[chosen] ? "rest of " : ""}${tree.name(other)}`;
    return {
      heading: "Links",
      items: [...weights.keys()],
      limit: tree.children.length,
      columns: [
        { heading: "To", value: name },
        { heading: "Title", value: (other) => tree.title(other) },
        ...weightColumns(weights, total),
      ],
      current: NONE,
      color: (other) => level.color(other),
      onChoose: (other) => this.app.choose(other),
    };
  }

  parts() {
    const { tree, level, chosen } = this.app;
    return {
      heading: "Subcommunities",
      items: tree.children[chosen],
      limit: tree.children.length,
      columns: this.partColumns,
      current: NONE,
      color: (part) => level.color(part),
      onChoose: (part) => this.app.choose(part),
    };
  }
}
