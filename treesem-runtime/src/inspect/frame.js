"use strict";
// Text from the data enters the page only through textContent and append, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

// Each command is a button's id or null, its keys, and what it does.
function bind(commands) {
  for (const [id, , run] of commands) if (id) byId(id).addEventListener("click", run);
  document.addEventListener("keydown", (event) => {
    const command = commands.find(([, keys]) => keys.includes(event.key));
    const isTyping = event.target.type === "search" || event.target.tagName === "SELECT";
    if (!command || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    command[2]();
  });
}

