// Numbers and names as text, and the few things that every part does with elements.

const byId = (id) => document.getElementById(id);

/** Find what stands between the names of a title: the strongest separator that it holds. */
const separatorOf = (title) => [" | ", "; "].find((mark) => title.includes(mark)) ?? ", ";

/** Make an element. Strings among the children become text, never markup. */
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function colorDot(color) {
  const dot = element("span", { className: "dot" });
  dot.style.background = color;
  return dot;
}

function offerFile(file, name) {
  const href = URL.createObjectURL(file);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Gray a button out. Unlike `disabled`, this leaves the keyboard's focus on it. */
function setEnabled(button, enabled) {
  button.setAttribute("aria-disabled", !enabled);
}

/** Make a container's items one stop for Tab, and let two arrow keys move among them. */
function moveFocusByArrows(container, selector, backKey, forwardKey) {
  container.addEventListener("keydown", (event) => {
    const step = { [backKey]: -1, [forwardKey]: 1 }[event.key];
    const items = [...container.querySelectorAll(selector)];
    const next = step && items[items.indexOf(event.target) + step];
    if (!next) return;
    event.preventDefault();
    event.target.tabIndex = -1;
    next.tabIndex = 0;
    next.focus();
  });
}

const NUMBER_FORMAT = new Intl.NumberFormat("en-US", { maximumFractionDigits: 2 });
const formatNumber = (value) => NUMBER_FORMAT.format(value);
const formatScore = (value) => value?.toFixed(2) ?? "unknown";
/** A percentage that is 100 only for all, and 0 only for none. */
const formatShare = (share) => `${share < 1 ? Math.min(Math.round(100 * share), 99) || "<1" : 100}%`;
const formatChance = (value) => (value < 0.001 ? "< 0.001" : value.toFixed(3));

const WEIGHT_FORMAT = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 3 });
const formatWeight = (value) =>
  value < 100 ? WEIGHT_FORMAT.format(value) : formatNumber(Math.round(value));

function counted(count, one, many = `${one}s`) {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}

/** Spell out the characters that would be invisible, or would turn the text around. */
function printable(value) {
  const spell = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return String(value).replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}]/gu, spell);
}
