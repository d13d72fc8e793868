// The one state of the page, from which the map, the lists and the downloads are all drawn.
// It is also the page's address, so that it can be sent, kept, and gone back to.
//
// A view of a `tree` has a `level`, a `shading` or null, `showsLinks`, the `filter` of the
// communities, the community `top` that fills the map, the `chosen` one in the panel, and the
// marked `node` or NONE. It has the `list` that was asked for, the `sort` of its rows, which is a
// heading with + or - in front, and the place of the `first` row on the list's page.

const LISTS = ["members", "parts", "links", "level", "all"];

/** Make a view's parts fit its filter. A `chosen` of NONE stands for the node's community. */
function settled(view) {
  const { tree, node } = view;
  tree.applyFilter(view.filter);
  const home = tree.nodes.home[node];
  const chosen = tree.shown[view.chosen] ?? home ?? ROOT;
  // In a coarser community the node keeps its ring, but the lines and lists are the community's.
  return { ...view, top: tree.shown[view.top], chosen, isAboutNode: chosen === home };
}

/** A sentence if the filter hides a community. */
function hiddenNotice(tree, community) {
  if (community === NONE || tree.shown[community] === community) return "";
  return `${tree.name(community)} is hidden by the filter “${tree.filter.text}”.`;
}

/** Write what differs from the view that the page starts with. */
function addressOf(view, start) {
  const { tree } = view;
  const texts = (state) => ({
    level: String(tree.levels.indexOf(state.level)),
    color: state.shading?.heading ?? "",
    lines: state.showsLinks ? "on" : "off",
    zoom: tree.name(state.top),
    chosen: state.chosen === ROOT && state.node === NONE ? "" : tree.name(state.chosen),
    node: tree.nodes.name[state.node],
    list: state.list,
    sort: state.sort,
    row: state.first + 1,
    only: state.filter.key,
  });
  const usual = texts(start);
  const differing = Object.entries(texts(view)).filter(([key, text]) => text !== usual[key]);
  return `#${new URLSearchParams(differing)}`;
}

/** Read an address, which anyone may have written. The `notice` names what this tree lacks. */
function viewAt(address, start) {
  const { tree } = start;
  const given = new URLSearchParams(address.slice(1));
  const [top, chosen] = ["zoom", "chosen"].map((key) => tree.named(given.get(key) ?? ""));
  const isNamed = (node) => tree.nodes.name[node] === given.get("node");
  // The number 1 and the text "1" can both be nodes, so the chosen community's comes first.
  const inside = chosen === NONE ? undefined : tree.members(chosen).find(isNamed);
  const node = inside ?? tree.nodes.name.indexOf(given.get("node"));
  const shading = tree.shadings.find(({ heading }) => heading === given.get("color"));
  const view = {
    level: tree.levels.find((_, number) => `${number}` === given.get("level")) ?? start.level,
    shading: given.get("color") === "" ? null : (shading ?? start.shading),
    showsLinks: start.showsLinks && given.get("lines") !== "off",
    filter: tree.filters.find(({ key }) => key === given.get("only")) ?? start.filter,
    top: Math.max(top, ROOT),
    chosen: node !== NONE && inside === undefined ? NONE : chosen,
    node,
    list: LISTS.find((list) => list === given.get("list")) ?? start.list,
    sort: given.get("sort") ?? start.sort,
    first: Math.max(parseInt(given.get("row")) || 1, 1) - 1,
  };
  const notices = Object.entries({ node, chosen, zoom: top })
    .filter(([key, found]) => given.has(key) && found === NONE)
    .map(([key]) => [key === "node" ? key : "community", printable(given.get(key)).slice(0, 80)])
    .map(([kind, name]) => `This page has no ${kind} “${name}”.`);
  return { view, notice: [...new Set(notices)].join(" ") };
}

function remember(address) {
  if (address === (location.hash || "#")) return;
  try {
    history.pushState(null, "", address);
  } catch {
    // A notebook's frame has no address of its own.
  }
}
