// The actions that change the view, and the controls around the map.

// A node that was looked for is shown among at most this many, so that names can be read.
const READABLE_NODES = 200;

class App {
  constructor(data) {
    const tree = (this.tree = new Tree(data));
    this.start = {
      tree,
      level: tree.levels[data.bestLevel],
      shading: data.startsShaded ? tree.shadings[0] : null,
      showsLinks: Boolean(tree.network),
      top: ROOT,
      chosen: ROOT,
      node: NONE,
      list: "",
      sort: "",
      first: 0,
      filter: tree.filter,
    };
    this.view = this.start;
    this.map = new MapView(this);
    this.panel = new Panel(this);
    this.search = new Search(this);
    this.setUpHeader();
    this.setUpShadings();
    this.setUpFilters();
    this.setUpLinks();
    byId("save-image").addEventListener("click", () => downloadImage(this));
    byId("zoom-in").addEventListener("click", () => this.zoomIn());
    byId("zoom-out").addEventListener("click", () => this.zoomOut());
    const path = byId("path");
    moveFocusByArrows(path, "button", "ArrowLeft", "ArrowRight");
    path.addEventListener("scroll", () => path.classList.toggle("scrolled", path.scrollLeft > 0));
    // The second comes after the browser has put back what it remembers of the controls.
    for (const type of ["popstate", "pageshow"]) addEventListener(type, () => this.followAddress());
  }

  followAddress() {
    const { view, notice } = viewAt(location.hash, this.start);
    this.show(view);
    byId("notice").textContent = notice || hiddenNotice(this.tree, view.chosen);
  }

  setUpHeader() {
    const { tree } = this;
    const facts = [
      counted(tree.nodeCount, "node"),
      ...(tree.network ? [counted(tree.network.total, "edge")] : []),
      `${counted(tree.children.length, "community", "communities")} at all scales`,
      counted(tree.levels.length, "level"),
    ];
    byId("overview").textContent = tree.nodeCount > 1 ? facts.join(" · ") : facts[0];
    const select = byId("level");
    for (const number of tree.levels.keys()) select.add(new Option("", number));
    select.addEventListener("change", () => this.change({ level: tree.levels[select.value] }));
  }

  setUpShadings() {
    const select = byId("shading");
    this.tree.shadings.forEach(({ heading }, number) => select.add(new Option(heading, number)));
    select.parentElement.hidden = !this.tree.shadings.length;
    const chosen = () => this.tree.shadings[select.value] ?? null;
    select.addEventListener("change", () => this.change({ shading: chosen() }));
  }

  setUpFilters() {
    const { tree } = this;
    const select = byId("filter");
    tree.filters.forEach(({ text }, number) => select.add(new Option(text, number)));
    select.parentElement.hidden = tree.filters.length < 2;
    select.addEventListener("change", () => {
      const { isAboutNode, chosen, first } = this.view;
      const filter = tree.filters[select.value];
      this.change({ filter, chosen: isAboutNode ? NONE : chosen, first });
    });
  }

  setUpLinks() {
    const { network } = this.tree;
    const box = byId("show-lines");
    box.addEventListener("change", () => this.change({ showsLinks: box.checked }));
    for (const part of document.querySelectorAll(".of-network")) part.hidden = !network;
    if (!network || network.total === network.weights.length) return;
    byId("edge-note").textContent =
      `Links and partners come from ${formatNumber(network.weights.length)} of the edges: ` +
      "every node’s heaviest, then every node’s second heaviest, and so on.";
  }

  showLegend({ shading }) {
    const entries = (shading?.legend ?? []).map(([color, text]) =>
      element("span", {}, colorDot(color), element("bdi", {}, text)),
    );
    byId("legend").replaceChildren(...entries);
    byId("gray-note").hidden = Boolean(shading);
    byId("header-note").hidden = !shading || Boolean(shading.ofCommunities);
  }

  /** Do what the reader asked for, and keep it in the address. */
  change(changes) {
    const before = this.view;
    const { isAboutNode } = settled({ ...before, ...changes });
    // A community and a node each open with their own list.
    const isNewKind = isAboutNode !== before.isAboutNode && !RANKINGS.includes(before.list);
    this.show(isNewKind ? { ...changes, list: "" } : changes);
    byId("notice").textContent = hiddenNotice(this.tree, before.chosen);
    remember(addressOf(this.view, this.start));
  }

