// An attribute of the nodes as colors. The hues go to the commonest values in view.

const NO_VALUE = -1;

class Shading {
  /** Each node has the code of one of `values`. Ranges of amounts come with their own `colors`. */
  constructor({ heading, codes, ofCommunities, values, colors }, hues, gray) {
    Object.assign(this, { heading: printable(heading), codes, ofCommunities, values, hues, gray });
    this.fixed = colors && new Map(colors.entries());
    this.overall = this.fixed ?? this.assign([0, codes.length], new Map());
  }

  text(code) {
    return code === NO_VALUE ? "no value" : this.values[code];
  }

  /** A node's own value. Of an amount that is not among the `attributes`, the range is known. */
  textOf(node, attributes) {
    const isAmount = this.fixed && !this.ofCommunities;
    const amounts = isAmount && attributes.find(({ name }) => name === this.heading);
    return printable(amounts?.values?.[node] ?? this.text(this.codes[node]));
  }

  /** The codes of a run of nodes with their counts, the commonest first. */
  counts([start, stop]) {
    const counts = new Map();
    for (let node = start; node < stop; node++) {
      counts.set(this.codes[node], (counts.get(this.codes[node]) ?? 0) + 1);
    }
    return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  }

  /** Give the commonest values of a run the hue that they had `before`, or else a free one. */
  assign(span, before) {
    const codes = this.counts(span).map(([code]) => code);
    const shown = codes.filter((code) => code !== NO_VALUE).slice(0, this.hues.length);
    const free = this.hues.filter((hue) => !shown.some((code) => before.get(code) === hue));
    return new Map(shown.map((code) => [code, before.get(code) ?? free.shift()]));
  }

  /** Choose the colors and the legend for the run of nodes that fills the map. */
  focusOn(span) {
    if (String(span) === this.focus) return;
    this.focus = String(span);
    this.colors = this.fixed ?? this.assign(span, this.overall);
    const codes = this.counts(span).map(([code]) => code);
    const colored = codes.filter((code) => this.colors.has(code)).sort((a, b) => a - b);
    const shown = this.ofCommunities ? [...this.colors.keys()] : colored;
    this.legend = shown.map((code) => [this.colors.get(code), this.text(code)]);
    const rest = codes.filter((code) => !this.colors.has(code));
    const words = new Set(rest.map((code) => (code === NO_VALUE ? "no value" : "other")));
    if (words.size) this.legend.push([this.gray, [...words].sort().reverse().join(" or ")]);
  }

  color(node) {
    return this.colorOfCode(this.codes[node]);
  }

  colorOfCode(code) {
    return this.colors.get(code) ?? this.gray;
  }

  /** The color of a community's own value, or of that which most of its run have, or else gray. */
  colorOfMost(span, community) {
    if (this.ofCommunities) return this.colorOfCode(this.ofCommunities[community]);
    const [[code, count]] = this.counts(span);
    return 2 * count > span[1] - span[0] ? this.colorOfCode(code) : this.gray;
  }

  /** The commonest value of a run and its share, which tells a pure community from a mixed one. */
  majority(span, community) {
    const own = this.ofCommunities?.[community] ?? NO_VALUE;
    if (own !== NO_VALUE) return this.text(own);
    const [[code, count]] = this.counts(span);
    return `${formatShare(count / (span[1] - span[0]))} ${this.text(code)}`;
  }
}
