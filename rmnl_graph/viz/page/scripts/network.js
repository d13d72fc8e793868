// The edges that the page holds, and the weight that they put between communities.

class Network {
  constructor({ total, degree, strength, counts, steps, weights }) {
    Object.assign(this, { total, degree, strength, weights });
    // Edges are sorted by their earlier end, so those of a community are among one run of them.
    this.firstEdge = new Int32Array(counts.length + 1);
    this.tails = new Int32Array(steps.length);
    counts.forEach((count, node) => {
      this.firstEdge[node + 1] = this.firstEdge[node] + count;
      this.tails.fill(node, this.firstEdge[node], this.firstEdge[node + 1]);
    });
    this.heads = this.tails.map((tail, edge) => tail + steps[edge]);
  }

  /** Sort nodes in place, those with the most edges first. */
  hubsFirst(nodes) {
    const { degree, strength } = this;
    return nodes.sort((a, b) => degree[b] - degree[a] || strength[b] - strength[a]);
  }

  /**
   * Add up the weight from the nodes `start` to `stop` into the others, by `groupOf(node)`.
   * The result maps each group to its weight, the heaviest first.
   */
  weightsOutOf(start, stop, groupOf) {
    const { tails, heads, weights } = this;
    const totals = new Map();
    for (let edge = 0; edge < this.firstEdge[stop]; edge++) {
      const hasTail = tails[edge] >= start;
      if (hasTail === (heads[edge] >= start && heads[edge] < stop)) continue;
      const group = groupOf(hasTail ? heads[edge] : tails[edge]);
      totals.set(group, (totals.get(group) ?? 0) + weights[edge]);
    }
    return new Map([...totals].sort((a, b) => b[1] - a[1]));
  }

  partners(node) {
    return this.weightsOutOf(node, node + 1, (other) => other);
  }

  /** Add up the weight between each two groups of the nodes `start` to `stop`, heaviest first. */
  linksWithin(start, stop, groupOf) {
    const { tails, heads, weights } = this;
    const links = new Map();
    for (let edge = this.firstEdge[start]; edge < this.firstEdge[stop]; edge++) {
      if (heads[edge] >= stop) continue;
      const [from, to] = [groupOf(tails[edge]), groupOf(heads[edge])];
      if (from === to) continue;
      // A group need not be one run of nodes, so it can be at either end of an edge.
      const key = Math.min(from, to) * 2 * this.degree.length + Math.max(from, to);
      const link = links.get(key);
      if (link) link.weight += weights[edge];
      else links.set(key, { from, to, weight: weights[edge] });
    }
    return [...links.values()].sort((a, b) => b.weight - a.weight);
  }
}
