const { files, nodes, steps } = data;

const CHAR_WIDTH = 7.3, LINE = 16, PADDING = 6, GAP = 14, LEVEL_GAP = 34, MARGIN = 70, MAX_CHARS = 24;
const shorten = (text) => ([...text].length > MAX_CHARS ? [...text].slice(0, MAX_CHARS - 1).join("") + "…" : text);

// Each node has a row for every attribute that it ever gets, so nothing moves while stepping.
function collectRows() {
  const note = (node, name, value) => {
    if (!node.rows.has(name)) node.rows.set(name, { name, value: undefined });
    node.chars = Math.max(node.chars, [...shorten(`${name} = ${value}`)].length);
    const row = node.rows.get(name), before = row.value;
    row.value = value;
    return before;
  };
  for (const node of nodes) {
    Object.assign(node, { rows: new Map(), children: [], chars: shorten(node.symbol).length, depth: 0 });
    if (node.parent !== null) {
      node.rank = nodes[node.parent].children.push(node);
      node.depth = nodes[node.parent].depth + 1;
    }
    for (const [name, value] of node.given) note(node, name, value);
  }
  for (const step of steps) step.before = note(nodes[step.target[0]], step.target[1], step.value);
  for (const step of [...steps].reverse()) rowOf(step.target).value = step.before;
}

const rowOf = ([node, name]) => nodes[node].rows.get(name);

// Nodes are in preorder, so loops do the work of recursion at any depth.
function layOut() {
  const heights = [];
  for (const node of [...nodes].reverse()) {
    node.width = node.chars * CHAR_WIDTH + 2 * PADDING;
    node.height = (node.rows.size + 1) * LINE + PADDING;
    node.below = node.children.reduce((sum, child) => sum + child.span, 0);
    node.span = Math.max(node.width + GAP, node.below);
    heights[node.depth] = Math.max(heights[node.depth] ?? 0, node.height);
  }
  const tops = [MARGIN / 2];
  heights.forEach((height, depth) => tops.push(tops[depth] + height + LEVEL_GAP));
  nodes[0].left = MARGIN;
  for (const node of nodes) {
    let left = node.left + (node.span - node.below) / 2;
    for (const child of node.children) [child.left, left] = [left, left + child.span];
  }
  for (const node of [...nodes].reverse()) {
    const middle = node.children.length ? (node.children[0].x + node.children.at(-1).x) / 2 : node.left + node.span / 2;
    node.x = Math.min(Math.max(middle, node.left + node.width / 2), node.left + node.span - node.width / 2);
    node.y = tops[node.depth];
  }
  return { width: nodes[0].span + 2 * MARGIN, height: tops.at(-1) };
}

