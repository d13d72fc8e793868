// The page's state, the actions that change it, and the controls around the map.

// A node that was looked for is shown among at most this many, so that names can be read.
const READABLE_NODES = 200;

class App {
  constructor(data) {
    const tree = (this.tree = new Tree(data));
    // The whole state of the page, as address.js describes it.
    this.start = {
      level: tree.levels[data.bestLevel],
      shading: data.startsShaded ? tree.shadings[0] : null,
      showsLinks: Boolean(tree.network),
      top: ROOT,
      chosen: ROOT,
      node: NONE,
      list: "",
      sort: "",
      filter: tree.filter,
    };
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
    this.show(viewAt(location.hash, this.tree, this.start));
  }

  setUpHeader() {
    const { tree } = this;
    const communities = (count) => counted(count, "community", "communities");
    const facts = [
      counted(tree.nodeCount, "node"),
      ...(tree.network ? [counted(tree.network.total, "edge")] : []),
      `${communities(tree.children.length)} at all scales`,
      counted(tree.levels.length, "level"),
    ];
    byId("overview").textContent = tree.nodeCount > 1 ? facts.join(" · ") : facts[0];
    const select = byId("level");
    tree.levels.forEach((level, number) => {
      const isBest = number === tree.bestLevel;
      const text = `Level ${number}: ${communities(level.count)}${isBest ? " (best)" : ""}`;
      select.add(new Option(text, number));
    });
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
      tree.applyFilter(tree.filters[select.value]);
      const chosen = this.node === NONE ? tree.shown[this.chosen] : tree.nodes.home[this.node];
      this.change({ filter: tree.filter, top: tree.shown[this.top], chosen });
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

  showLegend() {
    const entries = (this.shading?.legend ?? []).map(([color, text]) =>
      element("span", {}, colorDot(color), element("bdi", {}, text)),
    );
    byId("legend").replaceChildren(...entries);
    byId("gray-note").hidden = Boolean(this.shading);
    byId("header-note").hidden = !this.shading || Boolean(this.shading.ofCommunities);
  }

  change(state) {
    // A community and a node each open with their own list.
    const isNewKind = "node" in state && (state.node === NONE) !== (this.node === NONE);
    this.show(isNewKind && !RANKINGS.includes(this.list) ? { ...state, list: "" } : state);
    remember(addressOf(this, this.tree, this.start));
  }

  show(state) {
    const { tree, level, shading, top, showsLinks } = Object.assign(this, state);
    shading?.focusOn(tree.span(top));
    byId("level").selectedIndex = tree.levels.indexOf(level);
    byId("shading").selectedIndex = tree.shadings.indexOf(shading) + 1;
    byId("filter").selectedIndex = tree.filters.indexOf(tree.filter);
    byId("show-lines").checked = showsLinks;
    this.showLegend();
    this.showPath();
    this.map.show();
    this.panel.show();
    setEnabled(byId("zoom-in"), this.zoomTarget !== undefined);
    setEnabled(byId("zoom-out"), this.top !== ROOT);
  }

  /** Choose a community, and move the map only if it could not be seen otherwise. */
  choose(wanted) {
    const community = this.tree.shown[wanted];
    const isAbove = this.tree.path(this.top).includes(community);
    const tops = isAbove ? [] : [this.top, this.tree.parent(community)];
    const top = tops.find((candidate) => this.map.canShow(community, candidate)) ?? community;
    this.change({ top, chosen: community, node: NONE });
  }

  chooseNode(node) {
    const home = this.tree.nodes.home[node];
    const isReadable = (community) => this.tree.size(community) <= READABLE_NODES;
    const tops = [this.top, ...this.tree.path(home)].filter(isReadable);
    const top = tops.find((candidate) => this.map.layOut(candidate).grids.has(home)) ?? home;
    this.change({ top, chosen: home, node });
  }

  open(community) {
    // A marked node stays marked for as long as it is in view.
    const hasNode = this.node !== NONE && this.tree.path(this.chosen).includes(community);
    this.change(hasNode ? { top: community } : { top: community, chosen: community, node: NONE });
  }

  /** The chosen community or, if that fills the map already, its largest part. */
  get zoomTarget() {
    return this.chosen === this.top ? this.tree.children[this.top][0] : this.chosen;
  }

  zoomIn() {
    if (this.chosen !== this.top) this.change({ top: this.chosen });
    else if (this.zoomTarget !== undefined) this.open(this.zoomTarget);
  }

  zoomOut() {
    if (this.top !== ROOT) this.change({ top: this.tree.parent(this.top) });
  }

  showPath() {
    const { tree, top, chosen, node } = this;
    const path = byId("path");
    const hadFocus = path.contains(document.activeElement);
    path.replaceChildren();
    for (const community of tree.path(chosen)) {
      const properties = { type: "button", tabIndex: -1, title: tree.title(community) };
      const button = element("button", properties, tree.label(community));
      button.classList.toggle("zoomed", community === top);
      button.addEventListener("click", () => this.open(community));
      path.append(element("span", {}, button));
    }
    const last = Object.assign(path.lastChild.firstChild, { tabIndex: 0, ariaCurrent: "location" });
    if (node !== NONE) path.append(element("span", {}, element("bdi", {}, tree.nodeName(node))));
    path.scrollLeft = path.scrollWidth;
    if (hadFocus) last.focus();
  }
}

new App(JSON.parse(byId("data").textContent)).followAddress();
