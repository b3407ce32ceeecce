const { files, symbols, texts, actions, steps, writes } = data;
const SIBLINGS_SHOWN = 20, LEVELS_SHOWN = 30, ITEMS_SHOWN = 50;

const nodes = data.nodes.map(([symbol, index, parent, name, production, [file, start, end], fields]) => (
  { symbol, index, parent, name, production, file, start, end, fields, children: [], latest: new Map(), steps: [] }));
const byName = new Map(), writesOf = new Map();
for (const node of nodes) {
  node.parent = nodes[node.parent];
  node.rank = node.parent ? node.parent.children.push(node) - 1 : 0;
  byName.set(`${symbols[node.symbol]}#${node.index}`, node);
}
steps.forEach(([, node], step) => nodes[node]?.steps.push(step));
writes.forEach(([step, node, name], write) => {
  nodes[node].latest.set(texts[name], write);
  writesOf.set(step, [...(writesOf.get(step) ?? []), write]);
});
const problems = data.diagnostics.map(([[file, start, end], severity, message]) => ({ file, start, end, severity, message }));
problems.sort((a, b) => a.file - b.file || a.start - b.start);

let selected = nodes[0], shownFile, problem = -1, matches = [], match = -1;
const trail = [];

// A node without a span has its parent's place.
function placed(node) {
  while (node.end === 0 && node.parent) node = node.parent;
  return node;
}

function excerpt(node) {
  const text = (files[node.file]?.text ?? "").slice(node.start, Math.min(node.end, node.start + 200)).replace(/\s+/g, " ");
  return text.length > 32 ? text.slice(0, 31) + "…" : text;
}

// The last in preorder is the deepest, and the first of equals stands for the whole of a diagnostic.
function innermost(file, start, end, prefersOuter) {
  let best = nodes[0], size = Infinity;
  for (const node of nodes) {
    const own = node.end - node.start, fits = node.file === file && node.start <= start && end <= node.end;
    if (fits && (own < size || (own === size && !prefersOuter))) [best, size] = [node, own];
  }
  return best;
}

function rangeOf({ start, end }) {
  const range = new Range(), text = byId("source").firstChild;
  range.setStart(text, start);
  range.setEnd(text, Math.max(start, end));
  return range;
}

function showFile(file) {
  if (file === shownFile) return;
  const text = files[(shownFile = byId("file").value = file)].text;
  byId("source").replaceChildren(text + " ");
  byId("lines").textContent = text.split("\n").map((_, at) => at + 1).join("\n");
  const marked = new Highlight();
  for (const it of problems) if (it.file === file) marked.add(rangeOf(it));
  CSS.highlights.set("problems", marked);
}

function showSource(node) {
  if (!files[node.file]) return;
  showFile(node.file);
  const range = rangeOf(node), pane = byId("text");
  CSS.highlights.set("selected", new Highlight(range));
  const box = range.getBoundingClientRect(), view = pane.getBoundingClientRect();
  if (box.top < view.top || box.top > view.bottom - 40) pane.scrollTop += box.top - view.top - view.height / 3;
  if (box.left < view.left || box.left > view.right - 40) pane.scrollLeft += box.left - view.left - view.width / 3;
}

// Only the way down to the selected node is unfolded, so the size of the tree does not matter.
function showOutline() {
  const path = [];
  for (let at = selected; at && path.length < LEVELS_SHOWN; at = at.parent) path.unshift(at);
  const rows = [];
  const add = (node, depth) => {
    const isOpen = path[depth] === node, sign = !node.children.length ? " " : isOpen ? "▾" : "▸";
    const row = make("div", "", `${"  ".repeat(depth)} ${sign} `, make("span", "faint", node.name.startsWith("__") || !node.name ? "" : `${node.name}: `),
      node.production, make("span", "faint", ` ${excerpt(node)}`));
    Object.assign(row, { role: "treeitem", ariaSelected: node === selected, onclick: () => select(node) });
    rows.push(row);
    if (!isOpen) return;
    const first = Math.max((path[depth + 1]?.rank ?? 0) - SIBLINGS_SHOWN, 0), last = first + 2 * SIBLINGS_SHOWN;
    const more = (count, next) => count > 0 && rows.push(
      Object.assign(make("div", "faint", `${"  ".repeat(depth + 2)} … ${count} more`), { onclick: () => select(node.children[next]) }));
    more(first, first - 1);
    for (const child of node.children.slice(first, last)) add(child, depth + 1);
    more(node.children.length - last, last);
  };
  add(path[0], 0);
  byId("outline").replaceChildren(...rows);
  const row = byId("outline").querySelector("[aria-selected=true]");
  row.scrollIntoView({ block: "nearest" });
}

function link(text, node, write) {
  const onclick = (event) => (event.preventDefault(), select(node, write));
  return Object.assign(make("a", "", text), { href: "#", onclick });
}

function valueOf(text) {
  return text.split(/\x01([^\x01\x02]*)\x02/).map((part, at) => (at % 2 && byName.has(part) ? link(part, byName.get(part)) : part.replace("\x01", "")));
}

function list(items, show) {
  const more = items.length > ITEMS_SHOWN ? [make("li", "faint", `… ${items.length - ITEMS_SHOWN} more`)] : [];
  return make("ul", "", ...items.slice(0, ITEMS_SHOWN).map((item) => make("li", "", ...show(item))), ...more);
}