function svg(parent, name, attributes) {
  const element = document.createElementNS(byId("tree").namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return parent.appendChild(element);
}

function drawTree() {
  const branch = (node) => {
    const parent = nodes[node.parent];
    return `M${parent.x} ${parent.y + parent.height}V${node.y - LEVEL_GAP / 2}H${node.x}V${node.y}`;
  };
  byId("branches").setAttribute("d", nodes.slice(1).map(branch).join(""));
  for (const node of nodes) {
    node.element = svg(byId("nodes"), "g", { transform: `translate(${node.x - node.width / 2} ${node.y})` });
    node.element.addEventListener("click", () => select(node));
    svg(node.element, "rect", { width: node.width, height: node.height });
    svg(node.element, "text", { x: PADDING, y: LINE - 1, class: "symbol" }).textContent = shorten(node.symbol);
    [...node.rows.values()].forEach((row, index) => {
      row.y = (index + 2) * LINE - 1;
      row.element = svg(node.element, "text", { x: PADDING, y: row.y });
      drawRow(row);
    });
  }
}

function drawRow(row) {
  row.element.textContent = shorten(`${row.name} = ${row.value ?? "?"}`);
  row.element.classList.toggle("unset", row.value === undefined);
}

// A write points at the attribute, and a read comes from it.
function drawArrow(step, reach, kind) {
  const side = kind === "written" ? 1 : -1, [from, to] = [nodes[step.node], nodes[reach[0]]];
  const near = [from.x + (side * from.width) / 2, from.y + LINE / 2 + 2];
  const far = [to.x + (side * to.width) / 2, to.y + (rowOf(reach)?.y ?? LINE) - 4];
  const bend = side * Math.max(side * near[0], side * far[0]) + side * (MARGIN - 10);
  const [start, end] = kind === "written" ? [near, far] : [far, near];
  svg(byId("arrows"), "path", { class: kind, d: `M${start}C${bend},${start[1]} ${bend},${end[1]} ${end}` });
}

function pathOf(node) {
  const ranks = [];
  for (let at = node; at.parent !== null; at = nodes[at.parent]) ranks.push(at.rank);
  ranks.reverse();
  if (ranks.length > 16) ranks.splice(6, ranks.length - 12, "…");
  return "/" + ranks.join("/");
}

let position = 0, zoom = 1, selected = nodes[0], marked = [];

function select(node) {
  selected.element.classList.remove("selected");
  selected = node;
  node.element.classList.add("selected");
  byId("node-name").textContent = `${node.symbol} at ${pathOf(node)}`;
  const items = [...node.rows.values()].flatMap((row) => [make("dt", "", row.name), make("dd", "", row.value ?? "?")]);
  byId("values").replaceChildren(...items);
}

function showSource(step) {
  const [index, start, end] = step?.source ?? [0, 0, 0], file = files[index];
  // The trace counts bytes of UTF-8.
  file.bytes ??= new TextEncoder().encode(file.text);
  const part = (from, to) => new TextDecoder().decode(file.bytes.subarray(from, to));
  const mark = make("mark", "", part(start, end));
  const source = byId("source");
  byId("file-name").textContent = file.name;
  source.replaceChildren(part(0, start), ...(end > start ? [mark] : []), part(end));
  const offset = mark.offsetTop - source.scrollTop;
  if (end > start && (offset < 0 || offset + mark.offsetHeight > source.clientHeight)) {
    source.scrollTop = mark.offsetTop - source.clientHeight / 3;
  }
}

function highlight(step) {
  for (const [element, kind] of marked.splice(0)) element.classList.remove(kind);
  byId("arrows").replaceChildren();
  if (!step) return;
  marked.push([nodes[step.node].element, "current"]);
  for (const [reach, kind] of [...step.reads.map((read) => [read, "read"]), [step.target, "written"]]) {
    marked.push([nodes[reach[0]].element, kind]);
    if (rowOf(reach)) marked.push([rowOf(reach).element, kind]);
    if (reach[2]) drawArrow(step, reach, kind);
  }
  for (const [element, kind] of marked) element.classList.add(kind);
}

function reveal(node) {
  const canvas = byId("canvas"), view = canvas.getBoundingClientRect(), box = node.element.getBoundingClientRect();
  if (box.left < view.left || box.right > view.left + canvas.clientWidth) canvas.scrollLeft += box.left + box.width / 2 - view.left - view.width / 2;
  if (box.top < view.top || box.bottom > view.top + canvas.clientHeight) canvas.scrollTop += box.top + box.height / 2 - view.top - view.height / 2;
}

function describe(step) {
  if (!step) return steps.length ? "The tree as given. Press Forward or → to run the first assignment." : "No assignment runs on this tree.";
  const node = nodes[step.target[0]];
  const traversal = step.traversal ? `Traversal ${step.traversal[0]}, ${step.traversal[1]}: ` : "";
  return `${traversal}${pathOf(node)} ${node.symbol}.${step.target[1]} := ${step.value}`;
}

// `position` is the number of steps that have run.
function goTo(wanted) {
  const target = Math.min(Math.max(wanted, 0), steps.length), changed = new Set();
  const set = (step, value) => changed.add(Object.assign(rowOf(step.target), { value }));
  for (; position < target; position++) set(steps[position], steps[position].value);
  for (; position > target; position--) set(steps[position - 1], steps[position - 1].before);
  changed.forEach(drawRow);

  const step = steps[position - 1];
  byId("position").value = position;
  byId("counter").textContent = `${position} / ${steps.length}`;
  byId("status").textContent = describe(step);
  highlight(step);
  showSource(step);
  select(nodes[step?.target[0] ?? 0]);
  reveal(nodes[step?.node ?? 0]);
}

// The next or previous position at which a traversal has just ended.
function traversalEnd(direction) {
  let at = position + direction;
  while (at > 0 && at < steps.length && steps[at].traversal?.[0] === steps[at - 1].traversal?.[0]) at += direction;
  return at;
}

function zoomBy(factor) {
  zoom = Math.min(Math.max(zoom * factor, 0.01), 3);
  byId("tree").setAttribute("width", size.width * zoom);
  byId("tree").setAttribute("height", size.height * zoom);
  reveal(nodes[steps[position - 1]?.node ?? 0]);
}

bind([
  ["first", ["Home"], () => goTo(0)],
  ["back", ["ArrowLeft"], () => goTo(position - 1)],
  ["forward", ["ArrowRight"], () => goTo(position + 1)],
  ["last", ["End"], () => goTo(steps.length)],
  [null, ["PageUp"], () => goTo(traversalEnd(-1))],
  [null, ["PageDown"], () => goTo(traversalEnd(1))],
  ["smaller", ["-"], () => zoomBy(1 / 1.4)],
  ["larger", ["+", "="], () => zoomBy(1.4)],
]);
byId("position").max = steps.length;
byId("position").addEventListener("input", (event) => goTo(Number(event.target.value)));

document.title = `${files[0].name} - TreeSem`;
collectRows();
const size = layOut();
byId("tree").setAttribute("viewBox", `0 0 ${size.width} ${size.height}`);
drawTree();
zoomBy(Math.max(Math.min(byId("canvas").clientWidth / size.width, 1), 0.8));
goTo(0);
