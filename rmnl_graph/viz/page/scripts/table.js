// A list as a table that sorts by any column, and puts only one page of its rows in the document.

const PAGE_LENGTH = 100;
const COLLATOR = new Intl.Collator("en", { numeric: true });

/** A list's items in order, with the empty ones last. A heading that it lacks changes nothing. */
function sortedRows({ items, columns }, sort) {
  const column = columns.find(({ heading, isFixed }) => !isFixed && heading === sort.slice(1));
  if (!column) return items;
  const compare = column.isNumber ? (a, b) => a - b : COLLATOR.compare;
  const sign = sort[0] === "-" ? -1 : 1;
  const pairs = items.map((item) => [column.value(item), item]);
  pairs.sort(([a], [b]) =>
    a === null || b === null ? (a === null) - (b === null) : sign * compare(a, b),
  );
  return pairs.map(([, item]) => item);
}

class Table {
  constructor(app) {
    this.app = app;
    this.frame = byId("rows");
    this.head = this.frame.querySelector("thead");
    this.body = this.frame.querySelector("tbody");
    for (const [id, step] of Object.entries({ previous: -PAGE_LENGTH, next: PAGE_LENGTH })) {
      byId(id).addEventListener("click", () => app.change({ first: app.view.first + step }));
    }
    moveFocusByArrows(this.body, "tr", "ArrowUp", "ArrowDown");
  }

  /** Show the view's page of the rows, and if it `seeksCurrent`, scroll to the current one. */
  show(seeksCurrent) {
    const { list, rows, view } = this.app;
    const { first, sort, filter } = view;
    const stop = Math.min(first + PAGE_LENGTH, rows.length);
    const stops = () => [...this.frame.querySelectorAll("button, tbody tr")];
    const focused = stops().indexOf(document.activeElement);
    const page = String([list.name, sort, filter.key, first]);
    const scrollTop = page === this.page ? this.frame.scrollTop : 0;
    this.page = page;
    const headings = list.columns.map((column) => this.heading(column));
    const shown = rows.slice(first, stop).map((item, at) => this.row(item, first + at));
    const hadRowFocus = this.body.contains(document.activeElement);
    this.head.replaceChildren(element("tr", {}, ...headings));
    this.body.replaceChildren(...shown);
    byId("pager").hidden = rows.length <= PAGE_LENGTH;
    const [from, to, all] = [first + 1, stop, rows.length].map(formatNumber);
    byId("page-range").textContent = `${from}–${to} of ${all}`;
    setEnabled(byId("previous"), first > 0);
    setEnabled(byId("next"), stop < rows.length);
    const row = this.body.querySelector("[aria-current]") ?? this.body.firstChild;
    row.tabIndex = 0;
    const [below, height] = [row.offsetTop - scrollTop, this.frame.clientHeight];
    const isInSight = below >= this.head.offsetHeight && below + row.offsetHeight <= height;
    this.frame.scrollTop = seeksCurrent && !isInSight ? row.offsetTop - height / 2 : scrollTop;
    (hadRowFocus && seeksCurrent ? row : stops()[focused])?.focus({ preventScroll: true });
  }

  heading({ heading, isNumber, isFixed, firstSign = isNumber ? -1 : 1 }) {
    const cell = element("th", { scope: "col", className: isNumber ? "number" : "" });
    const { sort } = this.app.view;
    const sign = sort && sort.slice(1) === heading && (sort[0] === "-" ? -1 : 1);
    const next = ((-sign || firstSign) > 0 ? "+" : "-") + heading;
    const onclick = () => this.app.change({ sort: next, first: 0 });
    const text = printable(heading);
    cell.append(isFixed ? text : element("button", { type: "button", onclick }, text));
    if (sign) cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    return cell;
  }

  row(item, place) {
    const { app } = this;
    const { columns, current, color, target, hasLine } = app.list;
    const cells = columns.map(({ value, isNumber, format = printable }) => {
      const text = value(item, place) === null ? "" : format(value(item, place));
      return element("td", { className: isNumber ? "number" : "", title: text }, text);
    });
    if (color(item)) cells[columns[0] === RANK ? 1 : 0].prepend(colorDot(color(item)));
    const row = element("tr", { tabIndex: -1 }, ...cells);
    if (item === current) row.setAttribute("aria-current", "true");
    const choose = () => target(item) && app.go(target(item));
    // The first click of a double click may have put another row under the pointer.
    row.addEventListener("click", (event) => event.detail < 2 && choose());
    row.addEventListener("keydown", (event) => event.key === "Enter" && choose());
    if (!hasLine) return row;
    row.classList.toggle("lineless", !hasLine(item));
    row.onpointerenter = row.onfocus = () => app.map.showLinks(item);
    row.onpointerleave = row.onblur = () => app.map.showLinks();
    return row;
  }
}
