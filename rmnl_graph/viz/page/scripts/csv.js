// A list as a CSV file.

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

const fileNameOf = ({ filter }, { name }) =>
  `${name}${filter.score ? `-filtered-${filter.key}` : ""}.csv`;

/** All pages of the table that is on the screen, in its order. */
function downloadList({ view, list, rows }) {
  const columns = [...list.columns, ...(list.extraColumns ?? [])];
  const body = rows.map((item, place) => columns.map(({ value }) => value(item, place)));
  const lines = [columns.map(({ heading }) => heading), ...body];
  const text = lines.map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("");
  offerFile(new Blob([BYTE_ORDER_MARK, text], { type: "text/csv" }), fileNameOf(view, list));
}
