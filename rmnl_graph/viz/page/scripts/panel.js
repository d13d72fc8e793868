// The panel about the chosen community: its scores, its members, its parts and its links.

const MOST_SHARES = 5;
// The lists that do not depend on the chosen community.
const RANKINGS = ["level", "all"];
const SCORE_FORMATS = {
  evidence: formatWeight,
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
  const { size, evidence, persistence, conductance, support, q } = tree.communities;
  return [
    { heading: "Name", value: (community) => tree.name(community) },
    numberColumn("Nodes", size, formatNumber),
    { heading: "Title", value: (community) => tree.title(community) },
    ...(evidence ? [numberColumn("Evidence", evidence, formatWeight)] : []),
    ...(q ? [{ ...numberColumn("q-value", q, formatChance), firstSign: 1 }] : []),
    ...(support ? [numberColumn("Support", support, formatScore)] : []),
    { ...numberColumn("Conductance", conductance, formatScore), firstSign: 1 },
    numberColumn("Persistence", persistence, formatNumber),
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
    this.table = new Table((sort) => app.change({ sort }));
    this.memberColumns = memberColumns(app.tree);
    this.partColumns = partColumns(app.tree);
    byId("download").addEventListener("click", () => downloadNodes(app.tree, this.download));
    for (const list of LISTS) {
      byId(`show-${list}`).addEventListener("click", () => app.change({ list }));
    }
  }

  show() {
    const { tree, chosen } = this.app;
    const size = tree.size(chosen);
    const share = (100 * size) / tree.nodeCount;
    const ofAll = ` · ${share < 0.1 ? "under 0.1" : Number(share.toFixed(1))}% of all`;
    byId("name").textContent = tree.label(chosen);
    byId("title").textContent = tree.title(chosen);
    byId("title-note").textContent = tree.communities.withGivenTitle.includes(chosen)
      ? "Titled by whoever made this page."
      : "Titled by typical members.";
    byId("swatch").hidden = !this.communityColor(chosen);
    byId("swatch").style.background = this.communityColor(chosen);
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
    this.showMakeUp();
    this.showList();
  }

  /** The shares of the attribute's commonest values, as a bar and in words. */
  showMakeUp() {
    const { tree, shading, chosen } = this.app;
    byId("make-up").hidden = !shading;
    if (!shading) return;
    const counts = shading.counts(tree.span(chosen));
    const parts = counts.slice(0, MOST_SHARES).map(([code, count]) => ({
      color: shading.colorOfCode(code),
      text: shading.text(code),
      count,
    }));
    const rest = parts.reduce((left, { count }) => left - count, tree.size(chosen));
    const text = counted(counts.length - MOST_SHARES, "other");
    if (rest) parts.push({ color: shading.gray, text, count: rest });
    const blocks = parts.map(({ color, count }) => {
      const block = element("span");
      Object.assign(block.style, { background: color, flexGrow: count });
      return block;
    });
    const entries = parts.map(({ color, text, count }) => {
      const share = `: ${formatShare(count / tree.size(chosen))}`;
      return element("span", {}, colorDot(color), element("bdi", {}, text), share);
    });
    byId("bar").replaceChildren(...blocks);
    byId("shares").replaceChildren(element("b", {}, shading.heading), ...entries);
  }

  showList() {
    const { tree, level, top, chosen, node, list, sort } = this.app;
    const parts = this.communities("Subcommunities", tree.children[chosen], NONE);
    const listings = { members: this.members(), parts };
    const ofCommunity = () => (chosen === top ? this.linksInside() : this.links());
    if (tree.network) listings.links = node === NONE ? ofCommunity() : this.partners();
    listings.level = this.communities("This level", [...level.colors.keys()], chosen);
    listings.all = this.communities("All communities", tree.listed, chosen);
    const wanted = list || (node === NONE ? "members" : "links");
    const shown = listings[wanted]?.items.length ? wanted : "members";
    for (const [tab, { heading, items }] of Object.entries(listings)) {
      const button = byId(`show-${tab}`);
      button.textContent = `${heading} (${formatNumber(items.length)})`;
      button.setAttribute("aria-pressed", tab === shown);
      setEnabled(button, items.length > 0);
    }
    byId("outlier-note").hidden = shown !== "members";
    document.body.classList.toggle("ranking", listings[shown].columns === this.partColumns);
    this.table.show(listings[shown], sort);
    const { items, weights } = listings[shown];
    this.download = weights
      ? { nodes: items, weights, name: `${tree.nodeName(node)}-partners` }
      : { nodes: tree.members(chosen), name: `${tree.name(chosen)}-members` };
    const what = counted(this.download.nodes.length, weights ? "partner" : "member");
    byId("download").textContent = `Download ${what}`;
    const owner = weights ? tree.nodeName(node) : tree.name(chosen);
    byId("download").append(element("small", {}, ` of ${owner}, as CSV`));
  }

  /** While the colors stand for an attribute, a community has none. */
  communityColor(community) {
    return this.app.shading ? "" : this.app.level.color(community);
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
      weights,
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

  links() {
    const { tree, chosen, map } = this.app;
    const { links, ports } = linksOfChosen(map.treemap, chosen);
    const weights = new Map(links.map(({ to, weight }) => [to, weight]));
    const total = tree.network.strength.slice(...tree.span(chosen)).reduce((sum, one) => sum + one);
    const around = tree.path(chosen);
    const name = (other) => `${around.includes(other) ? "rest of " : ""}${tree.name(other)}`;
    const away = (other) => (ports.get(other) ? "" : " (out of view)");
    const orElse = (text, of) => (other) => (other === tree.unplaced ? text : of(other));
    return {
      heading: "Links",
      items: [...weights.keys()],
      limit: tree.unplaced + 1,
      columns: [
        { heading: "To", value: (other) => orElse("no community", name)(other) + away(other) },
        {
          heading: "Title",
          value: orElse("nodes alone at this level", (other) => tree.title(other)),
        },
        ...weightColumns(weights, total),
      ],
      current: NONE,
      color: orElse("", (other) => this.communityColor(other)),
      onChoose: orElse(null, (other) => this.app.choose(other)),
    };
  }

  /** While the chosen community fills the map, the lines are those inside it, and so is the list. */
  linksInside() {
    const { tree, map } = this.app;
    const { links, areEdges } = linksInView(map.treemap);
    const name = (id) => (areEdges ? tree.nodeName(id) : `${tree.name(id)} ${tree.title(id)}`);
    return {
      heading: "Links inside",
      items: [...links.keys()],
      limit: links.length,
      columns: [
        {
          heading: "Weight",
          value: (at) => links[at].weight,
          isNumber: true,
          format: formatWeight,
        },
        { heading: "Between", value: (at) => name(links[at].from) },
        { heading: "And", value: (at) => name(links[at].to) },
      ],
      current: NONE,
      color: () => "",
      onChoose: (at) => this.app[areEdges ? "chooseNode" : "choose"](links[at].from),
    };
  }

  communities(heading, items, current) {
    return {
      heading,
      items,
      limit: this.app.tree.unplaced,
      columns: this.partColumns,
      current,
      color: (id) => this.communityColor(id),
      onChoose: (id) => this.app.choose(id),
    };
  }
}
