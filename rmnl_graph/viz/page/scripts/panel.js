// The panel about the chosen community: its scores, its members, its parts and its links.

const MOST_SHARES = 5;
const SCORE_FORMATS = {
  evidence: formatWeight,
  threshold: formatNumber,
  persistence: formatNumber,
  conductance: formatScore,
  support: formatScore,
  q: formatChance,
};

class Panel {
  constructor(app) {
    this.app = app;
    this.table = new Table(app);
    byId("download").addEventListener("click", () => downloadList(app));
    // A low window has no room for these explanations.
    for (const note of document.querySelectorAll("#scores dd:last-child")) {
      note.parentElement.title = note.textContent;
    }
    byId("outlier-note").title = byId("outlier-note").textContent.replace(/\s+/g, " ");
    for (const list of LISTS) {
      byId(`show-${list}`).addEventListener("click", () => app.change({ list }));
    }
  }

  show(seeksCurrent) {
    const { view } = this.app;
    const { tree, chosen } = view;
    const size = tree.size(chosen);
    const share = (100 * size) / tree.nodeCount;
    const ofAll = ` · ${share < 0.1 ? "under 0.1" : Number(share.toFixed(1))}% of all`;
    byId("name").textContent = tree.label(chosen);
    byId("title").textContent = tree.title(chosen);
    byId("title-note").textContent = tree.communities.withGivenTitle.includes(chosen)
      ? "Titled by whoever made this page."
      : "Titled by typical members.";
    byId("swatch").hidden = !communityColor(view, chosen);
    byId("swatch").style.background = communityColor(view, chosen);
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
    this.showTabs();
    this.table.show(seeksCurrent);
  }

  /** The shares of the attribute's commonest values, as a bar and in words. */
  showMakeUp() {
    const { tree, shading, chosen } = this.app.view;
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

  showTabs() {
    const { view, lists, list, rows } = this.app;
    for (const [tab, each] of Object.entries(lists)) {
      const button = byId(`show-${tab}`);
      button.textContent = `${each.heading} (${formatNumber(each.items.length)})`;
      button.setAttribute("aria-pressed", each === list);
      setEnabled(button, each.items.length > 0);
    }
    byId("outlier-note").hidden = list !== lists.members;
    byId("line-note").hidden = !list.hasLine || rows.every(list.hasLine);
    document.body.classList.toggle("ranking", [lists.parts, lists.level, lists.all].includes(list));
    const what = `Download ${counted(rows.length, "row")}${view.filter.score ? ", filtered" : ""}`;
    byId("download").replaceChildren(what, element("small", {}, ` ${fileNameOf(view, list)}`));
  }
}
