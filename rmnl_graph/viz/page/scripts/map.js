// The zoomable map: what it shows, and what the pointer and the keys do on it.

const ZOOM_MILLISECONDS = 260;
const SMALLEST_CHOSEN_SIDE = 6;
const SMALLEST_MARK = 14;

function moveMarker(marker, area) {
  marker.hidden = !area;
  if (!area) return;
  const { x, y, width, height } = area;
  marker.style.cssText = `left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px`;
}

/** The CSS transform that lays one rectangle over another. */
function transformOnto(from, to) {
  const [wide, high] = [to.width / from.width, to.height / from.height];
  return `matrix(${wide}, 0, 0, ${high}, ${to.x - from.x * wide}, ${to.y - from.y * high})`;
}

class MapView {
  /** `app` has the state, and the actions that change it. */
  constructor(app) {
    this.app = app;
    this.frame = byId("map");
    this.lastWheel = -Infinity;
    this.frame.addEventListener("click", (event) => this.click(event));
    this.frame.addEventListener("dblclick", () => app.change({ top: app.view.chosen }));
    this.frame.addEventListener("pointermove", (event) => this.hover(event));
    this.frame.addEventListener("pointerleave", () => this.endHover());
    this.frame.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.frame.addEventListener("keydown", (event) => this.press(event));
    document.addEventListener("keydown", (event) => {
      const isElsewhere = !event.target.closest("#map, input[type=search], select");
      if (isElsewhere && ["Home", "Escape"].includes(event.key)) this.press(event);
    });
    new ResizeObserver(() => app.show({})).observe(this.frame);
  }

  layOut({ tree, level, top }) {
    const { clientWidth: width, clientHeight: height } = this.frame;
    const last = this.app.treemap;
    const isSameSize = last?.bounds.width === width && last.bounds.height === height;
    const isSameView = last?.top === top && last.level === level && last.filter === tree.filter;
    if (isSameSize && isSameView) return last;
    return new Treemap(tree, level, top, { x: 0, y: 0, width, height });
  }

  /** Whether a community is large enough to see when the map is zoomed to `top`. */
  canShow(community, top) {
    const box = this.layOut({ ...this.app.view, top }).boxes.get(community);
    return Boolean(box) && Math.min(box.width, box.height) >= SMALLEST_CHOSEN_SIDE;
  }

  /** `before` is the treemap that was shown until now. */
  show(before) {
    const { view, treemap, links } = this.app;
    const { top, chosen, node, shading, showsLinks } = view;
    if (treemap !== before || shading !== this.shading) {
      this.shading = shading;
      new Painter(penFor(byId("picture"), treemap.bounds), treemap, shading).paint();
      this.endHover();
      if (before && before.top !== top) this.animate(before, treemap);
    }
    this.showLinks();
    const note = showsLinks ? links.note : "";
    Object.assign(byId("link-note"), { textContent: note, title: note });
    moveMarker(byId("chosen"), this.marks.frame);
    moveMarker(byId("pin"), this.marks.ring);
    byId("brief").textContent = this.describe(chosen, node).join(" · ");
  }

  /** Draw the lines, and that of a link whose row is pointed at. */
  showLinks(stressed) {
    const { view, treemap, links } = this.app;
    if (!links) return;
    const painter = new LinkPainter(penFor(byId("links"), treemap.bounds), links);
    if (view.showsLinks) painter.paint();
    if (stressed) painter.stress(stressed);
  }

  /** The areas of the frame around the chosen community, and of the ring around the node. */
  get marks() {
    const { tree, top, chosen, node } = this.app.view;
    const area = !tree.holds(chosen, top) && this.app.treemap.areaOf(chosen);
    const lack = area && Math.max(SMALLEST_MARK - Math.min(area.width, area.height), 0);
    return { frame: area && inset(area, -lack / 2), ring: node !== NONE && this.ringAround(node) };
  }

  ringAround(node) {
    const dot = this.app.treemap.locate(node);
    return dot && inset({ ...dot, width: 0, height: 0 }, -Math.max(dot.radius + 3, 6));
  }

