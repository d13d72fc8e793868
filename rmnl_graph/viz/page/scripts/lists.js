// The lists of a view, for both the table and its download.
//
// A list has a `heading`, a `name` that tells it from other lists, its `items` and their `columns`.
// A column has a `heading` and a `value(item, place)`, and may have `isNumber`, `format(value)`,
// and the `firstSign` of its order, unless it `isFixed` and cannot be sorted by.
// `color(item)` gives any dot in front of a row, and `target(item)` the node or community that a
// click chooses. A list may have a `current` item, `extraColumns` that only its file has, and
// `hasLine(item)` if the items are links.

// The lists that do not depend on the chosen community.
const RANKINGS = ["level", "all"];
const RANK = { heading: "Rank", value: (_, place) => place + 1, isNumber: true, isFixed: true };

function numberColumn(heading, values, format) {
  return { heading, value: (item) => values[item], isNumber: true, format };
}

/** While the colors stand for an attribute, a community has none. */
const communityColor = ({ shading, level }, community) => (shading ? "" : level.color(community));

const nodeColor = ({ tree, level, shading }, node) =>
  shading?.color(node) ?? level.color(tree.nodes.home[node]);

function nameColumns({ nodes: { name, alias } }, heading, nodeOf) {
  return [
    { heading, value: (item) => alias?.[nodeOf(item)] || name[nodeOf(item)] },
    ...(alias ? [{ heading: "Id", value: (item) => name[nodeOf(item)] }] : []),
  ];
}

function nameAtLevel(tree, level, node) {
  const holder = level.holder[tree.nodes.home[node]];
  return holder === NONE ? null : tree.name(holder);
}

function memberList(view) {
  const { tree, chosen } = view;
  const { home, outlier, attributes } = tree.nodes;
  const columns = [
    ...nameColumns(tree, "Node", (node) => node),
    { heading: "Directly in", value: (node) => tree.label(home[node]) },
    ...(tree.network ? [numberColumn("Partners", tree.network.degree, formatNumber)] : []),
    numberColumn("Outlier score", outlier, formatScore),
  ];
  for (let { name: heading, values } of attributes) {
    // The order, the address and the file all know a column by its heading.
    while (columns.some((column) => column.heading === heading)) heading += " (attribute)";
    const isNumber = values.some((value) => typeof value === "number");
    columns.push({ heading, value: (node) => values[node], isNumber });
  }
  const [start, stop] = tree.span(chosen);
  return {
    heading: "Members",
    name: `${tree.name(chosen)}-members`,
    items: tree.hubs?.filter((hub) => hub >= start && hub < stop) ?? tree.members(chosen),
    columns,
    extraColumns: tree.levels.map((level, number) => ({
      heading: `community_at_level_${number}`,
      value: (node) => nameAtLevel(tree, level, node),
    })),
    current: view.node,
    color: (node) => nodeColor(view, node),
    target: (node) => ({ node }),
  };
}

function communityList(view, heading, name, items, isRanking) {
  const { tree } = view;
  const { size, evidence, persistence, conductance, support, q } = tree.communities;
  return {
    heading,
    name,
    items,
    columns: [
      ...(isRanking ? [RANK] : []),
      { heading: "Name", value: (community) => tree.name(community) },
      numberColumn("Nodes", size, formatNumber),
      { heading: "Title", value: (community) => tree.title(community) },
      ...(evidence ? [numberColumn("Evidence", evidence, formatWeight)] : []),
      ...(q ? [{ ...numberColumn("q-value", q, formatChance), firstSign: 1 }] : []),
      ...(support ? [numberColumn("Support", support, formatScore)] : []),
      { ...numberColumn("Conductance", conductance, formatScore), firstSign: 1 },
      numberColumn("Persistence", persistence, formatNumber),
    ],
    current: view.chosen,
    color: (community) => communityColor(view, community),
    target: (community) => ({ community }),
  };
}

const WEIGHT = {
  heading: "Weight",
  value: (link) => link.weight,
  isNumber: true,
  format: formatWeight,
};

/** The column for a link's share of all the weight of a run of nodes. */
function shareColumn(tree, span) {
  const total = tree.network.strength.slice(...span).reduce((sum, one) => sum + one);
  const value = (link) => Number((link.weight / total).toPrecision(6));
  const format = (share) => `${formatWeight(100 * share)}%`;
  return { heading: "Share", value, isNumber: true, format };
}

function partnerList(view) {
  const { tree, level, node } = view;
  return {
    heading: "Partners",
    name: `${tree.nodeName(node)}-partners`,
    columns: [
      ...nameColumns(tree, `Partner of ${tree.nodeName(node)}`, ({ to }) => to),
      { heading: "In", value: ({ to }) => nameAtLevel(tree, level, to) },
      WEIGHT,
      shareColumn(tree, [node, node + 1]),
    ],
    color: ({ to }) => nodeColor(view, to),
    target: ({ to }) => ({ node: to }),
  };
}

function outerLinkList(view, links) {
  const { tree, chosen, level } = view;
  const away = (end) => (links.placeOf(end) ? "" : " (out of view)");
  const title = (end) => (end === tree.unplaced ? "nodes alone at this level" : tree.title(end));
  return {
    heading: "Links",
    name: `${tree.name(chosen)}-links-level-${tree.levels.indexOf(level)}`,
    columns: [
      { heading: "To", value: ({ to }) => links.nameOf(to) + away(to) },
      { heading: "Title", value: ({ to }) => title(to) },
      WEIGHT,
      shareColumn(tree, tree.span(chosen)),
    ],
    color: ({ to }) => (to === tree.unplaced ? "" : communityColor(view, to)),
    target: ({ to }) => to !== tree.unplaced && { community: to },
  };
}

function innerLinkList({ tree, top, chosen, level }, links) {
  const isTitled = (end) => !links.areEdges && !links.isLoose(end);
  const name = (end) => links.nameOf(end) + (isTitled(end) ? ` ${tree.title(end)}` : "");
  return {
    heading: top === chosen ? "Links inside" : `Links inside ${tree.name(top)}`,
    name: `${tree.name(top)}-links-inside-level-${tree.levels.indexOf(level)}`,
    columns: [
      WEIGHT,
      { heading: "Between", value: ({ from }) => name(from) },
      { heading: "And", value: ({ to }) => name(to) },
    ],
    color: () => "",
    target: ({ from, to }) =>
      links.areEdges ? { node: from } : { community: links.isLoose(from) ? to : from },
  };
}

/** All the lists of a view, by their keys in LISTS. `links` is null without a network. */
function listsOf(view, links) {
  const { tree, level, chosen } = view;
  const [parts, ofLevel] = [tree.children[chosen], [...level.colors.keys()]];
  const lists = {
    members: memberList(view),
    parts: communityList(view, "Subcommunities", `${tree.name(chosen)}-subcommunities`, parts),
    level: communityList(view, "This level", `level-${tree.levels.indexOf(level)}`, ofLevel, true),
    all: communityList(view, "All communities", "communities", tree.listed, true),
  };
  if (!links) return lists;
  const list = { partners: partnerList, outer: outerLinkList, inner: innerLinkList }[links.kind];
  const hasLine = (link) => view.showsLinks && links.drawn.has(link);
  return { ...lists, links: { ...list(view, links), items: links.all, hasLine } };
}
