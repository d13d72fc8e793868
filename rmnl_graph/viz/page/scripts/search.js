// Finding a node by its name or by a text attribute, or a community by its name or title.

// So many more are listed whenever the end of the list comes near.
const MATCHES_AT_ONCE = 50;

/** Text without case or accents, so that "zoe" finds "Zoë". */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

class Search {
  constructor(app) {
    this.app = app;
    this.input = byId("search");
    this.matches = [];
    this.input.addEventListener("input", () => this.update());
    this.input.addEventListener("keydown", (event) => this.press(event));
    this.input.addEventListener("blur", () => this.setOpen(false));
    byId("matches").addEventListener("scroll", ({ target }) => {
      const isNearEnd = target.scrollTop + 2 * target.clientHeight > target.scrollHeight;
      if (isNearEnd) this.listUpTo(target.children.length + MATCHES_AT_ONCE);
    });
    // A press on the list would otherwise take the focus, and close the list before the click.
    byId("results").addEventListener("mousedown", (event) => event.preventDefault());
    document.addEventListener("keydown", (event) => {
      if (event.key !== "/" || event.target === this.input) return;
      event.preventDefault();
      this.input.focus();
      this.input.select();
    });
  }

  /** The columns to look in, made on first use so that the page opens sooner. */
  get columns() {
    const { name, alias, attributes } = this.app.tree.nodes;
    this.foldedColumns ??= [name, alias ?? [], ...attributes.map((attribute) => attribute.values)]
      .filter((values) => values.some((value) => typeof value === "string"))
      .map((values) => ({ values, keys: values.map((value) => folded(value ?? "")) }));
    return this.foldedColumns;
  }

  /** The nodes that match exactly, but for case, at the start, and anywhere. */
  nodesByRank(query) {
    const { tree } = this.app;
    const key = folded(query);
    const ranks = [[], [], [], []];
    const { columns } = this;
    for (let node = 0; node < tree.nodeCount; node++) {
      const column = columns.find(({ keys }) => keys[node].includes(key));
      if (!column) continue;
      const [text, found] = [column.values[node], column.keys[node]];
      const rank = [text === query, found === key, found.startsWith(key), true].indexOf(true);
      ranks[rank].push({ node, attribute: column === columns[0] ? null : text });
    }
    return ranks;
  }

  /** Return all matches, the best first. */
  find(query) {
    const { tree } = this.app;
    const [key, ranks] = [folded(query), this.nodesByRank(query)];
    if (tree.named(key) !== NONE) ranks[1].push({ community: tree.named(key) });
    // A title that is made of nodes' names is only of interest if no single name will do.
    const { title, withGivenTitle } = tree.communities;
    const searched = ranks.some((rank) => rank.length) ? withGivenTitle : [...title.keys()];
    const titled = searched.filter((id) => folded(title[id]).includes(key));
    const isShown = (community) => tree.shown[community] === community;
    const isOfLevel = (community) => this.app.view.level.holder[community] === community;
    titled.sort((a, b) => isShown(b) - isShown(a) || isOfLevel(b) - isOfLevel(a));
    ranks.splice(
      2,
      0,
      titled.map((community) => ({ community })),
    );
    // Words that together name a node are no list of names.
    const namesNode = ranks.some((rank) => rank.some(({ node }) => node !== undefined));
    const holders = namesNode ? [] : this.holdersOfAll(query);
    return [...ranks.flat(), ...holders.filter(({ community }) => !titled.includes(community))];
  }

  /** For several names, the communities that hold a node of each, the smallest first. */
  holdersOfAll(query) {
    const { tree } = this.app;
    const words = query.split(query.includes(",") ? "," : /\s+/).map((word) => word.trim());
    if (words.filter(Boolean).length < 2) return [];
    const holders = words.filter(Boolean).map((word) => {
      const found = new Set();
      for (const { node } of this.nodesByRank(word).find((rank) => rank.length) ?? []) {
        let step = tree.nodes.home[node];
        for (; step !== NONE && !found.has(step); step = tree.parent(step)) found.add(step);
      }
      return found;
    });
    const shared = [...holders[0]].filter((id) => holders.every((found) => found.has(id)));
    return shared.sort((a, b) => b - a).map((community) => ({ community, holdsAll: true }));
  }

  update() {
    const query = this.input.value.trim();
    this.matches = query ? this.find(query) : [];
    const count = this.matches.length;
    byId("matches").replaceChildren();
    byId("match-count").textContent = count ? counted(count, "match", "matches") : "No match";
    this.setOpen(Boolean(query));
    this.highlight(0);
  }

  listUpTo(stop) {
    const list = byId("matches");
    for (let at = list.children.length; at < Math.min(stop, this.matches.length); at++) {
      list.append(this.option(this.matches[at], at));
    }
  }

  option(match, at) {
    const { tree } = this.app;
    const { node, community, attribute, holdsAll } = match;
    const about = () => {
      if (tree.shown[community] !== community) return "hidden by the filter";
      return holdsAll ? `all in ${counted(tree.size(community), "node")}` : tree.title(community);
    };
    const [name, note] =
      node === undefined
        ? [tree.name(community), about()]
        : [tree.nodeName(node), printable(attribute ?? `in ${tree.label(tree.nodes.home[node])}`)];
    const properties = { id: `match-${at}`, role: "option", onclick: () => this.accept(match) };
    return element("li", properties, element("bdi", {}, name), element("small", {}, note));
  }

  highlight(at) {
    this.highlighted = at;
    this.listUpTo(at + MATCHES_AT_ONCE);
    byId(`match-${at}`)?.scrollIntoView({ block: "nearest" });
    [...byId("matches").children].forEach((option, other) => {
      option.setAttribute("aria-selected", other === at);
    });
    this.input.setAttribute("aria-activedescendant", this.matches.length ? `match-${at}` : "");
  }

  setOpen(isOpen) {
    byId("results").hidden = !isOpen;
    this.input.setAttribute("aria-expanded", isOpen);
  }

  accept(match) {
    this.app.go(match);
    byId("map").focus();
  }

  press(event) {
    if (event.key === "Escape") this.input.blur();
    const count = byId("matches").children.length;
    const step = { ArrowUp: count - 1, ArrowDown: 1 }[event.key];
    if (!count || event.isComposing || (step === undefined && event.key !== "Enter")) return;
    event.preventDefault();
    if (event.key === "Enter") return this.accept(this.matches[this.highlighted]);
    this.setOpen(true);
    this.highlight((this.highlighted + step) % count);
  }
}