// A node as an action at `from` would name it.
function nameFrom(from, node) {
  const symbol = symbols[node.symbol];
  if (node === from) return "self";
  if (from && node.parent === from && !node.name.startsWith("__")) {
    const first = from.children.findIndex((it) => it.name === node.name);
    const isAlone = first === node.rank && from.children[first + 1]?.name !== node.name;
    return isAlone ? node.name : `${node.name}[${node.rank - first}]`;
  }
  let above = from?.parent;
  while (above && above.symbol !== node.symbol) above = above.parent;
  return above === node ? `^${symbol}` : `${symbol}[#${node.index}]`;
}

// A write, or a place that had none yet, which that step has reached.
function reach(it, step) {
  const isWrite = typeof it === "number";
  const [node, name, value] = isWrite ? writes[it].slice(1) : it;
  const text = `${nameFrom(nodes[steps[step][1]], nodes[node])}.${texts[name]}`;
  const label = link(text, nodes[node], isWrite ? it : undefined);
return isWrite && texts[value] ? [label, " = ", ...valueOf(texts[value])] : [label];
}

function cause(step) {
  const [action, node, reads] = steps[step], [file, line, text] = actions[action];
  const where = node === null || nodes[node] === selected ? [] : [", at ", link(nodes[node].production, nodes[node])];
  return [make("div", "faint", `${file}:${line}`, ...where), make("div", "", text), list(reads, (it) => ["read ", ...reach(it, step)])];
}

function showDetails(focus) {
  const node = selected, rows = node.fields.flatMap(([name, value]) => [make("dt", "", name), make("dd", "", ...valueOf(value))]);
  const describe = (name, write, className) => rows.push(make("dt", className, name), write === undefined
    ? make("dd", "faint", "its default, or never computed")
    : make("dd", "", make("div", "value", ...valueOf(texts[writes[write][3]])), ...cause(writes[write][0])));
  const focused = focus === undefined ? undefined : texts[writes[focus][2]], names = data.attributes[node.symbol];
  if (focused && (node.latest.get(focused) !== focus || !names.includes(focused))) describe(`${focused}, as it was then`, focus, "focus");
  for (const name of names) describe(name, node.latest.get(name), focus !== undefined && node.latest.get(name) === focus ? "focus" : "");
  const own = problems.filter((it) => it.file === node.file && it.start === node.start && it.end === node.end);
  byId("details").replaceChildren(
    make("h2", "", `${node.production}, ${symbols[node.symbol]}#${node.index}`),
    ...(data.hasStopped ? [make("p", "problem", "An error stopped this evaluation early.")] : []),
    ...own.map((it) => make("p", "problem", `${it.severity}: ${it.message}`)),
    make("dl", "", ...rows),
    make("h2", "", "Actions that ran here"),
    list(node.steps, (step) => [...cause(step), list(writesOf.get(step) ?? [], (it) => ["wrote ", ...reach(it, step)])]));
  byId("details").scrollTop = 0;
  byId("details").querySelector(".focus")?.scrollIntoView({ block: "nearest" });
}

function select(node, write) {
  if (!node) return;
  trail.push([(selected = node), write]);
  showSource(placed(node));
  showOutline();
  showDetails(write);
}

function nextProblem() {
  const it = problems[(problem = (problem + 1) % problems.length)];
  if (!it) return;
  select(innermost(it.file, it.start, it.end, true));
  if (selected.start !== it.start || selected.end !== it.end) byId("details").firstChild.after(make("p", "problem", `${it.severity}: ${it.message}`));
}

function search() {
  const wanted = byId("search").value.toLowerCase(), has = (text) => text.toLowerCase().includes(wanted), inTexts = texts.map(has);
  const fits = (node) => has(node.production) || node.fields.some(([, value]) => has(value))
    || (!node.children.length && has(excerpt(node))) || [...node.latest.values()].some((write) => inTexts[writes[write][3]]);
  [matches, match] = [wanted ? nodes.filter(fits) : [], -1];
  byId("found").textContent = wanted && `${matches.length} found`;
}

byId("search").addEventListener("input", search);
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Escape") event.target.blur();
  if (event.key !== "Enter" || !matches.length) return;
  select(matches[(match = (match + (event.shiftKey ? matches.length - 1 : 1)) % matches.length)]);
  byId("found").textContent = `${match + 1} of ${matches.length}`;
});
byId("source").addEventListener("click", ({ clientX, clientY }) => {
  const offset = document.caretPositionFromPoint?.(clientX, clientY)?.offset ?? document.caretRangeFromPoint(clientX, clientY).startOffset;
  // The caret goes to the nearer side of the character.
  const start = offset > 0 && rangeOf({ start: offset - 1, end: offset }).getBoundingClientRect().right > clientX ? offset - 1 : offset;
  select(innermost(shownFile, start, start + 1, false));
});
byId("file").append(...files.map((file, at) => new Option(file.name, at)));
byId("file").addEventListener("change", (event) => showFile(Number(event.target.value)));
bind([
  [null, ["ArrowLeft"], () => select(selected.parent)],
  [null, ["ArrowRight"], () => select(selected.children[0])],
  [null, ["ArrowUp"], () => select(selected.parent?.children[selected.rank - 1])],
  [null, ["ArrowDown"], () => select(selected.parent?.children[selected.rank + 1])],
  [null, ["/"], () => byId("search").focus()],
  ["problem", ["d"], nextProblem],
  ["back", ["Backspace"], () => trail.length > 1 && select(...trail.splice(-2)[0])],
]);
Object.assign(byId("problem"), { textContent: `Diagnostics: ${problems.length}`, disabled: !problems.length });
document.title = `${files[0]?.name ?? "Inspector"} - TreeSem`;
if (problems.length) nextProblem(); else select(nodes[0]);
