// Some nodes as a CSV file.

const PLAIN_NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
// Where a spreadsheet could see a formula begin. Some split a line at semicolons or tabs, and
// then pay no heed to our quotes.
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"\p{Cc}]*[=+\-@＝＋－＠])/gu;
// It tells Excel that the file is UTF-8.
const BYTE_ORDER_MARK = "\ufeff";

function csvCell(value) {
  const text = String(value ?? "");
  if (!text || PLAIN_NUMBER.test(text)) return text;
  return `"${text.replace(FORMULA_START, "$1'").replaceAll('"', '""')}"`;
}

/** `weights` is a Map from each of the nodes, if they are the partners of another. */
function nodesAsCsv(tree, nodes, weights) {
  const { name, home, outlier, attributes } = tree.nodes;
  const nameOrBlank = (id) => (id === NONE ? null : tree.name(id));
  const columns = [
    ["node", (node) => name[node]],
    ...(weights ? [["weight", (node) => weights.get(node)]] : []),
    ["outlier_score", (node) => outlier[node]],
    ["smallest_community", (node) => tree.name(home[node])],
    ...tree.levels.map(({ holder }, number) => [
      `community_at_level_${number}`,
      (node) => nameOrBlank(holder[home[node]]),
    ]),
    ...attributes.map((attribute) => [attribute.name, (node) => attribute.values[node]]),
  ];
  const rows = nodes.map((node) => columns.map(([, value]) => value(node)));
  const lines = [columns.map(([heading]) => heading), ...rows];
  return lines.map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("");
}

function downloadNodes(tree, { nodes, weights, name }) {
  const file = new Blob([BYTE_ORDER_MARK, nodesAsCsv(tree, nodes, weights)], { type: "text/csv" });
  offerFile(file, `${name}.csv`);
}