  /** Work out the map, the links and the rows of the changed view, and then draw them all. */
  show(changes) {
    const before = { treemap: this.treemap, list: this.list };
    const view = settled({ ...this.view, ...changes });
    view.shading?.focusOn(this.tree.span(view.top));
    this.showLegend(view); // First, since the map gets the room that it leaves.
    this.treemap = this.map.layOut(view);
    this.links = this.tree.network && new Links(view, this.treemap);
    this.lists = listsOf(view, this.links);
    const wanted = this.lists[view.list || (view.isAboutNode ? "links" : "members")];
    const list = (this.list = wanted?.items.length ? wanted : this.lists.members);
    const rows = (this.rows = sortedRows(list, view.sort));
    // The page stays until another is asked for, or the list or its current row is another.
    const isOther = list.name !== before.list?.name || list.current !== before.list.current;
    const seeksCurrent = isOther && !("first" in changes);
    const place = seeksCurrent ? rows.indexOf(list.current) : Math.min(view.first, rows.length - 1);
    const first = Math.max(place - (place % PAGE_LENGTH), 0);
    this.view = Object.freeze({ ...view, first });
    this.showControls();
    this.showPath();
    this.map.show(before.treemap);
    this.panel.show(seeksCurrent);
  }

  showControls() {
    const { tree, level, shading, filter, showsLinks, top } = this.view;
    tree.levels.forEach(({ colors }, number) => {
      const count = counted(colors.size, "community", "communities");
      const best = number === tree.bestLevel ? " (best)" : "";
      byId("level").options[number].text = `Level ${number}: ${count}${best}`;
    });
    byId("level").selectedIndex = tree.levels.indexOf(level);
    byId("shading").selectedIndex = tree.shadings.indexOf(shading) + 1;
    byId("filter").selectedIndex = tree.filters.indexOf(filter);
    byId("show-lines").checked = showsLinks;
    setEnabled(byId("zoom-in"), this.zoomTarget !== undefined);
    setEnabled(byId("zoom-out"), top !== ROOT);
  }

  /** Choose the node or the community of a row or a match. */
  go({ node, community }) {
    if (node !== undefined) return this.chooseNode(node);
    const notice = hiddenNotice(this.tree, community);
    if (notice) byId("notice").textContent = notice;
    else this.choose(community);
  }

  /** Choose a community, and move the map only if it could not be seen otherwise. */
  choose(community) {
    const { tree, top: now } = this.view;
    const tops = tree.holds(community, now) ? [] : [now, tree.parent(community)];
    const top = tops.find((candidate) => this.map.canShow(community, candidate)) ?? community;
    this.change({ top, chosen: community, node: NONE });
  }

  chooseNode(node) {
    const { tree, view } = this;
    const home = tree.nodes.home[node];
    const isReadable = (community) => tree.size(community) <= READABLE_NODES;
    const tops = [view.top, ...tree.path(home)].filter(isReadable);
    const top = tops.find((top) => this.map.layOut({ ...view, top }).grids.has(home)) ?? home;
    this.change({ top, chosen: home, node });
  }

  /** Choose a community and fill the map with it. A marked node in it stays marked. */
  open(community) {
    const { tree, node } = this.view;
    const hasNode = node !== NONE && tree.holds(community, tree.nodes.home[node]);
    this.change({ top: community, chosen: community, node: hasNode ? node : NONE });
  }

  /** The chosen community if it is inside the map's, or else the largest part of that. */
  get zoomTarget() {
    const { tree, top, chosen } = this.view;
    return chosen !== top && tree.holds(top, chosen) ? chosen : tree.children[top][0];
  }

  zoomIn() {
    if (this.zoomTarget !== undefined) this.change({ top: this.zoomTarget });
  }

  zoomOut() {
    if (this.view.top !== ROOT) this.change({ top: this.tree.parent(this.view.top) });
  }

  showPath() {
    const { tree, top, chosen, node } = this.view;
    // The path ends at the choice, unless the map has been zoomed past it or away from it.
    const end = tree.holds(top, chosen) ? chosen : top;
    const path = byId("path");
    const hadFocus = path.contains(document.activeElement);
    path.replaceChildren();
    for (const community of tree.path(end)) {
      const properties = { type: "button", tabIndex: -1, title: tree.title(community) };
      const button = element("button", properties, tree.label(community));
      if (community === chosen) button.setAttribute("aria-current", "location");
      button.classList.toggle("zoomed", community === top);
      button.addEventListener("click", () => this.open(community));
      path.append(element("span", {}, button));
    }
    const last = Object.assign(path.lastChild.firstChild, { tabIndex: 0 });
    if (node !== NONE && end === chosen) {
      path.append(element("span", {}, element("bdi", {}, tree.nodeName(node))));
    }
    path.scrollLeft = path.scrollWidth;
    if (hadFocus) last.focus();
  }
}

new App(JSON.parse(byId("data").textContent)).followAddress();