  /** Let the new picture grow out of its old box, or shrink the old view into its new one. */
  animate(before, after) {
    if (matchMedia("(prefers-reduced-motion: reduce)").matches) return;
    const [entered, left] = [before.boxes.get(after.top), after.boxes.get(before.top)];
    const start = { transform: "none", opacity: 0.3 };
    if (entered) start.transform = transformOnto(after.bounds, entered);
    else if (left) start.transform = transformOnto(left, after.bounds);
    const timing = { duration: ZOOM_MILLISECONDS, easing: "ease-out" };
    byId("picture").animate([start, { transform: "none", opacity: 1 }], timing);
    for (const id of ["chosen", "pin", "links"]) {
      byId(id).animate({ opacity: [0, 0, 0, 1] }, timing);
    }
  }

  click(event) {
    // The second click of a double click must not undo the choice of the first.
    if (event.detail > 1) return;
    const { community, node } = this.app.treemap.find(event.offsetX, event.offsetY);
    this.app.change({ chosen: community, node });
  }

  hover({ offsetX: x, offsetY: y }) {
    const { community, node } = this.app.treemap.find(x, y);
    moveMarker(byId("hovered"), this.app.treemap.boxes.get(community));
    const lines = this.describe(community, node);
    const tooltip = byId("tooltip");
    Object.assign(tooltip, { textContent: lines.join("\n"), hidden: false });
    const beside = (at, length, room) => (at + 14 + length > room ? at - 8 - length : at + 14);
    tooltip.style.left = `${beside(x, tooltip.offsetWidth, this.frame.clientWidth)}px`;
    tooltip.style.top = `${beside(y, tooltip.offsetHeight, this.frame.clientHeight)}px`;
  }

  /** A few lines about a community, and about a node in it unless that is NONE. */
  describe(community, node) {
    const { tree, shading } = this.app.view;
    const lines = [`${tree.label(community)} · ${counted(tree.size(community), "node")}`];
    lines.push(tree.title(community));
    if (node === NONE) {
      const majority = shading?.majority(tree.span(community), community);
      return shading ? [...lines, `${majority} (${shading.heading})`] : lines;
    }
    const own = shading?.textOf(node, tree.nodes.attributes);
    if (shading) lines.unshift(`${shading.heading}: ${own}`);
    const partners = tree.network ? `${counted(tree.network.degree[node], "partner")} · ` : "";
    const score = `outlier score ${formatScore(tree.nodes.outlier[node])}`;
    return [tree.nodeName(node), partners + score, ...lines];
  }

  endHover() {
    byId("hovered").hidden = byId("tooltip").hidden = true;
  }

  /** Zoom by one community toward the pointer, or away from it. */
  wheel(event) {
    const isPageScrollable = document.documentElement.scrollHeight > innerHeight;
    if (isPageScrollable || event.ctrlKey || !event.deltaY) return;
    event.preventDefault();
    if (event.timeStamp - this.lastWheel < 1.5 * ZOOM_MILLISECONDS) return;
    this.lastWheel = event.timeStamp;
    if (event.deltaY > 0) return this.app.zoomOut();
    const { view, treemap } = this.app;
    const path = view.tree.path(treemap.find(event.offsetX, event.offsetY).community);
    const next = path[path.indexOf(view.top) + 1];
    if (next !== undefined) this.app.change({ top: next });
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { app } = this;
    const { tree, chosen } = app.view;
    const siblings = tree.children[tree.parent(chosen)] ?? [];
    const choose = (community = NONE) => community !== NONE && app.choose(community);
    const action = {
      ArrowLeft: () => choose(siblings[siblings.indexOf(chosen) - 1]),
      ArrowRight: () => choose(siblings[siblings.indexOf(chosen) + 1]),
      ArrowUp: () => choose(tree.parent(chosen)),
      ArrowDown: () => choose(tree.children[chosen][0]),
      Enter: () => app.zoomIn(),
      "+": () => app.zoomIn(),
      Escape: () => app.zoomOut(),
      "-": () => app.zoomOut(),
      Home: () => app.change({ top: ROOT, chosen: ROOT, node: NONE }),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
