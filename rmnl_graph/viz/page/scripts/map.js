// The zoomable map: what it shows, and what the pointer and the keys do on it.

const ZOOM_MILLISECONDS = 260;
const SMALLEST_CHOSEN_SIDE = 6;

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
    this.frame.addEventListener("dblclick", () => app.change({ top: app.chosen }));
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

  layOut(top) {
    const { tree, level } = this.app;
    const { clientWidth: width, clientHeight: height } = this.frame;
    const last = this.treemap;
    const isSameSize = last?.bounds.width === width && last.bounds.height === height;
    const isSameView = last?.top === top && last.level === level && last.filter === tree.filter;
    if (isSameSize && isSameView) return last;
    return new Treemap(tree, level, top, { x: 0, y: 0, width, height });
  }

  /** Whether a community is large enough to see when the map is zoomed to `top`. */
  canShow(community, top) {
    const box = this.layOut(top).boxes.get(community);
    return Boolean(box) && Math.min(box.width, box.height) >= SMALLEST_CHOSEN_SIDE;
  }

  show() {
    const { top, chosen, node, shading, showsLinks } = this.app;
    const before = this.treemap;
    const treemap = (this.treemap = this.layOut(top));
    if (treemap !== before || shading !== this.shading) {
      this.shading = shading;
      new Painter(penFor(byId("picture"), treemap.bounds), treemap, shading).paint();
      this.endHover();
      if (before && before.top !== top) this.animate(before, treemap);
    }
    const links = new LinkPainter(penFor(byId("links"), treemap.bounds), treemap);
    const note = showsLinks ? links.paint(chosen, node) : "";
    Object.assign(byId("link-note"), { textContent: note, title: note });
    moveMarker(byId("chosen"), this.marks.frame);
    moveMarker(byId("pin"), this.marks.ring);
    byId("brief").textContent = this.describe(chosen, node).join(" · ");
  }

  /** The areas of the frame around the chosen community, and of the ring around the node. */
  get marks() {
    const { top, chosen, node } = this.app;
    const frame = chosen !== top && this.treemap.boxes.get(chosen);
    return { frame, ring: node !== NONE && this.ringAround(node) };
  }

  ringAround(node) {
    const dot = this.treemap.locate(node);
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
    const { community, node } = this.treemap.find(event.offsetX, event.offsetY);
    this.app.change({ chosen: community, node });
  }

  hover({ offsetX: x, offsetY: y }) {
    const { community, node } = this.treemap.find(x, y);
    moveMarker(byId("hovered"), this.treemap.boxes.get(community));
    const lines = this.describe(community, node);
    const tooltip = byId("tooltip");
    Object.assign(tooltip, { textContent: lines.join("\n"), hidden: false });
    const beside = (at, length, room) => (at + 14 + length > room ? at - 8 - length : at + 14);
    tooltip.style.left = `${beside(x, tooltip.offsetWidth, this.frame.clientWidth)}px`;
    tooltip.style.top = `${beside(y, tooltip.offsetHeight, this.frame.clientHeight)}px`;
  }

  /** A few lines about a community, and about a node in it unless that is NONE. */
  describe(community, node) {
    const { tree, shading } = this.app;
    const lines = [`${tree.label(community)} · ${counted(tree.size(community), "node")}`];
    lines.push(tree.title(community));
    if (shading) lines.push(shading.majority(tree.span(community), community));
    if (node === NONE) return lines;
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
    const path = this.app.tree.path(this.treemap.find(event.offsetX, event.offsetY).community);
    const next = path[path.indexOf(this.app.top) + 1];
    if (next !== undefined) this.app.open(next);
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { app } = this;
    const { tree, chosen } = app;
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
